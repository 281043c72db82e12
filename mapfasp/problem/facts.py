"""An instance as ASP facts."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from mapfasp.problem.instance import Instance
from mapfasp.problem.names import asp_term

FACT_PREDICATES = {"vertex": 1, "edge": 2, "capacity": 2, "agent": 1, "start": 2, "goal": 2}


def fact_lines(instance: Instance, only: Collection[str] = FACT_PREDICATES) -> Iterator[str]:
    """One fact a line. `only` names the predicates wanted: a large map has many edges."""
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
    for agent in instance.agents:
        name = asp_term(agent.name)
        if "agent" in only:
            yield f"agent({name})."
        if "start" in only:
            yield f"start({name},{asp_term(graph.label(agent.start))})."
        if "goal" in only:
            yield from (f"goal({name},{asp_term(goal)})." for goal in graph.labels(agent.goals))
