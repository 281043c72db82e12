"""One module for each format of instance."""
