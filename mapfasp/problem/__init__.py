"""Graphs, instances, plans and results. No solver is imported here."""
