"""Each agent's variables and clauses: its MDD, its delay and its goal."""
