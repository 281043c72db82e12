"""Complete searches over the configurations of all agents, without regard to rules.

Their verdicts are trusted: both can prove that there is no plan, and `puzzles` proves optima. They
share no code that makes a successor, and the tests hold each against the exhaustive backend.
"""
