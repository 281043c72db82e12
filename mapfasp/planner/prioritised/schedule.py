"""A plan in the making: agents are taken out of it and put back on other paths."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mapfasp.planner.instance_arrays import InstanceArrays
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route
from mapfasp.search.agent_arrays import AgentArrays
from mapfasp.search.paths.best_paths import LATEST, BestPathSearch
from mapfasp.search.paths.safe_intervals import ANY_MOVES, MOST_LABELS
from mapfasp.search.reservations import ReservationTable

if TYPE_CHECKING:
    from mapfasp.rules.analysis.arrivals.limits import ArrivalLimits

_MOST_TIMES_TRIED = 40


class Limits(NamedTuple):
    """The limits of `BestPathSearch.route`. A search that is `alone` ignores the other agents."""

    deadline: int = LATEST
    budget: int = MOST_LABELS
    most_moves: int = ANY_MOVES
    alone: bool = False
    earliest: int = 0


class Schedule:
    """`table` holds the paths. `bans` has, for each agent, what its searches keep clear of.

    Its searches keep to the `arrival_limits`, unless they are given an earliest time.
    """

    def __init__(
        self,
        instance: Instance,
        arrays: InstanceArrays,
        graphs: list[AgentArrays],
        routes: Sequence[Route],
        seed: int,
        arrival_limits: ArrivalLimits | None = None,
    ) -> None:
        self._instance, self.arrival_limits = instance, arrival_limits
        self.search = BestPathSearch(graphs, seed)
        self.bans = self.search.bans
        self.shortest = np.zeros(len(routes), dtype=np.int64)
        self.steer(arrays, graphs)
        self.load(routes)

    @property
    def work(self) -> int:
        """A measure of the time spent on searches that does not depend on the clock."""
        return self.search.work

    def steer(self, arrays: InstanceArrays, graphs: list[AgentArrays]) -> None:
        """Search with these distances from now on. Only the goals may have changed."""
        self.arrays = arrays
        self.graphs = self.search.graphs = graphs
        self.shortest[:] = [graph.shortest for graph in graphs]
        for agent in self.arrival_limits.of if self.arrival_limits else ():
            self.shortest[agent] = self._next_free(agent, graphs[agent].shortest, alone=True)

    def load(self, routes: Sequence[Route]) -> None:
        """Replace all paths. An agent with an empty one is not placed."""
        self.table = ReservationTable(self._instance, routes)

    def routes(self) -> list[Route]:
        return list(map(self.table.route, range(len(self.shortest))))

    def route(self, agent: int) -> Route:
        return self.table.route(agent)

    def remove(self, agent: int) -> Route:
        route = self.route(agent)
        self.table.remove(agent)
        return route

    def add(self, agent: int, route: Route) -> None:
        self.table.replace(agent, route)

    def rivals(self, agent: int, route: Route) -> set[int]:
        """The agents with which this path of an unplaced agent would break a pattern."""
        if self.arrival_limits is None:
            return set()
        return self.arrival_limits.rivals(agent, len(route) - 1, self.table.costs.tolist())

    def find(self, agent: int, limits: Limits) -> Route | None:
        """The best path of an unplaced agent within these limits, or None."""
        table = self._empty_table if limits.alone else self.table
        deadline, budget, most_moves, alone, earliest = limits
        for _ in range(_MOST_TIMES_TRIED):
            route = self.search.route(table, agent, deadline, budget, most_moves, earliest)
            if route is None or limits.earliest or self.arrival_limits is None:
                return route
            if (earliest := self._next_free(agent, len(route) - 1, alone)) < len(route):
                return route
        return None

    def _next_free(self, agent: int, time: int, alone: bool) -> int:
        assert self.arrival_limits is not None
        arrivals = None if alone else self.table.costs.tolist()
        return self.arrival_limits.next_free(agent, time, arrivals)

    @cached_property
    def _empty_table(self) -> ReservationTable:
        return ReservationTable(self._instance)
