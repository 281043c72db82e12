"""Rules that nobody has written, drawn from three grammars."""
