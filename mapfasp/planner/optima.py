"""Tidies an optimal plan. Most need nothing, and then nothing is imported or set up for it."""

from __future__ import annotations

from collections.abc import Iterator

from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route, count_moves
from mapfasp.search.state_graphs import Guidance


def is_straight(instance: Instance, routes: list[Route]) -> bool:
    """Whether it shows at a glance that the plan is tidy: all are on shortest paths of the map."""
    distances = Guidance.latest_for(instance).distances
    by_makespan = instance.objective == "makespan"
    return all(
        journey.graph.plain and (len(route) - 1 if by_makespan else count_moves(route)) == shortest
        for route, journey, shortest in zip(
            routes, distances.journeys, distances.shortest, strict=True
        )
    )


def tidied_plans(instance: Instance, routes: list[Route]) -> Iterator[list[Route]]:
    """A tidy plan that is very likely legal, and in case it is not, one that surely is."""
    from mapfasp.planner.breaches import breach_finder
    from mapfasp.planner.drafting import draft
    from mapfasp.planner.tidying import tidy

    guidance = Guidance.latest_for(instance)
    for thorough in (False, True):
        schedule = draft(guidance, routes, seed=0)
        tidy(schedule, breach_finder(guidance, thorough), instance.objective == "makespan")
        yield schedule.routes()
