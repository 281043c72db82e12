"""The plain encodings of `clingo`, `cpsat` and `sat`, which `shortcuts=off` chooses.

All agents are in one model, and the solver does the proving. They are here to check the fast path,
so they use nothing of its searches or of its analysis of rules, and have their own distances.
"""
