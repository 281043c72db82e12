"""Proof that agents with goal sets cannot all end somewhere, by Hall's condition."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from mapfasp.infeasibility.proofs.reachability import areas, visitors
from mapfasp.infeasibility.words import cannot_reach, listed, name_agents, place
from mapfasp.problem.instance import Instance

# Agents, as bits, and vertices on any of which each of them can end.
Offer: TypeAlias = tuple[int, list[int]]


def matching_proof(instance: Instance) -> str | None:
    offers = list(_offers(instance))
    served = 0
    for takers, _ in offers:
        served |= takers
    everybody = (1 << len(instance.agents)) - 1
    if served != everybody:
        return cannot_reach(instance, next(_bits(everybody & ~served)))
    if not instance.parks:
        return None
    agents, vertices = _crowded_out(instance, offers)
    if not agents:
        return None
    where = listed([place(instance, vertex) for vertex in vertices])
    return (
        f"{name_agents(instance, agents)} can end only on {where}, which "
        f"{'holds' if len(vertices) == 1 else 'hold'} {instance.capacity[vertices].sum()}"
    )


def _offers(instance: Instance) -> Iterator[Offer]:
    """For sets of agents, the goals that they can all reach.

    No offer lists more vertices than there are agents, since those have room for all.
    """
    area = areas(instance.graph)
    present = visitors(instance, area)
    visited = np.zeros(instance.graph.size, dtype=np.bool_)
    visited[list(present)] = True
    enough = len(instance.agents)
    teams: dict[tuple[int, ...] | range, int] = defaultdict(int)
    for index, agent in enumerate(instance.agents):
        teams[agent.goals] |= 1 << index
    for own, team in teams.items():
        goals = (
            np.arange(own.start, own.stop, own.step) if isinstance(own, range) else np.array(own)
        )
        goals = goals[visited[area[goals]]]
        goals = goals[area[goals].argsort(kind="stable")]
        rising = area[goals]
        goals = goals[np.arange(len(goals)) - rising.searchsorted(rising) < enough]
        by_takers = defaultdict(list)
        for goal, where in zip(goals.tolist(), area[goals].tolist(), strict=True):
            by_takers[present[where] & team].append(goal)
        yield from ((takers, ends[:enough]) for takers, ends in by_takers.items() if takers)


def _crowded_out(instance: Instance, offers: list[Offer]) -> tuple[list[int], list[int]]:
    """Agents that outnumber the places that they can reach, and the vertices of those places."""
    count = len(instance.agents)
    needy = (1 << count) - 1
    for takers, ends in offers:
        if instance.capacity[ends].sum() >= count:
            needy &= ~takers
    if not needy:
        return [], []
    from ortools.graph.python.max_flow import SimpleMaxFlow

    offers = [(takers & needy, ends) for takers, ends in offers if takers & needy]
    vertices = sorted({vertex for _, ends in offers for vertex in ends})
    node = {vertex: count + index for index, vertex in enumerate(vertices)}
    source, sink = count + len(node), count + len(node) + 1
    arcs = [(source, agent, 1) for agent in _bits(needy)]
    arcs += [(node[vertex], sink, instance.capacity.item(vertex)) for vertex in vertices]
    for middle, (takers, ends) in enumerate(offers, start=sink + 1):
        arcs += [(agent, middle, count + 1) for agent in _bits(takers)]
        arcs += [(middle, node[vertex], count + 1) for vertex in ends]
    flow = SimpleMaxFlow()
    flow.add_arcs_with_capacity(*np.array(arcs).T)
    if flow.solve(source, sink) != flow.OPTIMAL or flow.optimal_flow() == needy.bit_count():
        return [], []
    cut = set(flow.get_source_side_min_cut())
    return [a for a in range(count) if a in cut], [v for v in vertices if node[v] in cut]


def _bits(number: int) -> Iterator[int]:
    while number:
        lowest = number & -number
        yield lowest.bit_length() - 1
        number ^= lowest
