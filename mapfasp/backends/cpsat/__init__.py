"""The `cpsat` backend: each round is one eager CP-SAT model."""
