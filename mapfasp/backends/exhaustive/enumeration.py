"""Lists every collision-free plan of a given cost, so that the rules can judge each."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from mapfasp.backends.exhaustive.joint_search import distances_to_goals
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route


class PlanLister:
    """Lists plans depth first: each agent's path is drawn among those of the agents before it."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._capacity = instance.capacity.tolist()
        self._steps = [[v, *instance.graph.successors(v)] for v in range(instance.graph.size)]
        self._distance = distances_to_goals(instance)
        self._shortest = [d[a.start] for d, a in zip(self._distance, instance.agents, strict=True)]

    def plans(self, cost: int) -> Iterator[list[Route]]:
        """Each plan whose objective value is exactly `cost`, once."""
        for arrivals in self._arrivals(cost, ()):
            yield from self._completions(arrivals, [])

    def _arrivals(self, cost: int, fixed: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        """Each way to extend the `fixed` last arrivals to all agents, at exactly this cost."""
        by_makespan = self._instance.objective == "makespan"
        agent = len(fixed)
        if agent == len(self._shortest):
            if (max(fixed, default=0) if by_makespan else sum(fixed)) == cost:
                yield fixed
            return
        latest = cost if by_makespan else cost - sum(fixed) - sum(self._shortest[agent + 1 :])
        takes_the_rest = not by_makespan and agent == len(self._shortest) - 1
        earliest = max(self._shortest[agent], latest if takes_the_rest else 0)
        for arrival in range(earliest, latest + 1):
            yield from self._arrivals(cost, (*fixed, arrival))

    def _completions(self, arrivals: tuple[int, ...], routes: list[Route]) -> Iterator[list[Route]]:
        if len(routes) == len(arrivals):
            yield routes
            return
        for route in self._routes(arrivals, routes):
            yield from self._completions(arrivals, [*routes, route])

    def _routes(self, arrivals: tuple[int, ...], earlier: list[Route]) -> Iterator[Route]:
        """The next agent's paths that collide with no earlier path and no parked agent."""
        instance, agent = self._instance, len(earlier)
        load: Counter[tuple[int | None, int]] = Counter(
            (v, time) for route in earlier for time, v in enumerate(route)
        )
        if instance.parks:
            ends: list[int | None] = [route[-1] for route in earlier]
            ends += [None if each.goal_set else each.goal for each in instance.agents[agent:]]
            for end, arrival in zip(ends, arrivals, strict=True):
                load.update((end, time) for time in range(arrival + 1, max(arrivals) + 1))
        crossed = {(r[t - 1], r[t], t) for r in earlier for t in range(1, len(r))}
        distance, arrival = self._distance[agent], arrivals[agent]
        stack = [[instance.agents[agent].start]]
        while stack:
            route = stack.pop()
            here, time = route[-1], len(route) - 1
            if load[here, time] >= self._capacity[here]:
                continue
            if time == arrival:
                # The earlier agents could not know where one with a goal set would park.
                unforeseen = instance.parks and instance.agents[agent].goal_set
                later = range(arrival + 1, max(arrivals) + 1) if unforeseen else ()
                if all(load[here, each] < self._capacity[here] for each in later):
                    yield route
                continue
            for there in self._steps[here]:
                if there not in distance or time + 1 + distance[there] > arrival:
                    continue
                if there == here:
                    allowed = time + 1 < arrival
                else:
                    allowed = instance.swaps or (there, here, time + 1) not in crossed
                if allowed:
                    stack.append([*route, there])
