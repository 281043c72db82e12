"""Making an instance smaller for as long as it keeps some property."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

import numpy as np

from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance


def shrunk(instance: Instance, keeps: Callable[[Instance], bool]) -> Instance:
    """The last instance that `keeps` accepted. It accepts none that is one step smaller."""
    changed = True
    while changed:
        changed = False
        for steps in _STEPS:
            # After a success the search goes on where it was: the earlier steps have just failed.
            position = 0
            candidates = list(steps(instance))
            while position < len(candidates):
                if keeps(candidates[position]):
                    instance, changed = candidates[position], True
                    candidates = list(steps(instance))
                else:
                    position += 1
    return instance


def _fewer_agents(instance: Instance) -> Iterator[Instance]:
    for dropped in instance.agents if len(instance.agents) > 1 else ():
        yield replace(instance, agents=tuple(a for a in instance.agents if a is not dropped))


def _plainer(instance: Instance) -> Iterator[Instance]:
    for dropped in instance.rules:
        yield replace(instance, rules=tuple(r for r in instance.rules if r is not dropped))
    if instance.facts is not None:
        lines = instance.facts.text.splitlines(keepends=True)
        for index in range(len(lines)):
            text = "".join(lines[:index] + lines[index + 1 :])
            yield replace(instance, facts=replace(instance.facts, text=text) if text else None)
    if instance.objective != "sum-of-costs":
        yield replace(instance, objective="sum-of-costs")
    if instance.swaps:
        yield replace(instance, swaps=False)
    if not instance.parks:
        yield replace(instance, at_goal="stay")


def _fewer_vertices(instance: Instance) -> Iterator[Instance]:
    """Large pieces first, then single vertices."""
    ends = {vertex for agent in instance.agents for vertex in (agent.start, agent.goal)}
    spare = [vertex for vertex in range(instance.graph.size) if vertex not in ends]
    length = len(spare)
    while length:
        for first in range(0, len(spare), length):
            yield _without(instance, spare[first : first + length])
        length //= 2 if length < 4 else 4


def _shorter_ways(instance: Instance) -> Iterator[Instance]:
    """A start or a goal goes, and the agents that used it take a neighbour."""
    graph = instance.graph
    for gone in sorted(
        {vertex for agent in instance.agents for vertex in (agent.start, agent.goal)}
    ):
        for heir in sorted({*graph.successors(gone), *graph.reverse.successors(gone)}):
            agents = tuple(_renumbered(a, {gone: heir}) for a in instance.agents)
            yield _without(replace(instance, agents=agents), [gone])


def _fewer_edges(instance: Instance) -> Iterator[Instance]:
    graph = instance.graph
    edges = list(zip(graph.sources.tolist(), graph.targets.tolist(), strict=True))
    for pair in sorted({(min(edge), max(edge)) for edge in edges}):
        if graph.names is not None:
            kept = [edge for edge in edges if edge not in (pair, pair[::-1])]
            yield replace(instance, graph=Graph.from_edges(graph.names, kept))


def _lower_capacities(instance: Instance) -> Iterator[Instance]:
    capacity = dict(enumerate(instance.capacity.tolist()))
    wide = {vertex: value for vertex, value in capacity.items() if value > 1}
    if len(wide) > 1:
        yield replace(instance, default_capacity=1, own_capacities={})
    for vertex, value in wide.items():
        own = {v: c for v, c in (wide | {vertex: value - 1}).items() if c > 1}
        yield replace(instance, default_capacity=1, own_capacities=own)


def _cropped(instance: Instance) -> Iterator[Instance]:
    """Vertices keep their ids. Facts that name cells may break, which `keeps` will notice."""
    free = instance.graph.free
    if free is not None:
        cropped = free[free.any(axis=1)][:, free.any(axis=0)]
        if cropped.shape != free.shape:
            yield replace(instance, graph=Graph.from_grid(cropped))


def _without(instance: Instance, gone: Collection[int]) -> Instance:
    graph = instance.graph
    kept = np.ones(graph.size, dtype=np.bool_)
    kept[list(gone)] = False
    ids = {old: new for new, old in enumerate(np.flatnonzero(kept).tolist())}
    if graph.free is not None:
        free = graph.free.copy()
        free[graph.free] = kept
        smaller = Graph.from_grid(free)
    else:
        edges = zip(graph.sources.tolist(), graph.targets.tolist(), strict=True)
        pairs = [(ids[u], ids[v]) for u, v in edges if u in ids and v in ids]
        smaller = Graph.from_edges(graph.labels(list(ids)), pairs)
    return replace(
        instance,
        graph=smaller,
        agents=tuple(_renumbered(agent, ids) for agent in instance.agents),
        own_capacities={ids[v]: c for v, c in instance.own_capacities.items() if v in ids},
    )


def _renumbered(agent: Agent, ids: dict[int, int]) -> Agent:
    return Agent(agent.name, ids.get(agent.start, agent.start), ids.get(agent.goal, agent.goal))


_STEPS = (
    _fewer_agents,
    _plainer,
    _fewer_vertices,
    _shorter_ways,
    _fewer_edges,
    _lower_capacities,
    _cropped,
)
