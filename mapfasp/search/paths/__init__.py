"""Searches for one agent's path around the others.

They are only there for speed: no bound rests on a path that they miss, and each plan is validated.
"""
