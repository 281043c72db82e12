"""Tidies an optimal plan. Most need nothing, and then nothing is imported or set up for it."""

from __future__ import annotations

from collections.abc import Iterator

from mapfasp.problem.plan import Route, count_moves
from mapfasp.search.space import SearchSpace


def roundabout_agents(space: SearchSpace, routes: list[Route]) -> list[int]:
    """The agents that tidying might improve. All others are on shortest paths of the map."""
    distances = space.distances
    by_makespan = space.instance.objective == "makespan"
    rows = zip(routes, distances.agent_graphs, distances.shortest, strict=True)
    return [
        agent
        for agent, (route, agent_graph, shortest) in enumerate(rows)
        if not agent_graph.graph.plain
        or (len(route) - 1 > shortest and (by_makespan or count_moves(route) > shortest))
    ]


def tidied_plans(
    space: SearchSpace, routes: list[Route], movers: list[int]
) -> Iterator[list[Route]]:
    """Two tidy plans: one by a quick check of the rules, and then one by the full check."""
    from mapfasp.planner.prioritised.breaches import breach_finder
    from mapfasp.planner.prioritised.drafting import draft
    from mapfasp.planner.tidying import tidy

    for thorough in (False, True):
        schedule = draft(space, routes, seed=0, movers=movers)
        breaches = breach_finder(space, thorough)
        tidy(schedule, breaches, space.instance.objective == "makespan", movers=movers)
        yield schedule.routes()
