"""The problem with a bound on its cost, written for a solver to read on its own."""
