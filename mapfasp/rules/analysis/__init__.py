"""What the text of a rule says about the plans that obey it."""
