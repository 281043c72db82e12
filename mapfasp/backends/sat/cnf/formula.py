"""A live SAT solver, with its variables and the count of its clauses."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pysolvers
from pysat.solvers import Solver

from mapfasp.backends.pysat_options import COUNT_NO_PROPAGATIONS
from mapfasp.errors import BackendError
from mapfasp.problem.graph import BoolArray, IntArray

_ENDLESS = 2**31 - 1


class Formula:
    def __init__(self, solver: str) -> None:
        # The wrapper adds a call to every clause, but deletes the solver when it goes.
        self._wrapper = Solver(name=solver)
        self.solver: Any = self._wrapper.solver
        if solver == "cadical195":
            # Spare true variables only hurt, so a free variable should start out false.
            self.solver.configure({"phase": 0, "lucky": 0})
        self._name = solver
        self._add: Callable[[Sequence[int]], object] = self.solver.add_clause
        if solver == "minisat22":
            # Even the inner wrapper takes as long as the solver does to add a clause.
            self._add = partial(pysolvers.minisat22_add_cl, self.solver.minisat)
        self.variables = 0
        self.clauses = 0
        self.calls = 0
        self._observed: int | None = None
        self.true = self.new_variable()
        self.add([self.true])

    def new_variable(self) -> int:
        self.variables += 1
        return self.variables

    def new_variables(self, count: int) -> IntArray:
        self.variables += count
        return np.arange(self.variables - count + 1, self.variables + 1)

    def add(self, clause: Sequence[int]) -> None:
        self.clauses += 1
        self._add(clause)

    def add_all(self, clauses: Iterable[Sequence[int]]) -> None:
        self.clauses += len(list(map(self._add, clauses)))

    def add_equally_long(self, literals: IntArray, length: int) -> None:
        """Add clauses of `length` literals each, which lie one after another in the array."""
        if len(literals):
            self.add_all(zip(*[iter(literals.tolist())] * length, strict=True))

    def add_joined(self, literals: IntArray, ends: IntArray) -> None:
        """Add clauses that lie one after another in the array. `ends` has the index after each."""
        stops = ends.tolist()
        self.add_all(map(literals.tolist().__getitem__, map(slice, [0, *stops], stops)))

    def forbid(self, *columns: IntArray) -> None:
        """Add a clause for each row of these columns of literals: they are not all true."""
        if len(columns[0]):
            self.add_all(zip(*((-column).tolist() for column in columns), strict=True))

    def imply_any(self, heads: IntArray, owners: IntArray, supports: IntArray) -> None:
        """Add a clause for each head: it implies one of its supports.

        Support i belongs to `heads[owners[i]]`, and `owners` is sorted.
        """
        ends = np.cumsum(np.bincount(owners, minlength=len(heads)) + 1)
        starts = np.concatenate([[0], ends[:-1]])
        literals = np.empty(len(heads) + len(supports), dtype=np.int64)
        literals[starts] = -heads
        literals[np.arange(len(supports)) + owners + 1] = supports
        self.add_joined(literals, ends)

    def conjunction(self, literals: Sequence[int]) -> int:
        """A variable that holds exactly when all of these do."""
        variable = self.new_variable()
        self.add([variable, *(-literal for literal in literals)])
        self.add_all([-variable, literal] for literal in literals)
        return variable

    def prefer(self, literals: Sequence[int]) -> None:
        """Have the solver try these literals first."""
        self.solver.set_phases(literals)

    def connect(self, propagator: object) -> None:
        """Let a propagator see every variable, present and future."""
        self.solver.connect_propagator(propagator)
        self._observed = 0

    def solve(
        self, assumptions: Sequence[int], conflicts: int | None = None, propagations: int = _ENDLESS
    ) -> bool | None:
        """Whether there is a model, or None if the budget of conflicts or propagations ran out."""
        if self._observed is not None:
            for variable in range(self._observed + 1, self.variables + 1):
                self.solver.observe(variable)
            self._observed = self.variables
        self.calls += 1
        if conflicts is not None:
            self._limit(conflicts, propagations)
        solve = self.solver.solve if conflicts is None else self.solver.solve_limited
        satisfiable: bool | None = solve(assumptions)
        if satisfiable is None and conflicts is None:
            raise BackendError("the SAT solver stopped without an answer")
        return satisfiable

    def _limit(self, conflicts: int, propagations: int) -> None:
        if self._name.startswith("cadical"):
            self.solver.dec_budget(propagations)
        elif self._name not in COUNT_NO_PROPAGATIONS:
            self.solver.prop_budget(propagations)
        elif propagations < _ENDLESS:
            # From one conflict to the next, each variable is propagated once at most.
            conflicts = min(conflicts, 1 + propagations // self.variables)
        self.solver.conf_budget(min(conflicts, _ENDLESS))

    def model(self) -> BoolArray:
        """The value of each variable. One that the solver has not seen is false."""
        literals = self.solver.get_model()
        count = min(len(literals), self.variables)
        values = np.zeros(self.variables + 1, dtype=np.bool_)
        values[1 : count + 1] = np.fromiter(literals, np.int32, count) > 0
        return values

    def core(self) -> list[int]:
        """After a failure: assumptions that cannot all hold."""
        return list(self.solver.get_core() or ())
