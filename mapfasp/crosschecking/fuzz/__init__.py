"""Random instances, cross-checked, and shrunk when the backends disagree."""
