"""Instances small enough to solve in every way, and crowded enough to matter."""
