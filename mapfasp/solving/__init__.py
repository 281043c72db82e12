"""`solve`: a backend, the planner and the proofs under one clock."""
