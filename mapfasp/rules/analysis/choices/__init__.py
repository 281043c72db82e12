"""Choices that rules make from the facts alone, such as who serves which task."""
