"""Bypasses: other paths that avoid conflicts and cost no more, found without a solver.

They are only there for speed: a conflict that they leave goes to the solver. Start at `traffic`.
"""
