"""A bypass for an agent with much time to spare: safe interval path planning (SIPP)."""

from __future__ import annotations

from collections import Counter
from heapq import heappop, heappush
from itertools import chain, pairwise

import numpy as np

from mapfasp.problem.plan import Route
from mapfasp.search.distances import UNREACHABLE, Distances
from mapfasp.search.occupancy import Occupancy

# A vertex, and the last time of one of its safe intervals.
_Stay = tuple[int, int]


class _SafeIntervals(dict[int, list[tuple[int, int]]]):
    """For each vertex, the first and last times between which it has room for one more agent."""

    def __init__(self, distances: Distances, routes: list[Route]) -> None:
        self._instance = distances.instance
        vertices = np.fromiter(chain.from_iterable(routes), np.int64)
        order = vertices.argsort()
        self._vertices = vertices[order]
        self._times = np.concatenate([np.arange(len(route)) for route in routes])[order]
        self._visited = set(self._vertices.tolist())
        self._parked: dict[int, list[int]] = {}
        for route in filter(None, routes) if self._instance.parks else ():
            self._parked.setdefault(route[-1], []).append(len(route))

    def __missing__(self, vertex: int) -> list[tuple[int, int]]:
        if vertex not in self._visited:
            return [(0, UNREACHABLE)]
        capacity, parked = self._instance.capacity.item(vertex), self._parked.get(vertex, [])
        first, beyond = self._vertices.searchsorted((vertex, vertex + 1))
        visits = Counter(self._times[first:beyond].tolist())
        full = [t for t, n in visits.items() if n + sum(since <= t for since in parked) >= capacity]
        closes = max(parked) if len(parked) >= capacity else UNREACHABLE + 1
        ends = [-1, *sorted(time for time in full if time < closes), closes]
        found = [(a + 1, b - 1) for a, b in pairwise(ends) if b - a > 1]
        self[vertex] = found
        return found


def clear_route(
    distances: Distances, occupancy: Occupancy, agent: int, deadline: int
) -> Route | None:
    """One that meets nobody and ends by the deadline, for an agent that walks the plain map."""
    safe = _SafeIntervals(distances, occupancy.routes)
    to_goal, steps = distances.to_goal(agent).data, distances.steps(agent)
    start, parks = distances.journeys[agent].start, distances.instance.parks
    heap: list[tuple[int, int, int, _Stay, _Stay | None]]
    heap = [(0, 0, 0, (start, last), None) for first, last in safe[start][:1] if first == 0]
    reached: dict[_Stay, tuple[int, _Stay | None]] = {}
    while heap:
        _, _, time, stay, before = heappop(heap)
        if stay in reached:
            continue
        reached[stay] = time, before
        here, until = stay
        if to_goal[here] == 0 and (until == UNREACHABLE or not parks):
            return _route_to(stay, reached)
        for there in steps[here][:-1]:
            left = to_goal[there]
            for first, last in safe[there]:
                arrival = max(first, time + 1)
                if arrival > until + 1 or arrival + left > deadline:
                    break
                is_new = arrival <= last and (there, last) not in reached
                if is_new and not occupancy.oncoming(here, there, arrival):
                    heappush(heap, (arrival + left, left, arrival, (there, last), stay))
    return None


def _route_to(end: _Stay, reached: dict[_Stay, tuple[int, _Stay | None]]) -> Route:
    backwards = [end[0]]
    later, stay = reached[end]
    while stay is not None:
        time, before = reached[stay]
        backwards += [stay[0]] * (later - time)
        later, stay = time, before
    return backwards[::-1]
