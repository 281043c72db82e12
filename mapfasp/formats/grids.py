"""Grids drawn as rows of characters, and finding the vertex that a file names."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from mapfasp.errors import InputError, did_you_mean
from mapfasp.formats.words import whole_numbers
from mapfasp.problem.graph import BoolArray, Graph
from mapfasp.problem.instance import Agent
from mapfasp.problem.names import Vertex, describe
from mapfasp.system.files import excerpt
from mapfasp.system.input_limits import MAX_VERTICES, check_size

Lines: TypeAlias = Iterator[tuple[int, str]]

# MovingAI's terrain: ground and swamp can be entered from ground; trees and water cannot.
# The League of Robot Runners marks its stations, which are free too, with E and S.
FREE = ".GSE"
BLOCKED = "@OTW"

_MOST_NAMES_TO_COMPARE = 10_000


def check_dimensions(width: int, height: int, file: str | None, line: int | None) -> None:
    check_size(width * height, MAX_VERTICES, f"cells ({width} by {height})", file, line)


def drawn_cells(
    rows: Sequence[tuple[int | None, str]], width: int, letters: str, file: str | None
) -> NDArray[np.uint8]:
    """The character codes, indexed [y, x], of `rows`: each is a line number and its text."""
    for y, (line, row) in enumerate(rows):
        if len(row) != width:
            raise InputError(f"row {y} has {len(row)} cells, not {width}", file, line)
    joined = "".join(row for _, row in rows).encode("ascii", "replace")
    codes = np.frombuffer(joined, dtype=np.uint8).reshape(len(rows), width)
    known = is_one_of(codes, letters)
    if not known.all():
        y, x = divmod(int(known.argmin()), width)
        line, row = rows[y]
        cause = f"cell [{x}, {y}] is {excerpt(row[x])}, which is none of {' '.join(letters)}"
        raise InputError(cause, file, line)
    return codes


def sized_grid(lines: Lines, file: str) -> BoolArray:
    """Which cells are free, from a line with the numbers of rows and columns, and those rows.

    The programs that read such grids agree on no free cell but the dot.
    """
    line, content = next(lines, (None, ""))
    height, width = whole_numbers(content, "rows, columns", file, line)
    if min(width, height) < 1:
        raise InputError("a grid has at least one row and one column", file, line)
    check_dimensions(width, height, file, line)
    rows = [(number, "".join(row.split())) for number, row in itertools.islice(lines, height)]
    if len(rows) < height:
        raise InputError(f"this announces {height} rows, but {len(rows)} follow", file, line)
    return is_one_of(drawn_cells(rows, width, "." + BLOCKED, file), ".")


def is_one_of(codes: NDArray[np.uint8], letters: str) -> NDArray[np.bool_]:
    table = np.zeros(256, dtype=np.bool_)
    table[list(letters.encode())] = True
    # Several times as fast as `table[codes]`, which first widens every code.
    found = bytearray(codes.tobytes()).translate(table.tobytes())
    return np.frombuffer(found, dtype=np.bool_).reshape(codes.shape)


def locate(graph: Graph, label: Vertex, role: str, file: str | None, line: int | None) -> int:
    """The id of a vertex. `role` says what it is to be, such as "the start of agent a"."""
    vertex = graph.find(label)
    if vertex is None:
        raise InputError(f"{role}, {describe(label)}, {_why_absent(graph, label)}", file, line)
    return vertex


def agent_between(
    graph: Graph, name: str, start: Vertex, goal: Vertex, file: str, line: int | None
) -> Agent:
    return Agent(
        name,
        locate(graph, start, f"the start of agent {name}", file, line),
        locate(graph, goal, f"the goal of agent {name}", file, line),
    )


def _why_absent(graph: Graph, label: Vertex) -> str:
    if graph.free is None or not isinstance(label, tuple):
        names = (graph.names or ())[:_MOST_NAMES_TO_COMPARE]
        return "is not a vertex" + did_you_mean(describe(label), map(describe, names))
    (x, y), (height, width) = label, graph.free.shape
    if 0 <= x < width and 0 <= y < height:
        cause = "is on an obstacle"
    else:
        cause = f"is off the map, where x is 0 to {width - 1} and y is 0 to {height - 1}"
    if graph.find((y, x)) is not None:
        cause += f"; [{y}, {x}] is free: are x and y exchanged? A cell is [column, row]"
    return cause
