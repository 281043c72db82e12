"""From what rules say about one agent to a finite automaton over its steps."""
