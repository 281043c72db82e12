"""An instance as ASP facts."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from itertools import pairwise

from mapfasp.problem.corridors import corridors_of
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import asp_term

# The underscore keeps these apart from users' own predicates, as it does the helpers.
CORRIDOR_PREDICATES = {"_corridor_step": 4, "_corridor_place": 3}
FACT_PREDICATES = {
    "vertex": 1,
    "edge": 2,
    "capacity": 2,
    "agent": 1,
    "start": 2,
    "goal": 2,
    **CORRIDOR_PREDICATES,
}


def fact_lines(instance: Instance, only: Collection[str] = FACT_PREDICATES) -> Iterator[str]:
    """The instance's facts, one a line, of the predicates in `only`."""
    graph = instance.graph
    if any(predicate in only for predicate in ("vertex", "edge", "capacity")):
        terms = [asp_term(label) for label in graph.labels(range(graph.size))]
        if "vertex" in only:
            yield from (f"vertex({term})." for term in terms)
        if "edge" in only:
            edges = zip(graph.sources.tolist(), graph.targets.tolist(), strict=True)
            yield from (f"edge({terms[u]},{terms[v]})." for u, v in edges)
        if "capacity" in only:
            capacities = zip(terms, instance.capacity.tolist(), strict=True)
            yield from (f"capacity({term},{capacity})." for term, capacity in capacities)
    yield from corridor_facts(graph, only)
    for agent in instance.agents:
        name = asp_term(agent.name)
        if "agent" in only:
            yield f"agent({name})."
        if "start" in only:
            yield f"start({name},{asp_term(graph.label(agent.start))})."
        if "goal" in only:
            yield from (f"goal({name},{asp_term(goal)})." for goal in graph.labels(agent.goals))


def corridor_facts(graph: Graph, only: Collection[str] = CORRIDOR_PREDICATES) -> Iterator[str]:
    """The facts `_corridor_step/4` and `_corridor_place/3`, as far as they are in `only`."""
    wanted = any(predicate in only for predicate in CORRIDOR_PREDICATES)
    for corridor in corridors_of(graph) if wanted else ():
        terms = [asp_term(label) for label in graph.labels(corridor.vertices)]
        # A corridor that leads back to its start could not tell its two directions apart.
        is_ring = terms[0] == terms[-1]
        for is_back, way in enumerate([terms] if is_ring else [terms, terms[::-1]]):
            ends = f"{way[0]},{way[-1]}"
            if "_corridor_step" in only and (corridor.two_way or not is_back):
                yield from (f"_corridor_step({ends},{u},{v})." for u, v in pairwise(way))
            if "_corridor_place" in only:
                yield from (f"_corridor_place({ends},{place})." for place in way[1:-1])
