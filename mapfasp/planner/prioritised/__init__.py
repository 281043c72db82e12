"""Prioritised planning: a schedule into which agents are put one by one, around the others."""
