"""The `clingo` backend: each round is one eager ASP program, from models/rounds/."""
