"""Running jobs, on local processors or on a cluster."""
