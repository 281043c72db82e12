"""Proofs that a group of agents has no plan under the rules, by a search of its joint states."""
