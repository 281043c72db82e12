"""Rules that nobody has written, drawn from two grammars."""
