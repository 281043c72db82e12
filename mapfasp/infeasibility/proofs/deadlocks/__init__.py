"""Proofs that agents block each other on the map, whatever the rules are."""
