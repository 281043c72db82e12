"""Judges of plans and instances that share no code with the encodings."""
