"""Solving under limits, cross-checking and fuzzing."""
