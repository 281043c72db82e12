"""The backends and their registry. No backend imports another."""
