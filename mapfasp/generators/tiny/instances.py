"""Seeded random instances."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from random import Random

import numpy as np

from mapfasp.generators.tiny.maps import random_grid, random_roadmap
from mapfasp.generators.tiny.rules import with_random_rules
from mapfasp.problem.instance import Agent, Instance, Program
from mapfasp.search.distances import UNREACHABLE, breadth_first

VARIETIES = ("grids", "roadmaps", "one-way", "capacities", "makespan", "swaps", "vanish")


@dataclass(frozen=True)
class Shape:
    """`size` is a grid's longest side. `without` names `VARIETIES` that are never drawn.

    Every instance has `rules`, and with `random_rules` most have some built-in ones too.
    """

    size: int = 4
    agents: int = 4
    without: frozenset[str] = frozenset()
    random_rules: bool = False
    rules: tuple[Program, ...] = ()


def random_instance(shape: Shape, seed: int, number: int) -> Instance:
    """The same instance for the same arguments, whatever was drawn before it."""
    random = Random(f"{seed}/{number}")

    def drawn(variety: str, chance: float) -> bool:
        return random.random() < chance and variety not in shape.without

    if drawn("roadmaps", 0.35) or "grids" in shape.without:
        graph = random_roadmap(random, shape.size, drawn("one-way", 0.45))
    else:
        graph = random_grid(random, shape.size)
    instance = Instance(
        graph,
        (),
        objective="makespan" if drawn("makespan", 0.15) else "sum-of-costs",
        swaps=drawn("swaps", 0.12),
        at_goal="vanish" if drawn("vanish", 0.15) else "stay",
        name=f"fuzz-{seed}-{number}",
    )
    if drawn("capacities", 0.6):
        instance = _with_capacities(random, instance)
    instance = replace(instance, agents=_agents(random, instance, shape.agents))
    if shape.random_rules and random.random() < 0.8:
        instance = with_random_rules(random, instance)
    added = [rule for rule in shape.rules if rule not in instance.rules]
    return replace(instance, rules=(*instance.rules, *added))


def _with_capacities(random: Random, instance: Instance) -> Instance:
    size = instance.graph.size
    default = 2 if random.random() < 0.2 else 1
    others = (1, 1, 3) if default == 2 else (2, 2, 2, 3)
    chosen = random.sample(range(size), random.randint(1, max(1, size // 3)))
    own = {vertex: random.choice(others) for vertex in sorted(chosen)}
    return replace(instance, default_capacity=default, own_capacities=own)


def _agents(random: Random, instance: Instance, most: int) -> tuple[Agent, ...]:
    """Every goal can be reached, and no start or goal is overfull: such instances are refused
    before any backend sees them.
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
    """Some of the time, one that is already a start or a goal."""
    shared = [vertex for vertex in busy if vertex in free]
    return random.choice(shared if shared and random.random() < 0.25 else free)
