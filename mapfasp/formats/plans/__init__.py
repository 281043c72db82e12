"""One module for each format of plan."""
