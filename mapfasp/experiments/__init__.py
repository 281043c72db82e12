"""Solver comparisons: configs, executors, stored results and the report."""
