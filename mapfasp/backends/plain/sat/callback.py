"""Conflicts posted from inside CaDiCaL, by an external propagator that judges each model."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from pysat.engines import Propagator

from mapfasp.backends.plain.sat.conflicts import Crowd, Swap, find_conflicts
from mapfasp.backends.plain.sat.paths import Paths


class ConflictPropagator(Propagator):  # type: ignore[misc]
    def __init__(self, paths: Paths) -> None:
        self.is_lazy = True
        self._paths = paths
        self._pending: list[list[int]] = []

    def check_model(self, model: list[int]) -> bool:
        paths = self._paths
        conflicts = find_conflicts(paths.instance, paths.routes(model))
        self._pending = [part.clause(paths) for each in conflicts for part in self._least(each)]
        return not self._pending

    def add_clause(self) -> list[int]:
        if not self._pending:
            return []
        self._paths.cnf.clauses += 1
        return self._pending.pop()

    def _least(self, conflict: Crowd | Swap) -> Iterator[Crowd | Swap]:
        """Any capacity + 1 agents of a crowd are too many, and give a shorter clause."""
        if isinstance(conflict, Swap):
            yield conflict
            return
        too_many = int(self._paths.instance.capacity[conflict.vertex]) + 1
        for first in range(len(conflict.agents) - too_many + 1):
            yield replace(conflict, agents=conflict.agents[first : first + too_many])
