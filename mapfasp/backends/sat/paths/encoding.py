"""The MDDs of all agents, and the callbacks that keep constraints whole as the MDDs grow."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Protocol

import numpy as np

from mapfasp.backends.sat.cnf.formula import Formula
from mapfasp.backends.sat.paths.mdd import WindowedMdd
from mapfasp.backends.sat.paths.nodes import Nodes
from mapfasp.backends.sat.paths.parking import Parking
from mapfasp.backends.sat.proof.log import ProofLog
from mapfasp.problem.plan import Route
from mapfasp.relaxation.mutexes.search import PairSearch
from mapfasp.search.distances import UNREACHABLE, Distances
from mapfasp.search.occupancy import Conflict
from mapfasp.settings import DEFAULTS, Settings

ALL_TIMES = range(UNREACHABLE)


class ConflictMode(Protocol):
    def post(self, conflicts: list[Conflict], arrivals: list[int]) -> None:
        """Rule out these conflicts. `arrivals` are the times from which agents count as parked."""


class Encoding:
    """`agents` has the MDDs. Each of the `listeners` is called with the nodes that one gains.

    `distances` include the `prices` of goals, and `unpriced` do not. There is a `log` if a
    certificate is asked for.
    """

    def __init__(
        self,
        formula: Formula,
        distances: Distances,
        prices: Mapping[int, int],
        routes: list[Route],
        settings: Settings = DEFAULTS,
        log: ProofLog | None = None,
    ) -> None:
        self.settings = settings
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
        self.upkeep: list[Callable[[], None]] = []
        self.log = log
        self._routes = routes

    @cached_property
    def pair_search(self) -> PairSearch:
        return PairSearch(self.distances)

    def catch_up(self) -> None:
        """Before a solver call: run what listeners have `deferred`, and then the `upkeep`.

        A listener defers work that adds nodes, since that would call the listeners again.
        """
        while self.deferred:
            self.deferred.pop()()
        for task in self.upkeep:
            task()

    def widen(self, agent: int, slack: int) -> None:
        """Raise an agent's slack, and give variables to the nodes that it gains."""
        mdd = self.agents[agent]
        if slack > mdd.slack:
            self._announce(mdd, mdd.widen(slack))

    def extend_window(self, agent: int, times: range) -> None:
        """Stretch an agent's window over these times, and give variables to their nodes."""
        mdd = self.agents[agent]
        self._announce(mdd, mdd.extend_window(times))

    def _announce(self, mdd: WindowedMdd, fresh: Nodes) -> None:
        if not len(fresh.keys):
            return
        for listener in self.listeners:
            listener(mdd, fresh)
        route = self._routes[mdd.agent]
        if route:
            on_route = fresh.find(np.arange(len(route)) * self.instance.graph.size + route)
            if not mdd.graph.plain:
                states = self.distances.states_of(mdd.agent, route)
                keys = np.arange(len(states), dtype=np.int64) * mdd.graph.size + np.array(
                    states, dtype=np.int64
                )
                on_route = np.append(on_route, mdd.states.find(keys)[on_route[: len(keys)] > 0])
            self.formula.prefer(on_route[on_route > 0].tolist())


def around(time: int, radius: int, repeats: int) -> range:
    """The times to encode around a conflict. The radius triples with each of its `repeats`."""
    radius = min(radius * 3**repeats, UNREACHABLE)
    return range(max(time - radius, 0), time + radius + 1)
