"""Lower bounds for goal sets: the assignment of goals, its dual prices, and a flow over time."""
