"""The instance that a map and a plan imply, as mapf-visualizer ships them."""

from __future__ import annotations

from mapfasp.errors import InputError
from mapfasp.formats.grids import agent_between
from mapfasp.formats.plans.registry import parse_plan
from mapfasp.formats.plans.visualizer import logged_cells
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Plan
from mapfasp.system.files import read_text, warn
from mapfasp.system.input_limits import MAX_AGENTS, check_size


def implied_instance(graph: Graph, file: str) -> tuple[Instance, Plan]:
    """The plan in `file`, and an instance on `graph` with that plan's agents.

    Agents start and end where the plan's log says, or else where their paths do.
    """
    text = read_text(file)
    plan = parse_plan(text, file, Instance(graph, ()))
    check_size(len(plan), MAX_AGENTS, "agents", file, None)
    for name in (name for name, path in plan.items() if not path):
        raise InputError(f"the path of agent {name} is empty", file)
    if not plan:
        raise InputError("the plan has no agents", file)
    starts, goals = (logged_cells(text, key, len(plan), file) for key in ("starts", "goals"))
    if goals is None:
        warn("a map has no agents, so each one's goal is taken to be where its path ends", file)
    agents = (
        agent_between(
            graph,
            name,
            starts[index] if starts else path[0],
            goals[index] if goals else path[-1],
            file,
            None,
        )
        for index, (name, path) in enumerate(plan.items())
    )
    return Instance(graph, tuple(agents)), plan
