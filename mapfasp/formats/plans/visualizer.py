"""The text of mapf-visualizer and LaCAM: `T:(x,y),(x,y),` with every agent's cell at time T."""

from __future__ import annotations

import re

from mapfasp.errors import InputError
from mapfasp.formats.plans.cell_paths import (
    NUMBER,
    cell_paths,
    check_steps,
    name_at,
    pairs,
    start_cells,
)
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import Cell
from mapfasp.problem.plan import Plan
from mapfasp.system.files import excerpt, line_at, numbered_lines, warn

_LINE = re.compile(r"([0-9]{1,9})\s*:(.*)")
_LOG_LINE = re.compile(r"[\w-]+\s*=")
_CELL = re.compile(rf"\s*\({NUMBER},{NUMBER}(?:,\s*[XY]_(?:PLUS|MINUS)\s*)?\)\s*(?:,|$)")


def parse_plan(text: str, file: str, instance: Instance) -> Plan:
    start_cells(instance, "visualizer", file)
    check_steps(text.count("("), file, None)
    rows: list[list[Cell]] = []
    for line, content in numbered_lines(text):
        if _LOG_LINE.match(content):
            continue
        match = _LINE.fullmatch(content)
        if match is None or int(match[1]) != len(rows):
            cause = f"expected '{len(rows)}:' and the agents' cells, not {excerpt(content)}"
            raise InputError(cause, file, line)
        rows.append(pairs(match[2], _CELL, "(x,y),", file, line))
        if len(rows[-1]) != len(rows[0]):
            cause = f"this time has {len(rows[-1])} cells, but time 0 has {len(rows[0])}"
            raise InputError(cause, file, line)
    return {name_at(instance, index): path for index, path in enumerate(zip(*rows, strict=True))}


def logged_cells(text: str, key: str, count: int, file: str) -> list[Cell] | None:
    """The `starts` or the `goals` that a log of LaCAM or mapf-IR states for its `count` agents."""
    found = re.search(rf"^[ \t]*{key}[ \t]*=(.*)", text, re.IGNORECASE | re.MULTILINE)
    if found is None:
        return None
    line = line_at(text, found.start())
    cells = pairs(found[1].strip(), _CELL, "(x,y),", file, line)
    if len(cells) != count:
        raise InputError(f"there are {len(cells)} {key}, but {count} paths", file, line)
    return cells


def format_plan(instance: Instance, plan: Plan) -> str:
    paths = cell_paths(instance, plan, "visualizer")
    if not instance.parks:
        warn("the format 'visualizer' cannot hold at_goal: vanish, so agents stay on their goals")
    lines = []
    for time in range(max(map(len, paths), default=0)):
        cells = (path[min(time, len(path) - 1)] for path in paths)
        lines.append(f"{time}:" + "".join(f"({x},{y})," for x, y in cells) + "\n")
    return "".join(lines)
