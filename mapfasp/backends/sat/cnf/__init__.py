"""The SAT solver, and constraints that know nothing of agents."""
