"""Gives each of the rules' marks a glyph, a colour, a position and a line in the legend."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mapfasp.view.glyphs import GLYPHS
from mapfasp.view.marks.mark import Mark
from mapfasp.view.palette import COLOURS, agent_colour, label_colour

_FIXED_COLOURS = {"cross": "closed", "barrier": "closed", "tag": "ink"}
_ON_ROADMAPS = {"area": "round_area", "body": "round_body"}
_ON_EDGES = ("arrow", "gate", "barrier")
# How far a further pin or flag on a vertex stands below the one before, and how many fit.
_STACKED, _HIGHEST_STACK = 0.25, 3


@dataclass(frozen=True)
class LegendEntry:
    """A line of the legend."""

    glyph: str
    colour: str
    label: str


@dataclass(frozen=True)
class Figure:
    """A mark that is ready to paint: a glyph at (`x`, `y`), turned by `angle` degrees.

    If the glyph moves with `agent`, the position is relative to that agent's disc. `entry` is an
    index into the legend, and `spans` has the times at which it is shown, as in `Mark`.
    """

    glyph: str
    colour: str
    entry: int
    x: float
    y: float
    angle: float
    agent: int | None
    text: str
    spans: tuple[tuple[int, int], ...] | None


def figures_of(
    marks: Sequence[Mark],
    point: Callable[[int], tuple[float, float]],
    legend: list[LegendEntry],
    is_grid: bool,
) -> list[Figure]:
    """A figure for each mark, in the order of painting. Appends their labels to `legend`.

    `point` gives the position of a vertex from its id.
    """
    entries: dict[tuple[str, str], int] = {}
    colours: dict[str, str] = {}
    stacks = Counter[object]()
    figures = []
    order = list(GLYPHS)
    for mark in sorted(marks, key=lambda mark: (order.index(mark.shape), mark.label)):
        if mark.shape in _FIXED_COLOURS:
            colour = shown = COLOURS[_FIXED_COLOURS[mark.shape]]
        elif mark.agent is not None:
            colour, shown = agent_colour(mark.agent), COLOURS["anyone"]
        else:
            colour = shown = colours.setdefault(mark.label, label_colour(len(colours)))
        glyph = mark.shape if is_grid else _ON_ROADMAPS.get(mark.shape, mark.shape)
        if (mark.shape, mark.label) not in entries:
            entries[mark.shape, mark.label] = len(legend)
            legend.append(LegendEntry(glyph, shown, mark.label))
        x, y, angle = _pose(mark, [point(vertex) for vertex in mark.vertices])
        if mark.shape in ("pin", "flag", "tag"):
            # Timed texts take turns in one position, as the levels of a battery do.
            stack = (mark.shape, mark.vertices or mark.agent)
            own = (stack, mark.label, mark.agent, mark.text if mark.spans is None else None)
            if own not in stacks:
                stacks[stack] += 1
                stacks[own] = stacks[stack] - 1
            y += _STACKED * (stacks[own] % _HIGHEST_STACK)
        entry = entries[mark.shape, mark.label]
        pose = round(x, 2), round(y, 2), round(angle, 1)
        figures.append(Figure(glyph, colour, entry, *pose, mark.agent, mark.text, mark.spans))
    return figures


def _pose(mark: Mark, points: list[tuple[float, float]]) -> tuple[float, float, float]:
    if mark.shape in _ON_EDGES:
        (x0, y0), (x1, y1) = points
        return (x0 + x1) / 2, (y0 + y1) / 2, math.degrees(math.atan2(y1 - y0, x1 - x0))
    if mark.direction is not None:
        return 0, 0, math.degrees(math.atan2(mark.direction[1], mark.direction[0]))
    return (*points[0], 0) if points else (0, 0, 0)
