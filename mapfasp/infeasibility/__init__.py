"""Proofs that an instance has no plan."""
