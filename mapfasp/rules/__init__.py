"""Loading, classifying and compiling movement rules."""
