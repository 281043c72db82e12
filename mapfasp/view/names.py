"""At which zoom each vertex of a roadmap has room for its name."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from mapfasp.view.layout import Points

_NEVER = 1e6
_NUMBERED = re.compile(r"(.*:)?\d+")

# The room that a name takes, in pixels.
_LETTER, _GAP, _HEIGHT = 7, 6, 14
# With more names than this, comparing all pairs is slow. They all appear at one size instead.
_MOST_COMPARED, _READABLE_CELL = 5000, 22


def smallest_cells(points: Points, names: Sequence[str]) -> list[float]:
    """For each name, the width of a cell in pixels from which it overlaps no name that is shown.

    Names that a map's author chose go before numbers such as `7`, or `L2:7` on a level.
    """
    if len(names) > _MOST_COMPARED:
        return [_READABLE_CELL] * len(names)
    order = np.argsort([bool(_NUMBERED.fullmatch(name)) for name in names], kind="stable")
    x, y = points[order].T
    widths = np.array([_LETTER * len(names[index]) + _GAP for index in order])
    cells = np.zeros(len(names))
    for n in range(1, len(names)):
        beside = (widths[:n] + widths[n]) / 2 / np.maximum(abs(x[:n] - x[n]), 1 / _NEVER)
        apart = np.minimum(beside, _HEIGHT / np.maximum(abs(y[:n] - y[n]), 1 / _NEVER))
        cells[n] = apart[apart > cells[:n]].max(initial=0)
    smallest: list[float] = np.minimum(cells, _NEVER)[np.argsort(order)].round(1).tolist()
    return smallest
