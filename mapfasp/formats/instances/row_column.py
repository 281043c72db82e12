"""The small text formats in which a cell is a row and then a column.

Each has a grid under its size, and a line of numbers for each agent under their count.
"""

from __future__ import annotations

import itertools
import os
import re
from collections.abc import Iterator
from pathlib import Path

from mapfasp.errors import InputError
from mapfasp.formats.grids import Lines, agent_between, sized_grid
from mapfasp.formats.instances.movingai import read_map
from mapfasp.formats.words import agent_name, whole_numbers
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance
from mapfasp.system.files import FilePath, excerpt, numbered_lines
from mapfasp.system.input_limits import MAX_AGENTS, check_size

_START_AND_GOAL = "start row, start column, goal row, goal column"


def parse_course(text: str, file: str) -> Instance:
    """The format of the MAPF course project by Koenig and others."""
    lines = numbered_lines(text)
    graph = Graph.from_grid(sized_grid(lines, file))
    return Instance(graph, _agents(lines, graph, file))


def parse_cbsh2(text: str, file: str, map: FilePath | None) -> Instance:
    graph = Graph.from_grid(read_map(_map_beside(file) if map is None else map))
    return Instance(graph, _agents(numbered_lines(text), graph, file))


def parse_bgu(text: str, file: str) -> Instance:
    """An instance in BGU's format, in which an agent's goal comes before its start."""
    lines = numbered_lines(text)
    for _, content in lines:
        if _is_heading(content, "grid"):
            break
    graph = Graph.from_grid(sized_grid(lines, file))
    line, content = next(lines, (None, ""))
    if not _is_heading(content, "agents"):
        raise InputError(f"expected 'Agents:' under the grid, not {excerpt(content)}", file, line)
    agents: dict[int, Agent] = {}
    form = "number, goal row, goal column, start row, start column"
    for line, (number, goal_y, goal_x, y, x) in _counted(lines, form, file):
        if number in agents:
            raise InputError(f"agent {number} is given twice", file, line)
        agents[number] = agent_between(graph, str(number), (x, y), (goal_x, goal_y), file, line)
    return Instance(graph, tuple(agents.values()))


def _is_heading(content: str, word: str) -> bool:
    return content.lower().rstrip(": \t") == word


def _agents(lines: Lines, graph: Graph, file: str) -> tuple[Agent, ...]:
    rows = enumerate(_counted(lines, _START_AND_GOAL, file))
    return tuple(
        agent_between(graph, agent_name(index), (x, y), (goal_x, goal_y), file, line)
        for index, (line, (y, x, goal_y, goal_x)) in rows
    )


def _counted(lines: Lines, form: str, file: str) -> Iterator[tuple[int, list[int]]]:
    """Read a count and that many lines of numbers. Yields each line's number and values."""
    first, content = next(lines, (None, ""))
    (count,) = whole_numbers(content, "the number of agents", file, first)
    if count < 1:
        raise InputError(f"the number of agents must be 1 or more, not {count}", file, first)
    check_size(count, MAX_AGENTS, "agents", file, first)
    rows = list(itertools.islice(lines, count + 1))
    if len(rows) != count:
        found = "more lines follow" if len(rows) > count else f"the file ends after {len(rows)}"
        raise InputError(f"this announces {count} agents, but {found}", file, first)
    return ((line, whole_numbers(row, form, file, line)) for line, row in rows)


def _map_beside(file: str) -> str:
    """The map that the file's name begins with: `lak503d.map` for `lak503dmap-100agents-0`."""
    stem = Path(file).stem
    for end in reversed([found.start() for found in re.finditer(r"map\b|[-_.]|$", stem)]):
        path = os.path.join(os.path.dirname(file), f"{stem[:end]}.map")
        if os.path.isfile(path):
            return path
    raise InputError("no map beside this file has the start of its name: give --map", file)
