"""libMultiRobotPlanning's `schedule`, and instances in just the keys that its solvers read."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from mapfasp.errors import InputError
from mapfasp.formats.instances.assignment import left_over
from mapfasp.formats.instances.goals_yaml import ends_anywhere, goal_entries, goal_list
from mapfasp.formats.instances.graph_yaml import read_vertex
from mapfasp.formats.instances.instance_yaml import agent_lines, could_swap
from mapfasp.formats.losses import warn_of_losses
from mapfasp.formats.plans.cell_paths import check_steps, name_at
from mapfasp.formats.words import checked_name
from mapfasp.formats.yaml.tree import Node
from mapfasp.formats.yaml.writer import flow, roadmap_lines
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import Vertex
from mapfasp.problem.plan import Plan
from mapfasp.system.files import warn

_NUMBERED = re.compile(r"agent(0|[1-9][0-9]{0,8})", re.IGNORECASE)


def read_schedule(node: Node, instance: Instance) -> Plan:
    """The plan in a `schedule`, whose keys are the agents' names, or `agent0`, `agent1`..."""
    named: dict[str, list[Vertex]] = {}
    steps = 0
    for name, states in node.entries().items():
        named[checked_name(name, states.file, states.key_line)] = _path(states, steps)
        steps += len(named[name])
    numbered = {
        name_at(instance, int(match[1])): path
        for name, path in named.items()
        if (match := _NUMBERED.fullmatch(name))
    }
    if len(numbered) == len(named) and _fit(instance, numbered) > _fit(instance, named):
        return numbered
    return named


def format_plan(instance: Instance, plan: Plan) -> str:
    costs = [_cost(list(path)) for path in plan.values()]
    lines = ["statistics:", f"  cost: {sum(costs)}", f"  makespan: {max(costs, default=0)}"]
    lines.append("schedule:" if plan else "schedule: {}")
    for name, path in plan.items():
        lines.append(f"  {flow(name)}:")
        for time, vertex in enumerate(path):
            if isinstance(vertex, tuple | list):
                lines += [f"    - x: {vertex[0]}", f"      y: {vertex[1]}"]
            else:
                lines.append(f"    - v: {flow(vertex)}")
            lines.append(f"      t: {time}")
    return "\n".join(lines) + "\n"


def format_instance(instance: Instance, assigning: bool = False) -> str:
    """The instance as libMultiRobotPlanning's YAML.

    With `assigning` it is for `cbs_ta`, and has `potentialGoals` even for single goals.
    """
    assigning = assigning or instance.has_goal_sets
    graph = instance.graph
    goals = _potential_goals(instance) if assigning else goal_entries(instance)
    if graph.free is not None:
        height, width = graph.free.shape
        obstacles = [f"    - [{x}, {y}]" for y, x in np.argwhere(~graph.free).tolist()]
        lines = ["map:", f"  dimensions: [{width}, {height}]"]
        lines += ["  obstacles:" if obstacles else "  obstacles: []", *obstacles]
    elif any(isinstance(name, tuple) for name in graph.names or ()):
        raise InputError("the format 'libmrp' cannot hold a roadmap whose vertices are cells")
    else:
        lines = [*roadmap_lines(graph), "  allow_wait_actions: true"]
    directed = graph.reverse is not graph
    if directed and not instance.swaps and could_swap(instance):
        warn(
            "libMultiRobotPlanning lets agents swap on a directed roadmap: its optimum may be lower"
        )
    warn_of_losses(instance, "libmrp", holds=["swaps: true"] if directed else [])
    return "\n".join([*lines, *agent_lines(instance, goals)]) + "\n"


def _potential_goals(instance: Instance) -> Iterable[str]:
    """Each agent's `potentialGoals` as YAML. For `cbs_ta`, an empty list means anywhere."""
    graph = instance.graph
    if graph.free is None:
        raise InputError("the format 'libmrp' cannot hold goal sets on a roadmap")
    if spare := left_over([a for a in instance.agents if not ends_anywhere(a, graph)]):
        raise InputError(
            f"the format 'libmrp' cannot hold these goal sets: agent {spare.name} cannot have a "
            "goal to itself, and libMultiRobotPlanning would let an agent end anywhere"
        )
    lists = ("[]" if ends_anywhere(a, graph) else goal_list(a, graph) for a in instance.agents)
    return (f"potentialGoals: {goals}" for goals in lists)


def _path(states: Node, steps_before: int) -> list[Vertex]:
    """One agent's vertex at each time. It waits through the times that `states` leaves out."""
    path: list[Vertex] = []
    for state in states.items():
        fields = state.fields(required=["t"], optional=["x", "y", "v"])
        time = fields["t"].integer(least=0)
        if time < len(path):
            last = len(path) - 1
            fault = "is given twice" if time == last else f"comes after time {last}"
            raise fields["t"].error(f"time {time} {fault} in {states.path}")
        if time > 0 and not path:
            raise fields["t"].expected("0")
        check_steps(steps_before + time, state.file, state.line)
        path += path[-1:] * (time - len(path))
        if fields.keys() == {"t", "x", "y"}:
            path.append((fields["x"].integer(), fields["y"].integer()))
        elif fields.keys() == {"t", "v"}:
            path.append(read_vertex(fields["v"]))
        else:
            raise state.error(f"{state.path} needs 'x' and 'y', or else 'v'")
    return path


def _fit(instance: Instance, plan: Plan) -> tuple[int, int]:
    """How many agents have a path, and how many of those begin on their start."""
    firsts = [(agent, plan[agent.name][0]) for agent in instance.agents if plan.get(agent.name)]
    return len(firsts), sum(instance.graph.find(first) == agent.start for agent, first in firsts)


def _cost(path: list[Vertex]) -> int:
    return max((time for time in range(1, len(path)) if path[time] != path[time - 1]), default=0)
