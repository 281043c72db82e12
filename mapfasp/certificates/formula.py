"""A formula in conjunctive normal form, with the counters that the checker's clauses need."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from pysat.card import ITotalizer

from mapfasp.certificates.refusals import afford
from mapfasp.problem.graph import IntArray

TRUE = 1


class Formula:
    def __init__(self) -> None:
        self.variables = TRUE
        self.clauses: list[Sequence[int]] = [[TRUE]]

    def variable(self) -> int:
        self.variables += 1
        return self.variables

    def new_variables(self, count: int) -> IntArray:
        self.variables += count
        afford(self.variables, "variables")
        return np.arange(self.variables - count + 1, self.variables + 1)

    def add(self, *literals: int) -> None:
        if TRUE not in literals:
            self.clauses.append(literals)

    def add_rows(self, *columns: IntArray) -> None:
        """A clause for each row of these columns of literals."""
        self.clauses += zip(*(column.ravel().tolist() for column in columns), strict=True)

    def imply_any(self, heads: IntArray, owners: IntArray, supports: IntArray) -> None:
        """Each head implies one of its supports. `owners` has the index of each support's head."""
        owners = np.append(np.arange(len(heads)), owners)
        literals = np.append(-heads, supports)[owners.argsort(kind="stable")].tolist()
        ends = np.bincount(owners).cumsum().tolist()
        self.clauses += map(literals.__getitem__, map(slice, [0, *ends], ends))

    def both(self, one: int, other: int) -> int:
        """A literal that is true exactly if these two are."""
        if -TRUE in (one, other):
            return -TRUE
        if TRUE in (one, other):
            return one * other
        variable = self.variable()
        self.clauses += [(-one, -other, variable), (-variable, one), (-variable, other)]
        return variable

    def more_than(self, literals: Sequence[int], most: int) -> list[int]:
        """For each k from 0 to `most`, a literal that is true if more than k of these are.

        The list is shorter if there are too few literals for that.
        """
        if len(literals) < 2:
            return list(literals)
        with ITotalizer(list(literals), min(most, len(literals) - 1), self.variables) as totalizer:
            self.variables = max(self.variables, totalizer.top_id)
            self.clauses += totalizer.cnf.clauses
            return list(totalizer.rhs)

    def at_most(self, literals: Sequence[int], most: int) -> None:
        if len(literals) > most:
            self.add(-self.more_than(literals, most)[most])
