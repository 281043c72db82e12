"""Constraints that are the same at every time, ground once: who may use what together."""
