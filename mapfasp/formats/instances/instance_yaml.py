"""Our YAML instances, which include libMultiRobotPlanning's."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from mapfasp.errors import InputError
from mapfasp.formats.grids import locate
from mapfasp.formats.instances.assignment import left_over
from mapfasp.formats.instances.goals_yaml import GOAL_KEYS, GoalReader, goal_entries
from mapfasp.formats.instances.graph_yaml import (
    ROADMAP_KEYS,
    find_vertex,
    read_any_roadmap,
    read_grid,
)
from mapfasp.formats.words import agent_name, checked_name, checked_text
from mapfasp.formats.yaml.tree import Node
from mapfasp.formats.yaml.writer import block, flow, graph_lines
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, AtGoal, Instance, Objective, Program
from mapfasp.system.files import excerpt, warn
from mapfasp.system.input_limits import MAX_AGENTS, check_size

INSTANCE_FORMAT = 1
INSTANCE_KEYS = (
    "agents",
    "map",
    "roadmap",
    "capacity",
    "capacities",
    "objective",
    "swaps",
    "at_goal",
    "rules",
    "facts",
    "format",
    "$schema",
)

_REFUSED = {
    "dynamic_obstacles": "write timed closures as a rule",
    "environment": "this is an input for a single agent's search, not an instance",
    "schedule": "this is a plan, not an instance",
    "statistics": "this is a plan, not an instance",
    "status": "this is a plan, not an instance",
}
_HELD_BACK = (
    "every agent is on its start from time 0, and takes a place there. A rule holds it back: "
    "'rules: [{text: \":- move(a,_,_,T), T <= 3.\"}]' keeps agent a there until time 3"
)
# What other software says of an agent, and the built-in rule and the fact that say it here.
_BY_RULE = {
    ("deadline", "due_time", "latest_arrival"): ("deadlines", "deadline(a,20)"),
    ("waypoints", "waypoint", "via"): ("waypoints", "waypoint(a,(2,1))"),
    ("stops", "tasks", "pickup", "delivery"): ("ordered_stops", "stop(a,1,(2,1),0)"),
    ("speed", "velocity", "pace"): ("slow_agents", "pace(a,2)"),
    ("heading", "orientation", "direction", "yaw"): ("turning", "heading(a,east)"),
    ("size", "radius", "footprint"): ("large_agents", "size(a,2,2)"),
    ("battery", "charge"): ("batteries", "battery(a,30)"),
    ("weight",): ("weighted_agents", "weight(a,2)"),
}
_REFUSED_IN_AGENT = {
    **dict.fromkeys(("start_time", "start_delay", "start_at", "earliest_start"), _HELD_BACK),
    **dict.fromkeys(
        ("release", "release_time", "departure", "departure_time", "delay"), _HELD_BACK
    ),
    **{
        key: f"write 'rules: [{rule}]', and under 'facts' one such as {fact}."
        for keys, (rule, fact) in _BY_RULE.items()
        for key in keys
    },
}


def instance_from_tree(root: Node, folder: Path) -> Instance:
    """The instance in a parsed YAML document. Files that it names are relative to `folder`."""
    root.check_format(INSTANCE_FORMAT)
    fields = root.fields(INSTANCE_KEYS[:1], INSTANCE_KEYS[1:], _REFUSED)
    empty = _map(root, fields, folder)
    graph, capacities = empty.graph, dict(empty.own_capacities)
    if "capacities" in fields:
        capacities |= _capacities(fields["capacities"], graph)
    options: dict[str, Any] = {}
    if node := fields.get("capacity"):
        options["default_capacity"] = node.integer(least=1)
    if node := fields.get("objective"):
        options["objective"] = node.choice(get_args(Objective))
    if node := fields.get("swaps"):
        options["swaps"] = node.boolean()
    if node := fields.get("at_goal"):
        options["at_goal"] = node.choice(get_args(AtGoal))
    if node := fields.get("rules"):
        options["rules"] = (*empty.rules, *(_rule(item, folder) for item in node.one_or_more()))
    if (node := fields.get("facts")) and not node.is_empty:
        options["facts"] = _program("facts", node)
    agents = _agents(fields["agents"], graph)
    return replace(empty, agents=agents, own_capacities=capacities, **options)


def warn_of_swaps(root: Node, instance: Instance) -> None:
    """Warn that libMultiRobotPlanning allows swaps on a directed roadmap, if this is its file.

    Its files are known by `allow_wait_actions`, which it needs and we do not.
    """
    fields = root.fields(optional=("roadmap", "swaps"), ignore_others=True)
    if "roadmap" not in fields or "swaps" in fields:
        return
    roadmap = fields["roadmap"].fields(optional=ROADMAP_KEYS, ignore_others=True)
    undirected = roadmap.get("undirected")
    if undirected is None or undirected.boolean() or "allow_wait_actions" not in roadmap:
        return
    if could_swap(instance):
        cause = (
            "libMultiRobotPlanning lets agents swap on a directed roadmap, and mapfasp does not: "
            "give --swaps for its problem, or --no-swaps for ours"
        )
        warn(cause, undirected.file, undirected.line)


def could_swap(instance: Instance) -> bool:
    """Whether there are two agents, and an edge that runs both ways."""
    edges = set(zip(instance.graph.sources.tolist(), instance.graph.targets.tolist(), strict=True))
    return len(instance.agents) > 1 and any((v, u) in edges for u, v in edges)


def write_instance(instance: Instance) -> str:
    """YAML that needs no other file, and reads back as the same instance."""
    instance = instance.with_map_facts()
    graph = instance.graph
    lines, undrawn = graph_lines(instance)
    lines.insert(0, f"format: {INSTANCE_FORMAT}")
    if instance.default_capacity != 1:
        lines.append(f"capacity: {instance.default_capacity}")
    if undrawn:
        lines.append("capacities:")
        for label, capacity in zip(graph.labels(list(undrawn)), undrawn.values(), strict=True):
            lines.append(f"  - {{vertex: {flow(label)}, capacity: {capacity}}}")
    lines += agent_lines(instance, goal_entries(instance))
    if instance.objective != "sum-of-costs":
        lines.append(f"objective: {instance.objective}")
    if instance.swaps:
        lines.append("swaps: true")
    if not instance.parks:
        lines.append(f"at_goal: {instance.at_goal}")
    if instance.rules:
        lines += ["rules:", *map(_written_rule, instance.rules)]
    if instance.facts is not None:
        lines.append(f"facts: {block(instance.facts.text, indent=0)}")
    return "\n".join(lines) + "\n"


def agent_lines(instance: Instance, goals: Iterable[str]) -> list[str]:
    """The YAML lines of `agents`. `goals` has each agent's `goal: ...` or `goals: ...`."""
    lines = ["agents:" if instance.agents else "agents: []"]
    for agent, entry in zip(instance.agents, goals, strict=True):
        start = flow(instance.graph.label(agent.start))
        lines.append(f"  - {{name: {flow(agent.name)}, start: {start}, {entry}}}")
    return lines


def _map(root: Node, fields: dict[str, Node], folder: Path) -> Instance:
    """The `map` or the `roadmap`, as an instance without agents."""
    if "map" in fields and "roadmap" in fields:
        raise fields["roadmap"].key_error("an instance has 'map' or 'roadmap', not both")
    if "map" in fields:
        graph, drawn = read_grid(fields["map"], folder)
        own = {locate(graph, cell, "a cell", root.file, None): c for cell, c in drawn.items()}
        return Instance(graph, (), own_capacities=own)
    if "roadmap" in fields:
        return read_any_roadmap(fields["roadmap"], folder)
    raise root.error("an instance needs 'map' or 'roadmap'")


def _capacities(node: Node, graph: Graph) -> dict[int, int]:
    capacities: dict[int, int] = {}
    for item in node.items():
        fields = item.fields(required=("vertex", "capacity"))
        vertex = find_vertex(fields["vertex"], graph, f"the vertex of {item.path}")
        if vertex in capacities:
            raise item.error(f"the capacity of {flow(graph.label(vertex))} is given twice")
        capacities[vertex] = fields["capacity"].integer(least=1)
    return capacities


def _agents(node: Node, graph: Graph) -> tuple[Agent, ...]:
    if node.is_empty:
        raise node.expected("a list")
    if node.is_list:
        check_size(len(node.value), MAX_AGENTS, "agents", node.file, node.key_line)
    agents, goals = [], GoalReader(graph)
    assigned: dict[Agent, Node] = {}
    lines: dict[str, int | None] = {}
    for index, item in enumerate(node.items()):
        fields = item.fields(("start",), ("name", *GOAL_KEYS), _REFUSED_IN_AGENT)
        named = fields.get("name") or Node(agent_name(index), item.file, item.line)
        name = checked_name(named.text(), named.file, named.line)
        if name in lines:
            first = f", first on line {lines[name]}" if lines[name] else ""
            raise named.error(f"the agent's name {excerpt(name)} is given twice{first}")
        lines[name] = named.line
        start = find_vertex(fields["start"], graph, f"the start of agent {name}")
        agents.append(Agent.with_goals(name, start, goals.read(item, fields, name)))
        if (listed := fields.get("potentialGoals")) and any(listed.items()):
            assigned[agents[-1]] = listed
    if spare := left_over(list(assigned)):
        raise assigned[spare].key_error(
            f"'potentialGoals' cannot be honoured: no goal is left for agent {spare.name}, and "
            "libMultiRobotPlanning would let an agent end anywhere; write 'goals' if all must "
            "reach one, and 'goals: any' for those that need not"
        )
    return tuple(agents)


def _rule(node: Node, folder: Path) -> Program:
    if node.is_mapping:
        fields = node.fields(required=["text"], optional=["name"])
        return _program(fields["name"].text() if "name" in fields else node.path, fields["text"])
    from mapfasp.rules.language.loading import load_rule

    name = checked_text(node.text(), node.file, node.line)
    try:
        return load_rule(name, folder)
    except InputError as error:
        if error.line is None:
            raise node.error(str(error)) from None
        raise


def _program(name: str, node: Node) -> Program:
    """ASP given as one text, or as a list of lines."""
    parts = list(node.one_or_more())
    text = checked_text("\n".join(part.text() for part in parts), node.file, node.line)
    return Program(name, text, node.file or f"<{name}>", node.line or 1)


def _written_rule(rule: Program) -> str:
    from mapfasp.rules.language.loading import is_builtin

    if is_builtin(rule):
        return f"  - {flow(rule.name)}"
    return f"  - name: {flow(rule.name)}\n    text: {block(rule.text, indent=4)}"
