"""Sets the planner up for an instance and its rules."""

from __future__ import annotations

from collections.abc import Sequence

from mapfasp.planner.schedule import Schedule
from mapfasp.planner.terrain import terrain_of
from mapfasp.planner.ways import ways_of
from mapfasp.problem.plan import Route
from mapfasp.search.distances import Distances
from mapfasp.search.state_graphs import Guidance


def on_the_map(distances: Distances) -> Distances:
    """The same without state graphs."""
    is_plain = all(journey.graph.plain for journey in distances.journeys)
    return distances if is_plain else Distances(distances.instance)


def draft(
    guidance: Guidance, routes: Sequence[Route], seed: int, movers: Sequence[int] | None = None
) -> Schedule:
    """A schedule of these paths, whose searches follow the state graphs and the patterns.

    Given `movers`, it can search only for those agents.
    """
    terrain = terrain_of(on_the_map(guidance.distances), movers)
    ways = ways_of(terrain, guidance.distances)
    if (usage := guidance.usage()) is None:
        return Schedule(terrain, ways, routes, seed)
    from mapfasp.planner.patterns import PatternSchedule

    return PatternSchedule(terrain, ways, routes, seed, usage)
