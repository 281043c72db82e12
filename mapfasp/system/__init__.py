"""Child processes under limits, and files that are read and written whole."""
