"""Seeded maps and instances, for `generate`, `compare` and `fuzz`."""
