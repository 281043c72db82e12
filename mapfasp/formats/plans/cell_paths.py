"""What the plan formats of grid solvers share: agents by position, and paths as cells or steps."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

from mapfasp.errors import InputError
from mapfasp.formats.words import agent_name
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import Cell, describe
from mapfasp.problem.plan import Plan
from mapfasp.system.files import excerpt
from mapfasp.system.input_limits import MAX_PLAN_STEPS, check_size

NUMBER = r"\s*([-+]?[0-9]{1,9})\s*"


def name_at(instance: Instance, index: int) -> str:
    """The name of the agent at this index. Past the last, one that the validator will report."""
    if not instance.agents:
        return agent_name(index)
    return instance.agents[index].name if index < len(instance.agents) else f"number {index}"


def check_steps(count: int, file: str | None, line: int | None) -> None:
    check_size(count, MAX_PLAN_STEPS, "steps", file, line)


def pairs(text: str, pattern: re.Pattern[str], form: str, file: str, line: int) -> list[Cell]:
    """The two numbers of each match of `pattern`, which must cover all of `text`."""
    found = []
    position = 0
    while position < len(text):
        match = pattern.match(text, position)
        if match is None:
            raise InputError(f"expected {form}, not {excerpt(text[position:])}", file, line)
        found.append((int(match[1]), int(match[2])))
        position = match.end()
    return found


def start_cells(instance: Instance, format: str, file: str | None = None) -> list[Cell]:
    starts = instance.graph.labels([agent.start for agent in instance.agents])
    cells = [start for start in starts if isinstance(start, tuple)]
    if len(cells) < len(starts):
        raise InputError(f"the format '{format}' is for grids, and the instance is a roadmap", file)
    return cells


def cell_paths(instance: Instance, plan: Plan, format: str) -> list[list[Cell]]:
    """A path for each agent, in the instance's order."""
    start_cells(instance, format)
    known = {agent.name for agent in instance.agents}
    for name in plan:
        if name not in known:
            raise InputError(f"the plan has a path for {name}, who is not in the instance")
    paths = []
    for agent in instance.agents:
        given = plan.get(agent.name, ())
        path = [(cell[0], cell[1]) for cell in given if isinstance(cell, tuple | list)]
        if not path or len(path) < len(given):
            raise InputError(f"the format '{format}' needs a path of cells for agent {agent.name}")
        paths.append(path)
    return paths


def step_lists(instance: Instance, plan: Plan, format: str) -> list[list[Cell]]:
    """For each agent, the (dx, dy) of each step from its start up to its last arrival."""
    paths = zip(cell_paths(instance, plan, format), start_cells(instance, format), strict=True)
    found = []
    for agent, (path, start) in zip(instance.agents, paths, strict=True):
        steps = [(b[0] - a[0], b[1] - a[1]) for a, b in itertools.pairwise(path)]
        if path[0] != start or any(abs(dx) + abs(dy) > 1 for dx, dy in steps):
            raise InputError(
                f"the format '{format}' cannot hold the path of agent {agent.name}: "
                f"it must begin on {describe(start)} and go from cell to neighbouring cell"
            )
        while steps and steps[-1] == (0, 0):
            steps.pop()
        found.append(steps)
    return found


def walk(start: Cell, steps: Sequence[Cell]) -> list[Cell]:
    path = [start]
    for dx, dy in steps:
        x, y = path[-1]
        path.append((x + dx, y + dy) if dx or dy else path[-1])
    return path
