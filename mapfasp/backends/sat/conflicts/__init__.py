"""The clauses that keep agents apart, in the three conflict modes."""
