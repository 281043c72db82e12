"""Provably optimal multi-agent path finding with vertex capacities."""
