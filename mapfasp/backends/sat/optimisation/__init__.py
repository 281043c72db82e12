"""Core-guided minimisation of the sum of costs or the makespan."""
