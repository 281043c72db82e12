"""Who is where at each time, and the conflicts among them."""

from __future__ import annotations

from collections.abc import Iterable
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route
from mapfasp.search.visits import (
    MEETING_TIME,
    NOBODY,
    Visits,
    is_blocked,
    list_meetings,
    no_visits,
    reroute,
    with_room,
)
from mapfasp.system.native import Ints, run, viewed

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


def unpacked(meeting: int) -> tuple[int, int, int]:
    """Its time, the other agent, and whether they swap."""
    return meeting // MEETING_TIME, meeting % MEETING_TIME >> 1, meeting & 1


class Occupancy:
    """The routes of some of the agents. `paths` holds them as arrays, for the kernels."""

    def __init__(self, instance: Instance) -> None:
        self.routes: list[Route] = [[] for _ in instance.agents]
        self.paths: list[Ints] = [_NO_PATH] * len(instance.agents)
        self._meetings = np.empty(64, dtype=np.int64)
        self._hold(no_visits(instance))

    def add(self, agent: int, route: Route) -> None:
        """It takes the place of the agent's old route, if there is one."""
        path = np.array(route, dtype=np.int32)
        if (roomy := with_room(self.visits, len(route))) is not self.visits:
            self._hold(roomy)
        run(reroute, self.visits, agent, self.paths[agent], path)
        self.routes[agent], self.paths[agent] = route, path

    def remove(self, agent: int) -> Route:
        if route := self.routes[agent]:
            self.add(agent, [])
        return route

    def blocks(self, source: int, vertex: int, time: int) -> bool:
        """Whether one more agent would cause a conflict by this step."""
        return is_blocked(self.viewed, NOBODY, source, vertex, time)

    def conflicts(self, agents: Iterable[int]) -> list[Conflict]:
        """The conflicts that any of these agents is in, earliest first."""
        return earliest_first({each for agent in agents for each in self.conflicts_of(agent)})

    def meetings_of(self, agent: int) -> list[int]:
        """A number for each agent that it meets in a conflict. Those are cheap to compare."""
        count = run(list_meetings, self.visits, agent, self.paths[agent], self._meetings)
        if count > len(self._meetings):
            self._meetings = np.empty(2 * count, dtype=np.int64)
            return self.meetings_of(agent)
        meetings: list[int] = self._meetings[:count].tolist()
        return meetings

    def conflicts_of(self, agent: int) -> set[Conflict]:
        route, found = self.routes[agent], set()
        crowds: dict[int, list[int]] = {}
        for time, other, swaps in map(unpacked, self.meetings_of(agent)):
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

    def _hold(self, visits: Visits) -> None:
        self.visits = visits
        # For a single step, the interpreter is faster than a call of machine code.
        self.viewed: Visits = viewed(visits)
