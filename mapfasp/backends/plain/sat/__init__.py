"""The plain encoding of `sat`: CNF over MDDs, which the paper's backends use too."""
