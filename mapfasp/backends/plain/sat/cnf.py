"""Writing clauses in bulk."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache

import numpy as np
from pysat.card import CardEnc

from mapfasp.backends.pysat_options import CARDINALITY_ENCODINGS, ENCODING_TYPES
from mapfasp.problem.graph import IntArray

TRUE = 1
FALSE = -TRUE


class Cnf:
    """Numbers variables and hands clauses to `sink`. Variable 1 is the constant `TRUE`."""

    def __init__(
        self,
        sink: Callable[[Iterable[Sequence[int]]], object],
        cardinality: str = CARDINALITY_ENCODINGS[0],
    ) -> None:
        self._sink = sink
        self._cardinality = cardinality
        self.variables = TRUE
        self.clauses = 0
        self.add([TRUE])

    def fresh(self, count: int) -> IntArray:
        self.variables += count
        return np.arange(self.variables - count + 1, self.variables + 1)

    def add(self, *clauses: Sequence[int]) -> None:
        self.clauses += len(clauses)
        self._sink([clause or [FALSE] for clause in clauses])

    def add_columns(self, *columns: IntArray) -> None:
        """Clause i has the literal at index i of each column."""
        self.clauses += len(columns[0])
        self._sink(zip(*(column.tolist() for column in columns), strict=True))

    def conjunction(self, literals: Sequence[int]) -> int:
        """A literal that is true exactly when all of these are."""
        open_literals = [literal for literal in literals if literal != TRUE]
        if FALSE in open_literals:
            return FALSE
        if len(open_literals) <= 1:
            return open_literals[0] if open_literals else TRUE
        both = int(self.fresh(1)[0])
        self.add([both, *(-literal for literal in open_literals)])
        self.add(*([-both, literal] for literal in open_literals))
        return both

    def at_most(self, rows: IntArray, bound: int) -> None:
        """In each row, at most `bound` literals are true. One encoding serves all the rows."""
        count, width = rows.shape
        if width <= bound:
            return
        helpers, patterns = _at_most_pattern(width, bound, self._cardinality)
        table = np.hstack([rows, self.fresh(count * helpers).reshape(count, helpers)])
        for pattern in patterns:
            self.add_columns(
                *((table[:, np.abs(column) - 1] * np.sign(column)).ravel() for column in pattern.T)
            )


def grouped(keys: IntArray, values: IntArray) -> Iterator[tuple[IntArray, IntArray]]:
    """The values that share a key, as (keys, a row of values for each), by length of row."""
    order = np.argsort(keys, kind="stable")
    distinct, firsts, sizes = np.unique(keys[order], return_index=True, return_counts=True)
    for size in np.unique(sizes).tolist():
        chosen = sizes == size
        yield distinct[chosen], values[order[firsts[chosen, None] + np.arange(size)]]


@cache
def _at_most_pattern(width: int, bound: int, encoding: str) -> tuple[int, list[IntArray]]:
    """The number of helper variables, and the clauses over 1..width and those, by length."""
    inputs = list(range(1, width + 1))
    encoded = CardEnc.atmost(inputs, bound, top_id=width, encoding=ENCODING_TYPES[encoding])
    by_length: dict[int, list[list[int]]] = {}
    for clause in encoded.clauses:
        by_length.setdefault(len(clause), []).append(clause)
    return max(encoded.nv - width, 0), [np.array(clauses) for clauses in by_length.values()]
