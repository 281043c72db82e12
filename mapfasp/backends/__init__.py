"""The backend protocol, its registry, and the backends. No backend imports another."""
