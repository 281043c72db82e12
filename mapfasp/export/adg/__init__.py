"""The action dependency graph of a plan (Hönig et al. 2019), extended to vertex capacities."""
