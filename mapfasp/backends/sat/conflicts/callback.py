"""Conflicts posted from inside CaDiCaL, by an external propagator that judges each model."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from pysat.engines import Propagator

from mapfasp.backends.sat.paths.decoding import decoded
from mapfasp.backends.sat.paths.encoding import ALL_TIMES, Encoding
from mapfasp.search.occupancy import Conflict, Occupancy


class CallbackConflicts(Propagator):  # type: ignore[misc]
    """The propagator. It checks the agents that have had a conflict, and `post` adds to them."""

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
                    self._encoding.extend_window(agent, ALL_TIMES)
            self._encoding.formula.add_all(self._clauses(conflict, arrivals))

    def check_model(self, model: list[int]) -> bool:
        encoding = self._encoding
        literals = np.array(model, dtype=np.int64)
        values = np.zeros(encoding.formula.variables + 1, dtype=np.bool_)
        values[literals[literals > 0]] = True
        occupancy, arrivals = Occupancy(encoding.instance), {}
        for agent in self._members:
            mdd = encoding.agents[agent]
            # While a core is shrunk, an agent can be later than its slack. It hinders nobody.
            if mdd.delay(values) <= mdd.slack:
                occupancy.add(agent, decoded(self._aimed, mdd, values, [], occupancy.blocks))
                arrivals[agent] = mdd.arrives(values)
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
            yield [-mdd.at(place, when) for mdd, place, when in steps]
            return
        absent = [
            [-mdd.at(vertex, time)]
            if time <= arrivals[mdd.agent]
            else [
                mdd.late(min(time - mdd.arrival.time_on(vertex, 0), mdd.slack)),
                -mdd.arrival.ends_on(vertex),
            ]
            for mdd in members
        ]
        # Each run of capacity + 1 agents is too many by itself.
        too_many = int(self._encoding.instance.capacity[vertex]) + 1
        for first in range(len(absent) - too_many + 1):
            yield [literal for each in absent[first : first + too_many] for literal in each]
