"""Ground rules as constraints, for solvers that know no ASP."""
