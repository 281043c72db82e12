"""Conflicts posted in full, for every node, among all the agents that are encoded."""

from __future__ import annotations

from mapfasp.backends.sat.conflicts.capacities import Capacities
from mapfasp.backends.sat.conflicts.pairs import Pairs
from mapfasp.backends.sat.paths.encoding import ALL_TIMES, Encoding
from mapfasp.backends.sat.paths.mdd import WindowedMdd
from mapfasp.backends.sat.paths.nodes import Nodes
from mapfasp.search.occupancy import Conflict


class EagerConflicts:
    def __init__(self, encoding: Encoding, cardinality: str) -> None:
        self._encoding = encoding
        self._swaps = Pairs(encoding, vertices_too=False)
        self._capacities = Capacities(encoding, cardinality)
        self._members: list[int] = []
        encoding.listeners += [self._swaps.admit, self._count]

    def post(self, conflicts: list[Conflict], arrivals: list[int]) -> None:
        for conflict in conflicts:
            for agent in conflict.agents:
                self.enrol(agent)

    def enrol(self, agent: int) -> None:
        if agent not in self._members:
            self._encoding.extend_window(agent, ALL_TIMES)
            for member in self._members:
                self._swaps.link(agent, member, ALL_TIMES)
            self._members.append(agent)

    def _count(self, _mdd: WindowedMdd, fresh: Nodes) -> None:
        self._capacities.admit(fresh)
        self._capacities.watch(fresh.keys)
