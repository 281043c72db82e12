"""The loop that `clingo` and `cpsat` share: independence detection, and bounded rounds."""
