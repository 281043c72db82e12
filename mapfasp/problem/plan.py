"""Plans: over vertex ids inside, and over labels for users."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from operator import ne
from typing import TypeAlias

from mapfasp.problem.instance import Instance
from mapfasp.problem.names import Vertex

# One vertex id for each time from 0 to the agent's last arrival.
Route: TypeAlias = list[int]

# Each agent's name, and the label of its vertex at each time.
Plan: TypeAlias = Mapping[str, Sequence[Vertex]]


def trimmed(route: Sequence[int]) -> Route:
    """The route up to its last arrival, without the waits that follow it."""
    end = len(route)
    while end > 1 and route[end - 1] == route[end - 2]:
        end -= 1
    return list(route[:end])


def count_moves(route: Route) -> int:
    return sum(map(ne, route, route[1:]))


def objective_value(instance: Instance, costs: Sequence[int]) -> int:
    """The instance's objective over the agents' costs."""
    return max(costs, default=0) if instance.objective == "makespan" else sum(costs)


def labelled(instance: Instance, routes: Sequence[Route]) -> dict[str, list[Vertex]]:
    """The plan, by names and labels, for one route of vertex ids for each agent in order."""
    return {
        agent.name: instance.graph.labels(trimmed(route))
        for agent, route in zip(instance.agents, routes, strict=True)
    }
