"""The agents' routes in a reservation table, and the conflicts among them."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from mapfasp.problem.graph import IntArray
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route
from mapfasp.search.reservations import NOBODY, ReservationTable

_NO_PATH = np.zeros(0, dtype=np.int32)


class Conflict(NamedTuple):
    """Too many `agents` on `vertex` at `time`, or a swap.

    In a swap the first of two agents comes to `vertex` from `source`, and the second goes back.
    A crowd of parked agents counts only at the times at which somebody arrives or passes.
    """

    agents: tuple[int, ...]
    time: int
    vertex: int
    source: int | None = None


def earliest_first(conflicts: Iterable[Conflict]) -> list[Conflict]:
    return sorted(conflicts, key=attrgetter("time", "vertex", "agents"))


class Occupancy:
    """The `routes` of some of the agents, and their reservation `table`.

    `paths` has the same routes as arrays. An agent without a route has an empty one.
    """

    def __init__(self, instance: Instance) -> None:
        self.routes: list[Route] = [[] for _ in instance.agents]
        self.paths: list[IntArray] = [_NO_PATH] * len(instance.agents)
        self.table = ReservationTable(instance)
        # Whether one more agent would cause a conflict by a step (source, vertex, time).
        self.blocks = partial(self.table.is_blocked, NOBODY)

    def add(self, agent: int, route: Route) -> None:
        """Give the agent this route, in place of any that it had."""
        self.routes[agent], self.paths[agent] = route, self.table.replace(agent, route)

    def remove(self, agent: int) -> Route:
        """Take the agent's route out, and return it."""
        if route := self.routes[agent]:
            self.add(agent, [])
        return route

    def conflicts(self, agents: Iterable[int]) -> list[Conflict]:
        """The conflicts that any of these agents is in, earliest first."""
        return earliest_first({each for agent in agents for each in self.conflicts_of(agent)})

    def conflicts_of(self, agent: int) -> set[Conflict]:
        """The conflicts that the agent is in. Each crowd is one conflict, however large it is."""
        route, found = self.routes[agent], set()
        crowds: dict[int, list[int]] = {}
        for time, other, swaps in self.table.meetings(agent):
            if not swaps:
                crowds.setdefault(time, [agent]).append(other)
            elif agent < other:
                found.add(Conflict((agent, other), time, route[time], route[time - 1]))
            else:
                found.add(Conflict((other, agent), time, route[time - 1], route[time]))
        for time, crowd in crowds.items():
            crowd.sort()
            found.add(Conflict(tuple(crowd), time, route[time] if time < len(route) else route[-1]))
        return found
