"""The paths file of CBSH2-RTC: `Agent 0: (row,column)->(row,column)->`."""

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
from mapfasp.system.files import excerpt, numbered_lines

_LINE = re.compile(r"agent\s*([0-9]{1,9})\s*:(.*)", re.IGNORECASE)
_CELL = re.compile(rf"\s*\({NUMBER},{NUMBER}\)\s*(?:->|$)")


def parse_plan(text: str, file: str, instance: Instance) -> Plan:
    start_cells(instance, "paths", file)
    check_steps(text.count("("), file, None)
    plan: dict[str, list[Cell]] = {}
    for line, content in numbered_lines(text):
        match = _LINE.fullmatch(content)
        if match is None:
            raise InputError(f"expected 'Agent N:' and a path, not {excerpt(content)}", file, line)
        name = name_at(instance, int(match[1]))
        if name in plan:
            raise InputError(f"agent {match[1]} is given twice", file, line)
        plan[name] = [(x, y) for y, x in pairs(match[2], _CELL, "(row,column)->", file, line)]
    return plan


def format_plan(instance: Instance, plan: Plan) -> str:
    return "".join(
        f"Agent {index}: " + "".join(f"({y},{x})->" for x, y in path) + "\n"
        for index, path in enumerate(cell_paths(instance, plan, "paths"))
    )
