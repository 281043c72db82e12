"""Files for other programs: a bounded problem for a solver, and a plan for robots to drive."""
