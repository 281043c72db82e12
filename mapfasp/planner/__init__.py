"""Incumbents: plans that are legal, but not proved optimal."""
