"""Who is where at each time, and the conflicts among them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route


class Conflict(NamedTuple):
    """Too many `agents` on `vertex` at `time`, or a swap.

    In a swap the first of two agents comes to `vertex` from `source`, and the second goes back.
    """

    agents: tuple[int, ...]
    time: int
    vertex: int
    source: int | None = None


class Occupancy:
    """The routes of some of the agents. A node (v, t) has the key `t * size + v`."""

    def __init__(self, instance: Instance) -> None:
        self.routes: list[Route] = [[] for _ in instance.agents]
        self.size = instance.graph.size
        self.visitors: dict[int, list[int]] = {}
        # For each goal, the agents that stay on it, and the time of their arrival.
        self.parked: dict[int, dict[int, int]] = {}
        self._instance = instance
        self._capacity = instance.capacity.data
        self._horizon = 0

    def add(self, agent: int, route: Route) -> None:
        self.routes[agent] = route
        self._horizon = max(self._horizon, len(route))
        visitors, size = self.visitors, self.size
        for time, vertex in enumerate(route):
            visitors.setdefault(time * size + vertex, []).append(agent)
        if self._instance.parks:
            self.parked.setdefault(route[-1], {})[agent] = len(route) - 1

    def remove(self, agent: int) -> Route:
        route, self.routes[agent] = self.routes[agent], []
        visitors, size = self.visitors, self.size
        for time, vertex in enumerate(route):
            key = time * size + vertex
            if len(visitors[key]) == 1:
                del visitors[key]
            else:
                visitors[key].remove(agent)
        if route and self._instance.parks:
            del self.parked[route[-1]][agent]
        return route

    def agents_on(self, vertex: int, time: int) -> list[int]:
        agents = self.visitors.get(time * self.size + vertex, [])
        if vertex in self.parked:
            return agents + [a for a, arrival in self.parked[vertex].items() if arrival < time]
        return agents

    def oncoming(self, source: int, vertex: int, time: int) -> list[int]:
        """The agents that a move from `source` to `vertex`, ending at `time`, may not pass."""
        if source == vertex or self._instance.swaps:
            return []
        ahead = self.visitors.get((time - 1) * self.size + vertex, ())
        return [a for a in ahead if self.routes[a][time : time + 1] == [source]]

    def blocks(self, source: int, vertex: int, time: int) -> bool:
        """Whether one more agent would cause a conflict by this step."""
        key = time * self.size + vertex
        visitors = self.visitors
        shared = key in visitors or vertex in self.parked
        if shared and len(self.agents_on(vertex, time)) >= self._capacity[vertex]:
            return True
        return key - self.size in visitors and bool(self.oncoming(source, vertex, time))

    def conflicts(self, agents: Iterable[int]) -> list[Conflict]:
        """The conflicts that any of these agents is in, earliest first."""
        found = {conflict for agent in agents for conflict in self._conflicts_of(agent)}
        return sorted(found, key=lambda c: (c.time, c.vertex, c.agents, c.source is None))

    def _conflicts_of(self, agent: int) -> Iterator[Conflict]:
        route, visitors, size = self.routes[agent], self.visitors, self.size
        for time, vertex in enumerate(route):
            key = time * size + vertex
            if len(visitors[key]) > 1 or vertex in self.parked:
                yield from self._crowd(vertex, time)
            if key - size in visitors:
                source = route[time - 1]
                for other in self.oncoming(source, vertex, time):
                    if agent < other:
                        yield Conflict((agent, other), time, vertex, source)
                    else:
                        yield Conflict((other, agent), time, source, vertex)
        if self._instance.parks:
            goal = route[-1]
            for key in range(len(route) * size + goal, self._horizon * size, size):
                if key in visitors:
                    yield from self._crowd(goal, key // size)

    def _crowd(self, vertex: int, time: int) -> Iterator[Conflict]:
        agents = self.agents_on(vertex, time)
        if len(agents) > self._capacity[vertex]:
            yield Conflict(tuple(sorted(agents)), time, vertex)
