"""Finding, parsing and checking the text of rules."""
