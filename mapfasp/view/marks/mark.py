"""One mark, as a rule states it."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Mark:
    """`vertices` are ids, and `agent` is an index. `label` is the mark's name in the legend.

    `spans` are the first and last times at which it holds, or None if it always does.
    """

    shape: str
    label: str
    vertices: tuple[int, ...] = ()
    agent: int | None = None
    text: str = ""
    direction: tuple[int, int] | None = None
    spans: tuple[tuple[int, int], ...] | None = None
