"""One mark, as a rule states it."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Mark:
    """A shape on some vertices (by id) or on an agent (by index), named `label` in the legend.

    `spans` has the first and last time of each stretch in which it is shown. None means always.
    """

    shape: str
    label: str
    vertices: tuple[int, ...] = ()
    agent: int | None = None
    text: str = ""
    direction: tuple[int, int] | None = None
    spans: tuple[tuple[int, int], ...] | None = None
