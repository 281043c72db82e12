"""The `sat` backend: one incremental PySAT solver, minimised by unsatisfiable cores."""
