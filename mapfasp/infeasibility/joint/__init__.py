"""Proof by visiting every joint state that a few agents can reach under the rules."""
