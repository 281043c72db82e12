"""Conflicts posted from inside CaDiCaL, by an external propagator that judges each model."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from pysat.engines import Propagator

from mapfasp.backends.sat.paths.decoding import decoded
from mapfasp.backends.sat.paths.encoding import ALL_TIMES, Encoding
from mapfasp.search.occupancy import Conflict, Occupancy


class CallbackConflicts(Propagator):  # type: ignore[misc]
    """It watches the agents that have met another. `post` adds those that a plan brings in."""

    def __init__(self, encoding: Encoding) -> None:
        self.is_lazy = True
        self._encoding = encoding
        self._aimed = encoding.unpriced.aimed()
        self._members: list[int] = []
        self._pending: list[list[int]] = []
        encoding.formula.connect(self)

    def post(self, conflicts: list[Conflict], arrivals: list[int]) -> None:
        for conflict in conflicts:
            for agent in conflict.agents:
                if agent not in self._members:
                    self._members.append(agent)
                    self._encoding.cover(agent, ALL_TIMES)
            self._encoding.formula.add_all(self._clauses(conflict, arrivals))

    def check_model(self, model: list[int]) -> bool:
        encoding = self._encoding
        literals = np.array(model, dtype=np.int64)
        values = np.zeros(encoding.formula.variables + 1, dtype=np.bool_)
        values[literals[literals > 0]] = True
        occupancy, arrivals = Occupancy(encoding.instance), {}
        for agent in self._members:
            layers = encoding.agents[agent]
            # While a core is shrunk, an agent can be later than its slack. It hinders nobody.
            if layers.delay(values) <= layers.slack:
                occupancy.add(agent, decoded(self._aimed, layers, values, [], occupancy.blocks))
                arrivals[agent] = layers.arrives(values)
        conflicts = occupancy.conflicts(arrivals)
        self._pending = [c for conflict in conflicts for c in self._clauses(conflict, arrivals)]
        return not self._pending

    def add_clause(self) -> list[int]:
        if not self._pending:
            return []
        self._encoding.formula.clauses += 1
        return self._pending.pop()

    def _clauses(
        self, conflict: Conflict, arrivals: list[int] | dict[int, int]
    ) -> Iterator[list[int]]:
        agents, time, vertex, source = conflict
        members = [self._encoding.agents[agent] for agent in agents]
        if source is not None:
            one, other = members
            steps = [(one, source, time - 1), (one, vertex, time)]
            steps += [(other, vertex, time - 1), (other, source, time)]
            yield [-layers.at(place, when) for layers, place, when in steps]
            return
        absent = [
            [-layers.at(vertex, time)]
            if time <= arrivals[layers.agent]
            else [
                layers.late(min(time - layers.arrival.time_on(vertex, 0), layers.slack)),
                -layers.arrival.ends_on(vertex),
            ]
            for layers in members
        ]
        # Each run of capacity + 1 agents is too many by itself.
        too_many = int(self._encoding.instance.capacity[vertex]) + 1
        for first in range(len(absent) - too_many + 1):
            yield [literal for each in absent[first : first + too_many] for literal in each]
