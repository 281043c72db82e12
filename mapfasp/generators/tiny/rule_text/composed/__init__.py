"""Rules that are put together term by term, where the other two grammars fill in templates."""
