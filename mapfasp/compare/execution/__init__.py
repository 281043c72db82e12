"""Running jobs, on local cores or on a cluster."""
