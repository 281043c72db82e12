"""All the agents' layers, and the constraints that grow with them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Protocol

import numpy as np

from mapfasp.backends.sat.cnf.formula import Formula
from mapfasp.backends.sat.paths.mdd import WindowedMdd
from mapfasp.backends.sat.paths.nodes import Nodes
from mapfasp.backends.sat.paths.parking import Parking
from mapfasp.problem.plan import Route
from mapfasp.search.distances import UNREACHABLE, Distances
from mapfasp.search.occupancy import Conflict
from mapfasp.search.pairs.search import PairSearch

ALL_TIMES = range(UNREACHABLE)


class ConflictMode(Protocol):
    def post(self, conflicts: list[Conflict], arrivals: list[int]) -> None:
        """Rule out these conflicts. `arrivals` are the times from which agents count as parked."""


class Encoding:
    """`listeners` hear of every node that an agent gains. `distances` include the `prices`."""

    def __init__(
        self, formula: Formula, distances: Distances, prices: Mapping[int, int], routes: list[Route]
    ) -> None:
        self.formula = formula
        self.instance = distances.instance
        self.unpriced = distances
        self.prices = prices
        self.distances = distances.priced(prices)
        self.parking = Parking(formula, self.distances, prices)
        self.agents = [
            WindowedMdd(formula, self.distances, agent, arrival)
            for agent, arrival in enumerate(self.parking.arrivals)
        ]
        self.listeners: list[Callable[[WindowedMdd, Nodes], None]] = []
        self.deferred: list[Callable[[], None]] = []
        self.chores: list[Callable[[], None]] = []
        self._routes = routes

    @cached_property
    def pair_search(self) -> PairSearch:
        return PairSearch(self.distances)

    def catch_up(self) -> None:
        """Do what listeners have deferred, because it adds nodes itself, and then the chores."""
        while self.deferred:
            self.deferred.pop()()
        for chore in self.chores:
            chore()

    def widen(self, agent: int, slack: int) -> None:
        layers = self.agents[agent]
        if slack > layers.slack:
            self._announce(layers, layers.widen(slack))

    def cover(self, agent: int, times: range) -> None:
        layers = self.agents[agent]
        self._announce(layers, layers.cover(times))

    def _announce(self, layers: WindowedMdd, fresh: Nodes) -> None:
        if not len(fresh.keys):
            return
        for listener in self.listeners:
            listener(layers, fresh)
        route = self._routes[layers.agent]
        if route:
            on_route = fresh.find(np.arange(len(route)) * self.instance.graph.size + route)
            if not layers.graph.plain:
                states = self.distances.states_of(layers.agent, route)
                keys = np.arange(len(states), dtype=np.int64) * layers.graph.size + np.array(
                    states, dtype=np.int64
                )
                on_route = np.append(on_route, layers.states.find(keys)[on_route[: len(keys)] > 0])
            self.formula.prefer(on_route[on_route > 0].tolist())


def around(time: int, radius: int, repeats: int) -> range:
    """The times to encode for a clash at `time`. They grow each time that it comes back."""
    radius = min(radius * 3**repeats, UNREACHABLE)
    return range(max(time - radius, 0), time + radius + 1)
