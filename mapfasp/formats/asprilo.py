"""asprilo's domain M: `init` facts for an instance, and `occurs` facts for a plan.

Its coordinates and its numbers of robots begin at 1.
"""

from __future__ import annotations

import re

from mapfasp.errors import InputError
from mapfasp.formats.asp_text import code_only
from mapfasp.formats.losses import grid_of, warn_of_losses
from mapfasp.formats.plans.cell_paths import NUMBER, check_steps, start_cells, step_lists, walk
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import Cell, canonical_name
from mapfasp.problem.plan import Plan
from mapfasp.system.files import excerpt, line_at, warn

_ROBOT = rf"\s*\(\s*object\s*\(\s*robot\s*,{NUMBER}\)\s*,"
_PAIR = rf"\s*\({NUMBER},{NUMBER}\)\s*"
_MOVE = re.compile(rf"occurs{_ROBOT}\s*action\s*\(\s*move\s*,{_PAIR}\)\s*,{NUMBER}\)")
_START = re.compile(rf"\binit{_ROBOT}\s*value\s*\(\s*at\s*,{_PAIR}\)\s*\)")
_WAIT = (0, 0)


def parse_plan(text: str, file: str, instance: Instance) -> Plan:
    """The plan in `occurs` facts, or in clingo's output. Any `init` facts give the starts."""
    code = code_only(text)
    robots = _robots(instance)
    starts = dict(zip(robots, start_cells(instance, "asprilo", file), strict=True))
    for match in _START.finditer(code):
        starts[int(match[1])] = (int(match[2]) - 1, int(match[3]) - 1)
    moves = _moves(code, file, starts)
    check_steps(sum(max(steps, default=0) for steps in moves.values()), file, None)
    names = dict(zip(robots, (agent.name for agent in instance.agents), strict=True))
    return {
        names.get(robot, f"robot {robot}"): walk(
            starts[robot], [steps.get(time + 1, _WAIT) for time in range(max(steps, default=0))]
        )
        for robot, steps in moves.items()
    }


def format_instance(instance: Instance) -> str:
    text = _init_facts(instance)
    if len(instance.agents) > 1 and not instance.has_goal_sets:
        warn("asprilo lets any robot take any goal: its optimum may be lower")
    return text


def _init_facts(instance: Instance) -> str:
    """The instance as `init` facts. Each goal becomes a shelf that holds one ordered product."""
    grid_of(instance, "asprilo")
    shelves = _shelves(instance)
    warn_of_losses(instance, "asprilo")
    cells = [f"({x + 1},{y + 1})" for x, y in instance.graph.cells.tolist()]
    facts = [("node", vertex + 1, "at", cell) for vertex, cell in enumerate(cells)]
    for robot, agent, shelf in zip(_robots(instance), instance.agents, shelves, strict=True):
        facts += [
            ("robot", robot, "at", cells[agent.start]),
            ("shelf", robot, "at", cells[shelf]),
            ("product", robot, "on", f"({robot},1)"),
            ("order", robot, "line", f"({robot},1)"),
            # The checker wants this of every order, though domain M has no stations.
            ("order", robot, "pickingStation", "1"),
        ]
    return "".join("init(object({},{}),value({},{})).\n".format(*fact) for fact in facts)


def format_plan(instance: Instance, plan: Plan) -> str:
    """The instance, then the moves: one file for asprilo's checker."""
    return _init_facts(instance) + "".join(
        f"occurs(object(robot,{robot}),action(move,({dx},{dy})),{time}).\n"
        for robot, steps in zip(
            _robots(instance), step_lists(instance, plan, "asprilo"), strict=True
        )
        for time, (dx, dy) in enumerate(steps, 1)
        if (dx, dy) != _WAIT
    )


def _shelves(instance: Instance) -> list[int]:
    agents = instance.agents
    if not instance.has_goal_sets:
        return [agent.goal for agent in agents]
    shared = list(agents[0].goals)
    if len(shared) != len(agents) or any(list(agent.goals) != shared for agent in agents):
        raise InputError(
            "the format 'asprilo' cannot hold goal sets, "
            "unless all agents share one that has a goal for each"
        )
    return shared


def _robots(instance: Instance) -> list[int]:
    """A robot number for each agent: its name if all are numbers from 1, else its position."""
    names = (canonical_name(agent.name) for agent in instance.agents)
    own = [name for name in names if isinstance(name, int) and 0 < name < 10**9]
    return own if len(own) == len(instance.agents) else list(range(1, len(instance.agents) + 1))


def _moves(code: str, file: str, starts: dict[int, Cell]) -> dict[int, dict[int, Cell]]:
    moves: dict[int, dict[int, Cell]] = {robot: {} for robot in starts}
    # Of several answers that clingo printed, the last is the best.
    last_answer = max(code.rfind("Answer:"), 0)
    for found in re.compile(r"\boccurs\b(?!/)").finditer(code, last_answer):
        at = found.start()
        match = _MOVE.match(code, at)
        if match is None:
            given = excerpt(code[at : at + 100].split("\n")[0])
            cause = f"expected occurs(object(robot,R),action(move,(DX,DY)),T), not {given}"
            raise InputError(cause, file, line_at(code, at))
        robot, dx, dy, time = map(int, match.groups())
        if robot not in moves:
            raise InputError(f"the instance has no robot {robot}", file, line_at(code, at))
        if time < 1:
            raise InputError(f"the first move is at time 1, not {time}", file, line_at(code, at))
        if moves[robot].setdefault(time, (dx, dy)) != (dx, dy):
            raise InputError(f"robot {robot} has two moves at time {time}", file, line_at(code, at))
    return moves
