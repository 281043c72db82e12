"""Who is where at each time, and the conflicts among them."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import compress, repeat
from operator import add, sub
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
    """The routes of some of the agents. A node (v, t) has the key `t * size + v`.

    Routes are long and meet seldom, so whole routes go through the operations of sets.
    """

    def __init__(self, instance: Instance) -> None:
        self.routes: list[Route] = [[] for _ in instance.agents]
        self.size = instance.graph.size
        self._keys: list[list[int]] = [[] for _ in instance.agents]
        self._visitors: dict[int, tuple[int, ...]] = {}
        # The nodes with more than one visitor.
        self._shared: set[int] = set()
        # For each goal, the agents that stay on it, and the time of their arrival.
        self._parked: dict[int, dict[int, int]] = {}
        self._instance = instance
        self._capacity = instance.capacity.data
        self._horizon = 0

    def add(self, agent: int, route: Route) -> None:
        visitors, size = self._visitors, self.size
        self.routes[agent] = route
        keys = self._keys[agent] = list(map(add, range(0, len(route) * size, size), route))
        self._horizon = max(self._horizon, len(route))
        shared = {key: (*visitors[key], agent) for key in visitors.keys() & keys}
        visitors.update(zip(keys, repeat((agent,))))
        visitors.update(shared)
        self._shared.update(shared)
        if self._instance.parks:
            self._parked.setdefault(route[-1], {})[agent] = len(route) - 1

    def remove(self, agent: int) -> Route:
        route, self.routes[agent] = self.routes[agent], []
        keys, self._keys[agent] = self._keys[agent], []
        visitors = self._visitors
        others = {
            key: tuple(other for other in visitors[key] if other != agent)
            for key in self._shared.intersection(keys)
        }
        deque(map(visitors.pop, keys), maxlen=0)
        visitors.update(others)
        self._shared.difference_update(key for key in others if len(others[key]) == 1)
        if route and self._instance.parks:
            del self._parked[route[-1]][agent]
        return route

    def agents_on(self, vertex: int, time: int) -> tuple[int, ...]:
        agents = self._visitors.get(time * self.size + vertex, ())
        if vertex in self._parked:
            for agent, arrival in self._parked[vertex].items():
                if arrival < time:
                    agents += (agent,)
        return agents

    def oncoming(self, source: int, vertex: int, time: int) -> list[int]:
        """The agents that a move from `source` to `vertex`, ending at `time`, may not pass."""
        if source == vertex or self._instance.swaps:
            return []
        ahead = self._visitors.get((time - 1) * self.size + vertex, ())
        return [a for a in ahead if self.routes[a][time : time + 1] == [source]]

    def blocks(self, source: int, vertex: int, time: int) -> bool:
        """Whether one more agent would cause a conflict by this step."""
        key = time * self.size + vertex
        visitors = self._visitors
        shared = key in visitors or vertex in self._parked
        if shared and len(self.agents_on(vertex, time)) >= self._capacity[vertex]:
            return True
        return key - self.size in visitors and bool(self.oncoming(source, vertex, time))

    def conflicts(self, agents: Iterable[int]) -> list[Conflict]:
        """The conflicts that any of these agents is in, earliest first."""
        found = {conflict for agent in agents for conflict in self._conflicts_of(agent)}
        return sorted(found, key=lambda c: (c.time, c.vertex, c.agents, c.source is None))

    def _conflicts_of(self, agent: int) -> Iterator[Conflict]:
        route, keys, size = self.routes[agent], self._keys[agent], self.size
        visited = self._visitors.keys()
        crowded = self._shared.intersection(keys)
        crowded.update(compress(keys, map(self._parked.__contains__, route)))
        if self._instance.parks:
            crowded |= visited & range(keys[-1] + size, self._horizon * size, size)
        for key in crowded:
            yield from self._crowd(key % size, key // size)
        # Somebody was there a step earlier, and is now where the agent was.
        for key in visited & map(sub, keys, repeat(size)):
            time, vertex = key // size + 1, key % size
            source = route[time - 1]
            if source != vertex and time * size + source in visited:
                for other in self.oncoming(source, vertex, time):
                    if agent < other:
                        yield Conflict((agent, other), time, vertex, source)
                    else:
                        yield Conflict((other, agent), time, source, vertex)

    def _crowd(self, vertex: int, time: int) -> Iterator[Conflict]:
        agents = self.agents_on(vertex, time)
        if len(agents) > self._capacity[vertex]:
            yield Conflict(tuple(sorted(agents)), time, vertex)
