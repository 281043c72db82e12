"""MovingAI's .map and .scen files."""

from __future__ import annotations

import itertools
import os
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from mapfasp.errors import InputError
from mapfasp.formats.grids import (
    BLOCKED,
    FREE,
    agent_between,
    check_dimensions,
    drawn_cells,
    is_one_of,
    sized_grid,
)
from mapfasp.formats.losses import grid_of, refuse_goal_sets, warn_of_losses
from mapfasp.formats.words import agent_name, whole_number
from mapfasp.problem.graph import BoolArray, Graph
from mapfasp.problem.instance import Instance
from mapfasp.system.files import FilePath, excerpt, numbered_lines, read_text, warn
from mapfasp.system.input_limits import MAX_AGENTS

_COLUMNS = "bucket, map, width, height, start x, start y, goal x, goal y, length"
_VERSION = re.compile(r"\W*version\W*([0-9][0-9.]{0,9})\W*", re.IGNORECASE)
# The map's name is all that lies between the bucket and the last seven columns: it may hold spaces.
_LATER_COLUMNS = 7
_SIZE_FIRST = re.compile(r"\s*+[0-9]")


class _Row(NamedTuple):
    line: int
    map: str
    size: tuple[int, int]
    start: tuple[int, int]
    goal: tuple[int, int]


def read_map(path: FilePath) -> BoolArray:
    return parse_map(read_text(path), os.fspath(path))


def parse_map(text: str, file: str) -> BoolArray:
    """Which cells are free, indexed [y, x]. CBSH2's maps have `rows,columns` for a header."""
    lines = numbered_lines(text)
    if _SIZE_FIRST.match(text):
        free = sized_grid(lines, file)
        for line, _ in lines:
            raise InputError(
                f"the map has more rows than the {len(free)} in its header", file, line
            )
        return free
    width, height, line = _map_header(lines, file)
    rows = list(itertools.islice(lines, height + 1))
    if len(rows) < height:
        cause = f"the map ends after {len(rows)} rows, but its header says height {height}"
        raise InputError(cause, file, rows[-1][0] if rows else line)
    if len(rows) > height:
        cause = f"the map has more rows than the height {height} in its header"
        raise InputError(cause, file, rows[-1][0])
    return is_one_of(drawn_cells(rows, width, FREE + BLOCKED, file), FREE)


def parse_scenario(text: str, file: str, agents: int | None, map: FilePath | None) -> Instance:
    """The instance of the scenario's first `agents` rows, or of all of them."""
    wanted = MAX_AGENTS + 1 if agents is None else min(agents, MAX_AGENTS + 1)
    rows = list(itertools.islice(_rows(text, file), wanted))
    if not rows:
        raise InputError("the scenario has no agents", file)
    if len(rows) > MAX_AGENTS:
        cause = f"the scenario has more than the limit of {MAX_AGENTS:,} agents: give --agents"
        raise InputError(cause, file, rows[-1].line)
    if agents is not None and agents > len(rows):
        cause = f"{agents} agents were asked for, but the scenario ends after {len(rows)}"
        raise InputError(cause, file, rows[-1].line)
    map_file = _map_of(rows, file) if map is None else os.fspath(map)
    free = read_map(map_file)
    graph = Graph.from_grid(free)
    # Some generators write the height first. Others write any size, as solvers do not read it.
    if odd := next((row for row in rows if sorted(row.size) != sorted(free.shape)), None):
        sizes = f"{odd.size[0]} by {odd.size[1]}, but {map_file} is"
        warn(f"this row is for a map of {sizes} {free.shape[1]} by {free.shape[0]}", file, odd.line)
    team = (
        agent_between(graph, agent_name(index), row.start, row.goal, file, row.line)
        for index, row in enumerate(rows)
    )
    return Instance(graph, tuple(team))


def find_map(named: str, file: str, line: int, folders: Iterable[str] = ("",)) -> str:
    """The path of the map that `file` names, looked for in `folders` relative to `file`.

    It is tried with the folder in its name and without. Raises `InputError` if it is not found.
    """
    given = named.replace("\\", "/")
    for folder, candidate in itertools.product(folders, (given, os.path.basename(given))):
        path = os.path.join(os.path.dirname(file), folder, candidate)
        if os.path.isfile(path):
            return path
    cause = f"the map {excerpt(named)} is not beside this file: put it there or give --map"
    raise InputError(cause, file, line)


def format_map(instance: Instance) -> str:
    free = grid_of(instance, "map")
    if (instance.capacity != 1).any():
        warn("left out, since the format 'map' cannot hold them: capacities")
    codes = np.where(free, ord("."), ord("@")).astype(np.uint8)
    header = ["type octile", f"height {free.shape[0]}", f"width {free.shape[1]}", "map"]
    return "\n".join([*header, *(row.tobytes().decode() for row in codes)]) + "\n"


def format_scenario(instance: Instance) -> str:
    """The instance as a .scen file. Bucket and length, which assume diagonal moves, are 0."""
    height, width = grid_of(instance, "scen").shape
    refuse_goal_sets(instance, "scen")
    warn_of_losses(instance, "scen")
    if any(agent.name != agent_name(index) for index, agent in enumerate(instance.agents)):
        warn("the format 'scen' cannot hold names: its agents are a0, a1 and so on")
    map_name = " ".join(f"{instance.name}.map".split())
    lines = ["version 1"]
    for agent in instance.agents:
        ends = instance.graph.cells[[agent.start, agent.goal]].ravel().tolist()
        lines.append("\t".join(map(str, [0, map_name, width, height, *ends, 0])))
    return "\n".join(lines) + "\n"


def _map_header(lines: Iterator[tuple[int, str]], file: str) -> tuple[int, int, int]:
    sizes: dict[str, int] = {}
    for line, text in lines:
        key, *rest = text.lower().replace(":", " ").split(maxsplit=1) or [""]
        if key == "map" and not rest:
            break
        if key in sizes:
            raise InputError(f"'{key}' is given twice", file, line)
        if key in ("width", "height"):
            sizes[key] = whole_number("".join(rest)) or 0
            if sizes[key] < 1:
                raise InputError(f"the {key} must be a whole number of 1 or more", file, line)
        elif key != "type":
            cause = f"a MovingAI map begins with type, height, width and map, not {excerpt(text)}"
            raise InputError(cause, file, line)
    else:
        raise InputError("this is no MovingAI map: it lacks the line 'map'", file)
    for key in ("width", "height"):
        if key not in sizes:
            raise InputError(f"the header gives no {key}", file, line)
    check_dimensions(sizes["width"], sizes["height"], file, line)
    return sizes["width"], sizes["height"], line


def _rows(text: str, file: str) -> Iterator[_Row]:
    has_length = None
    for index, (line, content) in enumerate(numbered_lines(text)):
        if index == 0 and (version := _VERSION.fullmatch(content)):
            if whole_number(version[1]) != 1:
                raise InputError(f"only version 1 is known, not {version[1]}", file, line)
            continue
        # The first row decides, so that a later one that lost a column is not misread.
        if has_length is None:
            has_length = not _lacks_length(content)
        if not has_length and not _lacks_length(content):
            cause = f"the first row has eight columns, and this one is {excerpt(content)}"
            raise InputError(cause, file, line)
        yield _row(content if has_length else f"{content} 0", file, line)


def _lacks_length(content: str) -> bool:
    columns = content.split("\t") if content.count("\t") == _LATER_COLUMNS else content.split()
    return len(columns) == _LATER_COLUMNS + 1 and whole_number(columns[1]) is None


def _row(content: str, file: str, line: int) -> _Row:
    head, *columns = content.rsplit(maxsplit=_LATER_COLUMNS)
    bucket_and_map = head.split(maxsplit=1)
    if len(bucket_and_map) < 2:
        raise InputError(f"a row has nine columns ({_COLUMNS}), not {excerpt(content)}", file, line)
    numbers = []
    for title, word in zip(_COLUMNS.split(", ")[2:-1], columns, strict=False):
        number = whole_number(word)
        if number is None:
            raise InputError(f"the {title} must be a whole number, not {excerpt(word)}", file, line)
        numbers.append(number)
    width, height, x, y, goal_x, goal_y = numbers
    return _Row(line, bucket_and_map[1].strip("\"'"), (width, height), (x, y), (goal_x, goal_y))


def _map_of(rows: list[_Row], file: str) -> str:
    first = rows[0]
    for row in rows:
        if row.map != first.map:
            cause = f"this row is for {excerpt(row.map)}, but the first is for {excerpt(first.map)}"
            raise InputError(cause, file, row.line)
    return find_map(first.map, file, first.line)
