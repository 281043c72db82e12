"""Constraints on when agents arrive. They need no state and no node, only the agents' costs."""
