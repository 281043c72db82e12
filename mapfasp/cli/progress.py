"""One line of progress on a terminal.

A progress bar's thread would slow every solve, since a process with threads cannot be forked.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_USUAL_COLUMNS = 80


def show_status(text: str) -> None:
    """Rewrite the terminal's last line. Off a terminal, nothing is written."""
    if sys.stderr.isatty():
        # A line that wraps could not be taken back.
        columns = os.get_terminal_size(sys.stderr.fileno()).columns or _USUAL_COLUMNS
        line = "".join(letter if letter.isprintable() else " " for letter in text[: columns - 1])
        print(f"\r\x1b[K{line}", end="", file=sys.stderr, flush=True)


@contextmanager
def status_line() -> Iterator[None]:
    """Clear the line however the block ends."""
    try:
        yield
    finally:
        show_status("")


def bounds_text(seconds: float, lower_bound: int, cost: int | None) -> str:
    incumbent = "" if cost is None else f", incumbent {cost}"
    return f"{seconds:.1f} s: lower bound {lower_bound}{incumbent}"
