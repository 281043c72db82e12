"""The clauses of the instance's rules: patterns, lazy grounding and exact grounding."""
