"""Minimising a number of true literals with RC2, the core-guided MaxSAT solver of PySAT."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Self

from pysat.engines import Propagator
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from mapfasp.backends.plain.sat.cnf import Cnf


class MaxSat:
    """RC2 with a formula that may grow: add clauses to `cnf` at any time between calls."""

    def __init__(self, solver: str, cardinality: str) -> None:
        self._solver = solver
        self._formula = WCNF()
        self._rc2: _ReportingRC2 | None = None
        self.cnf = Cnf(self._add, cardinality)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        if self._rc2 is not None:
            self._rc2.delete()

    def minimise(self, literals: Sequence[int], offset: int) -> None:
        """Set the objective: `offset`, plus 1 for each of these literals that is true."""
        for literal in literals:
            self._formula.append([-literal], weight=1)
        self._formula.nv = self.cnf.variables
        self._rc2 = _ReportingRC2(self._formula, solver=self._solver, minz=True)
        self._rc2.cost = offset
        self._formula.hard.clear()

    def connect(self, propagator: Propagator) -> None:
        """Connect a propagator, which observes all the variables that there are so far."""
        self._running.oracle.connect_propagator(propagator)
        for variable in range(1, self.cnf.variables + 1):
            self._running.oracle.observe(variable)

    @property
    def cost(self) -> int:
        """The lower bound so far, which is the cost of the model that `solve` returned."""
        return int(self._running.cost)

    def solve(self, most: int, on_bound: Callable[[int], None]) -> list[int] | None:
        """A cheapest model, or None if there is none of cost `most` or less."""
        rc2 = self._running
        rc2.most, rc2.on_bound = most, on_bound
        # RC2 makes variables too, for its counters.
        rc2.pool.top = self.cnf.variables
        try:
            model: list[int] | None = rc2.oracle.get_model() if rc2.compute_() else None
        except _TooDear:
            return None
        self.cnf.variables = rc2.pool.top
        return model

    @property
    def _running(self) -> _ReportingRC2:
        assert self._rc2 is not None
        return self._rc2

    def _add(self, clauses: Iterable[Sequence[int]]) -> None:
        if self._rc2 is None:
            self._formula.hard.extend(clauses)
        else:
            self._rc2.oracle.append_formula(clauses)


class _TooDear(Exception):
    pass


class _ReportingRC2(RC2):  # type: ignore[misc]
    most: int
    on_bound: Callable[[int], None]

    def process_core(self) -> None:
        super().process_core()
        self.on_bound(self.cost)
        if self.cost > self.most:
            raise _TooDear
