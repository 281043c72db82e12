"""Comparing the answers of backends, and finding who is wrong."""
