"""Tidies an optimal plan. Most need nothing, and then nothing is imported or set up for it."""

from __future__ import annotations

from collections.abc import Iterator

from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route, count_moves
from mapfasp.search.state_graphs import Guidance


def roundabout_agents(instance: Instance, routes: list[Route]) -> list[int]:
    """Those that tidying might improve. The others are on shortest paths of the map."""
    distances = Guidance.latest_for(instance).distances
    by_makespan = instance.objective == "makespan"
    rows = zip(routes, distances.journeys, distances.shortest, strict=True)
    return [
        agent
        for agent, (route, journey, shortest) in enumerate(rows)
        if not journey.graph.plain
        or (len(route) - 1 > shortest and (by_makespan or count_moves(route) > shortest))
    ]


def tidied_plans(
    instance: Instance, routes: list[Route], movers: list[int]
) -> Iterator[list[Route]]:
    """A tidy plan that is very likely legal, and in case it is not, one that surely is."""
    from mapfasp.planner.breaches import breach_finder
    from mapfasp.planner.drafting import draft
    from mapfasp.planner.tidying import tidy

    guidance = Guidance.latest_for(instance)
    for thorough in (False, True):
        schedule = draft(guidance, routes, seed=0, movers=movers)
        breaches = breach_finder(guidance, thorough)
        tidy(schedule, breaches, instance.objective == "makespan", movers=movers)
        yield schedule.routes()
