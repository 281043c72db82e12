"""Movement rules: their language, their analysis, and their translation for solvers."""
