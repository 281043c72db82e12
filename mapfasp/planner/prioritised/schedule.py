"""A plan in the making: agents are taken out of it and put back on other paths."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mapfasp.planner.instance_arrays import InstanceArrays
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route
from mapfasp.search.agent_arrays import AgentArrays
from mapfasp.search.paths.best_paths import LATEST, BestPathSearch
from mapfasp.search.paths.safe_intervals import ANY_MOVES, MOST_LABELS
from mapfasp.search.reservations import ReservationTable


class Limits(NamedTuple):
    """The limits of `BestPathSearch.route`. A search that is `alone` ignores the other agents."""

    deadline: int = LATEST
    budget: int = MOST_LABELS
    most_moves: int = ANY_MOVES
    alone: bool = False


class Schedule:
    """`table` holds the paths. `bans` has, for each agent, what its searches keep clear of."""

    def __init__(
        self,
        instance: Instance,
        arrays: InstanceArrays,
        graphs: list[AgentArrays],
        routes: Sequence[Route],
        seed: int,
    ) -> None:
        self._instance = instance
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
        return set()

    def find(self, agent: int, limits: Limits) -> Route | None:
        """The best path of an unplaced agent within these limits, or None."""
        table = self._empty_table if limits.alone else self.table
        return self.search.route(table, agent, limits.deadline, limits.budget, limits.most_moves)

    @cached_property
    def _empty_table(self) -> ReservationTable:
        return ReservationTable(self._instance)
