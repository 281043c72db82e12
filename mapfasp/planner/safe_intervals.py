"""Routing one agent around all the others, by safe interval path planning."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Set
from heapq import heappop, heappush
from typing import TypeAlias

from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route
from mapfasp.search.distances import UNREACHABLE, Distances
from mapfasp.search.neighbours import Steps
from mapfasp.search.occupancy import Occupancy

FOR_EVER = UNREACHABLE

# The first and last times of the stretches in which a vertex has room.
Intervals: TypeAlias = list[tuple[int, int]]
# For some vertices, the times at which one agent keeps off them.
Taboos: TypeAlias = Mapping[int, Set[int]]

_ALWAYS: Intervals = [(0, FOR_EVER)]


class Reservations(Occupancy):
    def __init__(self, instance: Instance, distances: Distances) -> None:
        super().__init__(instance)
        self._distances = distances
        self._steps = Steps(instance.graph)
        self._visits: dict[int, Counter[int]] = {}
        self._intervals: dict[int, Intervals] = {}

    def add(self, agent: int, route: Route) -> None:
        super().add(agent, route)
        for time, vertex in enumerate(route):
            if vertex not in self._visits:
                self._visits[vertex] = Counter()
            self._visits[vertex][time] += 1
            self._intervals.pop(vertex, None)

    def remove(self, agent: int) -> Route:
        route = super().remove(agent)
        for time, vertex in enumerate(route):
            visits = self._visits[vertex]
            visits[time] -= 1
            if not visits[time]:
                del visits[time]
            self._intervals.pop(vertex, None)
        return route

    def find_route(
        self, agent: int, taboos: Taboos, greed: float, deadline: int, patience: int
    ) -> Route | None:
        """A route without conflicts, by A* with its estimate weighted by `greed`.

        None if there is none by the deadline, or after `patience` states.
        """
        to_goal = self._distances.to_goal(agent).data
        start, goal = self._instance.agents[agent].start, self._instance.agents[agent].goal
        own = {vertex: self._room(vertex, times) for vertex, times in taboos.items()}
        known, parks = self._intervals, self._instance.parks
        at_start, at_goal = (own.get(v) or self._room(v, frozenset()) for v in (start, goal))
        if not at_start or at_start[0][0] > 0 or not at_goal:
            return None
        settles = at_goal[-1][0] if parks else 0
        if settles > deadline or (parks and at_goal[-1][1] < FOR_EVER):
            return None
        # A state is a vertex and the end of one of its intervals.
        arrivals = {(start, at_start[0][1]): 0}
        parents: dict[tuple[int, int], tuple[int, int]] = {}
        queue = [(0.0, 0, 0, (start, at_start[0][1]))]
        while queue and len(arrivals) < patience:
            _, _, time, state = heappop(queue)
            if time > arrivals[state]:
                continue
            vertex, until = state
            if vertex == goal and (until == FOR_EVER or not parks):
                return _unwind(state, arrivals, parents)
            for step in self._steps[vertex][:-1]:
                left = to_goal[step]
                intervals = own[step] if step in own else known.get(step)
                if intervals is None:
                    intervals = known[step] = self._room(step, frozenset())
                for first, last in intervals:
                    if first > until + 1:
                        break
                    if last <= time:
                        continue
                    arrival = first if first > time else time + 1
                    if arrivals.get((step, last), FOR_EVER) <= arrival:
                        continue
                    while self.oncoming(vertex, step, arrival):
                        arrival += 1
                    latest = min(last, until + 1, deadline - left)
                    if arrival <= latest and arrival < arrivals.get((step, last), FOR_EVER):
                        arrivals[step, last], parents[step, last] = arrival, state
                        estimate = max(arrival + greed * left, settles + (greed - 1) * left)
                        heappush(queue, (estimate, left, arrival, (step, last)))
        return None

    def _room(self, vertex: int, taboo: Set[int]) -> Intervals:
        visits = self._visits.get(vertex)
        if not visits and not taboo:
            return _ALWAYS
        capacity = self._capacity[vertex]
        parkings = sorted(self.parked.get(vertex, {}).values())
        closes = parkings[capacity - 1] if len(parkings) >= capacity else FOR_EVER + 1
        full = {t for t in visits or () if capacity == 1 or self._is_full(vertex, t)} | taboo
        intervals, first = [], 0
        for time in [*sorted(t for t in full if t < closes), closes]:
            if first < time:
                intervals.append((first, time - 1))
            first = time + 1
        return intervals

    def _is_full(self, vertex: int, time: int) -> bool:
        return len(self.agents_on(vertex, time)) >= self._capacity[vertex]


def _unwind(
    state: tuple[int, int],
    arrivals: Mapping[tuple[int, int], int],
    parents: Mapping[tuple[int, int], tuple[int, int]],
) -> Route:
    route = [state[0]]
    while state in parents:
        parent = parents[state]
        route += [parent[0]] * (arrivals[state] - arrivals[parent])
        state = parent
    return route[::-1]
