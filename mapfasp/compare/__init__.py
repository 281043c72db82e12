"""`compare`: configs, execution, stored results and the report."""
