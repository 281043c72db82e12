"""Drawing instances and plans."""
