"""The validator. It imports no encoding, no search and no analysis of rules."""
