"""A cardinality constraint that can take further literals."""

from __future__ import annotations

from collections.abc import Iterable

from mapfasp.backends.sat.cnf.formula import Formula


class AtMost:
    """Sinz's sequential counter, which grows at its open end."""

    def __init__(self, formula: Formula, most: int) -> None:
        self._formula = formula
        self._most = most
        # _at_least[i] follows from i + 1 true literals.
        self._at_least: list[int] = []

    def extend(self, literals: Iterable[int]) -> None:
        clauses = []
        for literal in literals:
            before = self._at_least
            if len(before) == self._most:
                clauses.append([-literal, -before[-1]])
            if not before:
                self._at_least = [literal]
                continue
            count = min(len(before) + 1, self._most)
            after = self._at_least = [self._formula.new_variable() for _ in range(count)]
            clauses.append([-literal, after[0]])
            clauses += [[-was, now] for was, now in zip(before, after, strict=False)]
            clauses += [[-literal, -was, now] for was, now in zip(before, after[1:], strict=False)]
        self._formula.add_all(clauses)
