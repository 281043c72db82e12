"""Instances and plans as files, ours and other tools'."""
