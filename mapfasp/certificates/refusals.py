"""Why the checking of a well-formed certificate may end early."""

from __future__ import annotations

# Nodes, variables or the like. So many take gigabytes, and a damaged number is refused at once.
_LARGEST_TABLE = 20_000_000


class Wrong(Exception):
    """The plan is illegal, or a step of the proof does not follow."""


class TooLarge(Exception):
    """A step asks for more work than the checker takes on."""


def afford(count: int, things: str, most: int = _LARGEST_TABLE) -> None:
    """Raises `TooLarge` unless a step may have so many things."""
    if count > most:
        raise TooLarge(f"a step needs {count:,} {things}, and the checker's limit is {most:,}")
