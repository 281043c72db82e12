"""A plan to give at a time-out: prioritised planning, improved by neighbourhood search."""

from __future__ import annotations

import time
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from random import Random

from mapfasp.planner.safe_intervals import FOR_EVER, Reservations
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route, objective_value
from mapfasp.search.distances import UNREACHABLE, Distances
from mapfasp.search.neighbours import Steps

# The first plan should come soon, and its cost is mended afterwards.
_FIRST_GREED = 1.5
_PATIENCE = 10_000
_NEIGHBOURHOOD = 8

# The caller validates each plan. That may take this share of the time.
_REPORTING_SHARE = 0.2


def improving_plans(
    instance: Instance, report_bound: Callable[[int], None], seed: int
) -> Iterator[list[Route]]:
    """Ever cheaper plans without conflicts. They obey the rules if those only forbid.

    The search is incomplete: it may go on for ever without a plan where there is one.
    """
    distances = Distances(instance)
    if max(distances.shortest, default=0) >= UNREACHABLE:
        return
    least = objective_value(instance, distances.shortest)
    report_bound(least)
    planner = _Planner(instance, distances, Random(seed))
    planner.place(sorted(range(len(instance.agents)), key=distances.shortest.__getitem__))
    planner.obey_rules()
    while True:
        cost, began = planner.costs()[0], time.process_time()
        yield list(planner.routes)
        if cost == least:
            return
        resume = began + (time.process_time() - began) / _REPORTING_SHARE
        while planner.costs()[0] == cost or (
            time.process_time() < resume and planner.costs()[0] > least
        ):
            planner.improve()


class _Planner:
    def __init__(self, instance: Instance, distances: Distances, random: Random) -> None:
        self._instance = instance
        self._distances = distances
        self._random = random
        self._steps = Steps(instance.graph)
        self._table = Reservations(instance, distances)
        self.routes = self._table.routes
        self._taboos: list[dict[int, set[int]]] = [{} for _ in instance.agents]
        self._failures: Counter[int] = Counter()
        self._heeds_rules = False
        if instance.programs:
            from mapfasp.rules.analysis.classify import only_forbid

            self._heeds_rules = only_forbid(instance)

    def costs(self) -> tuple[int, int]:
        """The objective, and the sum of costs to break its ties."""
        costs = [len(route) - 1 for route in self.routes]
        return objective_value(self._instance, costs), sum(costs)

    def place(self, agents: Iterable[int]) -> None:
        """Route these agents in turn. One that finds no way evicts those that are in it."""
        waiting = deque(agents)
        while waiting:
            agent = waiting.popleft()
            patience = _PATIENCE * (1 + self._failures[agent])
            route = self._table.find_route(
                agent, self._taboos[agent], _FIRST_GREED, FOR_EVER, patience
            )
            if route is not None:
                self._table.add(agent, route)
                continue
            self._failures[agent] += 1
            evicted = self._in_the_way(agent, self._random.randrange(self._failures[agent]))
            if not evicted:
                self._taboos[agent].clear()
            for other in evicted:
                self._table.remove(other)
            waiting.extendleft([*evicted, agent])

    def obey_rules(self) -> None:
        """For each breach, bar one agent from where it was, for longer each time, and reroute."""
        while found := self._breaches():
            culprits: set[int] = set()
            for breach in found:
                moments = sorted((when, agent) for agent, when in breach if when > 0)
                if moments and culprits.isdisjoint(agent for _, agent in moments):
                    when, agent = self._random.choice(moments[-2:])
                    route = self.routes[agent]
                    taboo = self._taboos[agent].setdefault(route[min(when, len(route) - 1)], set())
                    taboo.update(range(when, when + min(len(taboo), len(route)) + 1))
                    culprits.add(agent)
            for agent in culprits:
                self._table.remove(agent)
            self.place(sorted(culprits))

    def improve(self) -> None:
        """Reroute a late agent and some that are in its way, and keep that unless it is worse."""
        table, shortest = self._table, self._distances.shortest
        before = self.costs()
        delays = [
            len(route) - 1 - least for route, least in zip(self.routes, shortest, strict=True)
        ]
        if self._instance.objective == "makespan":
            delays = [
                d * (d + least == before[0]) for d, least in zip(delays, shortest, strict=True)
            ]
        late = self._random.choices(range(len(delays)), delays)[0]
        old = {late: table.remove(late)}
        others = self._in_the_way(late, self._random.randrange(2))
        for other in others[: self._random.randrange(1, _NEIGHBOURHOOD)]:
            old[other] = table.remove(other)
        order = list(old)
        if self._random.random() < 0.5:
            self._random.shuffle(order)
        spare = sum(len(route) - 1 - shortest[agent] for agent, route in old.items())
        for agent in order:
            makespan = self._instance.objective == "makespan"
            deadline = before[0] if makespan else shortest[agent] + spare
            route = table.find_route(agent, self._taboos[agent], 1, deadline, _PATIENCE)
            if route is None:
                break
            table.add(agent, route)
            spare -= len(route) - 1 - shortest[agent]
        else:
            if self.costs() <= before and not self._breaches():
                return
        for agent in old:
            table.remove(agent)
        for agent, route in old.items():
            table.add(agent, route)

    def _in_the_way(self, agent: int, waits: int) -> list[int]:
        """The others that a random shortest route would run into after some waits, shuffled."""
        to_goal = self._distances.to_goal(agent)
        route = [self._instance.agents[agent].start] * (waits + 1)
        for left in range(self._distances.shortest[agent] - 1, -1, -1):
            route.append(
                self._random.choice([v for v in self._steps[route[-1]] if to_goal[v] == left])
            )
        self._table.add(agent, route)
        met = {other for conflict in self._table.conflicts([agent]) for other in conflict.agents}
        self._table.remove(agent)
        others = sorted(met - {agent})
        self._random.shuffle(others)
        return others

    def _breaches(self) -> list[set[tuple[int, int]]]:
        if not self._heeds_rules:
            return []
        from mapfasp.rules.compiler.translation import breaches

        return breaches(self._instance, self.routes)
