"""Seeded random instances."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from random import Random

import numpy as np

from mapfasp.backends.exhaustive.joint_search import JointSearch, cost_of
from mapfasp.errors import InputError
from mapfasp.generators.tiny.goal_sets import with_goal_sets
from mapfasp.generators.tiny.maps import random_grid, random_roadmap, with_lengths
from mapfasp.generators.tiny.rules import with_facts, with_random_rules
from mapfasp.generators.tiny.scenes import random_scene
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance, Program
from mapfasp.search.distances import UNREACHABLE, breadth_first

VARIETIES = (
    "grids",
    "roadmaps",
    "one-way",
    "capacities",
    "makespan",
    "swaps",
    "vanish",
    "goal-sets",
    "lengths",
)

# The name of a rule that was generated.
GENERATED = "generated"

_SCENE_SHARE = 0.3
_GOAL_SET_SHARE = 0.25
_LENGTH_SHARE = 0.25
_MOST_CORRIDOR_PLACES = 3
_ATTEMPTS = 200

# Generated rules are chosen on a list of the cheap plans, which has to be short.
_LISTED_SIZE = 3
_LISTED_STEPS = range(2, 10)
_LISTED_AGENTS = (1, 2, 2, 2, 2, 2, 3, 3)
_NAMES = ("a", "B 2", "7")
_NUMBERED_SHARE = 0.4
_COMPOSED_SHARE = 0.8


@dataclass(frozen=True)
class Shape:
    """`size` is a grid's longest side. `without` names `VARIETIES` that are never drawn.

    Every instance has `rules`, and with `random_rules` most have some built-in ones too.
    `facts` is a program whose answer sets are the facts that `rules` may get.
    """

    size: int = 4
    agents: int = 4
    without: frozenset[str] = frozenset()
    random_rules: bool = False
    rules: tuple[Program, ...] = ()
    generated_rules: bool = False
    facts: Program | None = None


def random_instance(shape: Shape, seed: int, number: int) -> Instance:
    """The same instance for the same arguments, whatever was drawn before it."""
    random = Random(f"{seed}/{number}")
    for _ in range(_ATTEMPTS):
        instance = (
            _with_generated_rules(random, shape)
            if shape.generated_rules
            else _without_rules(random, shape)
        )
        if shape.random_rules and random.random() < 0.8:
            instance = with_random_rules(random, instance)
        if (ruled := with_facts(random, instance, shape.rules, shape.facts)) is not None:
            return replace(ruled, name=f"fuzz-{seed}-{number}")
    assert shape.facts is not None
    cause = f"this has no answer set on any of {_ATTEMPTS} instances, so no facts can be drawn"
    raise InputError(cause, shape.facts.file)


def has_generated_rules(instance: Instance) -> bool:
    return any(rule.name == GENERATED for rule in instance.rules)


def _with_generated_rules(random: Random, shape: Shape) -> Instance:
    """An instance with generated rules, which has a short plan if they are left out."""
    from mapfasp.generators.tiny.rule_text.composed.selection import composed_rules
    from mapfasp.generators.tiny.rule_text.templated import templated_rules

    agents = min(shape.agents, random.choice(_LISTED_AGENTS))
    small = replace(shape, size=min(shape.size, _LISTED_SIZE), agents=agents)
    draw_rules = composed_rules if random.random() < _COMPOSED_SHARE else templated_rules
    while True:
        instance = _named(random, _without_rules(random, small), shape)
        if len(instance.agents) < min(agents, 2):
            continue
        routes = JointSearch(instance).run()
        if routes is not None and sum(len(route) - 1 for route in routes) in _LISTED_STEPS:
            text = draw_rules(random, instance, cost_of(instance, routes))
            return replace(instance, rules=(Program(GENERATED, text, f"<{GENERATED}>"),))


def _named(random: Random, instance: Instance, shape: Shape) -> Instance:
    """The instance with names that may confuse an analysis: numbers, which are times as well."""
    graph, names = instance.graph, list(_NAMES)
    if random.random() < _NUMBERED_SHARE:
        names = [str(number) for number in random.sample(range(len(_NAMES)), len(_NAMES))]
        if "roadmaps" not in shape.without:
            edges = np.stack([graph.sources, graph.targets], axis=1)
            graph = Graph.from_edges(range(graph.size), edges)
    agents = (replace(a, name=name) for a, name in zip(instance.agents, names, strict=False))
    return replace(instance, graph=graph, agents=tuple(agents))


def _without_rules(random: Random, shape: Shape) -> Instance:
    def drawn(variety: str, chance: float) -> bool:
        return random.random() < chance and variety not in shape.without

    roadmap = drawn("roadmaps", 0.35) or "grids" in shape.without
    one_way = roadmap and drawn("one-way", 0.45)
    agents: tuple[Agent, ...] = ()
    if shape.size >= 4 and shape.agents >= 2 and random.random() < _SCENE_SHARE:
        graph, agents = random_scene(random, shape.size, shape.agents, roadmap, one_way)
    elif roadmap:
        graph = random_roadmap(random, shape.size, one_way)
    else:
        graph = random_grid(random, shape.size)
    instance = Instance(
        graph,
        agents,
        objective="makespan" if drawn("makespan", 0.15) else "sum-of-costs",
        swaps=drawn("swaps", 0.12),
        at_goal="vanish" if drawn("vanish", 0.15) else "stay",
    )
    # More room would undo most scenes.
    if drawn("capacities", 0.2 if agents else 0.7):
        instance = _with_capacities(random, instance)
    instance = replace(instance, agents=agents or _agents(random, instance, shape.agents))
    return _varied(random, instance, shape)


def _varied(random: Random, instance: Instance, shape: Shape) -> Instance:
    """The instance, now and then with edge lengths or goal sets added.

    They take nothing from `random`, so what is drawn next does not depend on them.
    """
    fork = Random(repr(random.getstate()))
    graph, room = instance.graph, shape.size**2 - instance.graph.size
    lengthy, pooled = fork.random() < _LENGTH_SHARE, fork.random() < _GOAL_SET_SHARE
    if lengthy and "lengths" not in shape.without and graph.free is None and room > 0:
        longer = with_lengths(fork, graph, fork.randint(1, min(room, _MOST_CORRIDOR_PLACES)))
        narrow = dict.fromkeys(range(graph.size, longer.size), 1)
        own = {**instance.own_capacities, **narrow}
        instance = replace(instance, graph=longer, own_capacities=own)
    if pooled and "goal-sets" not in shape.without:
        instance = with_goal_sets(fork, instance)
    return instance


def _with_capacities(random: Random, instance: Instance) -> Instance:
    size = instance.graph.size
    default = 2 if random.random() < 0.2 else 1
    others = (1, 1, 3) if default == 2 else (2, 2, 2, 3)
    chosen = random.sample(range(size), random.randint(1, max(1, size // 3)))
    own = {vertex: random.choice(others) for vertex in sorted(chosen)}
    return replace(instance, default_capacity=default, own_capacities=own)


def _agents(random: Random, instance: Instance, most: int) -> tuple[Agent, ...]:
    """Random agents that can reach their goals, and that fit on their starts and goals.

    Any other instance would be refused before a backend saw it.
    """
    capacity = instance.capacity.tolist()
    room = max(2, 3 * sum(capacity) // 5)
    count = min(random.randint((most + 1) // 2, most) + (random.random() < 0.3), most, room)
    starts, goals = Counter[int](), Counter[int]()
    agents: list[Agent] = []
    for _ in range(count):
        free = [v for v in range(instance.graph.size) if starts[v] < capacity[v]]
        start = _pick(random, free, [*starts, *goals])
        reachable = np.flatnonzero(breadth_first(instance.graph, [start])[0] < UNREACHABLE).tolist()
        free = [v for v in reachable if goals[v] < capacity[v] or not instance.parks]
        if free:
            goal = _pick(random, free, [*starts, *goals, start])
            starts[start] += 1
            goals[goal] += 1
            agents.append(Agent(f"a{len(agents)}", start, goal))
    return tuple(agents)


def _pick(random: Random, free: Sequence[int], busy: Sequence[int]) -> int:
    """One of the `free` vertices, with a preference for the `busy` ones."""
    shared = [vertex for vertex in busy if vertex in free]
    return random.choice(shared if shared and random.random() < 0.25 else free)
