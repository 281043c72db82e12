"""Proves from the text alone that the weights of a #sum are never negative."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from contextlib import suppress

from mapfasp.problem.names import LARGEST_NUMBER
from mapfasp.rules.analysis.form import Atom, Comparison, Fluent, Literal
from mapfasp.rules.analysis.obstacles import Declined
from mapfasp.rules.analysis.terms import Term
from mapfasp.rules.analysis.translation import Translation
from mapfasp.rules.language.statement import PLAN, RESERVED, Signature

# No plan that fits in memory is longer.
_LATEST_TIME = 2**26

_CEILINGS: dict[str, Callable[[int, int], int]] = {"+": operator.add, "*": operator.mul}
_CEILINGS |= dict.fromkeys(("/", "\\", ".."), max)


class Weights:
    """A ceiling n means that a value is in 0..n, or is no number and so weighs nothing.

    None means that it may be negative. Signs alone would not do, since clingo's integers wrap.
    """

    def __init__(self, translation: Translation) -> None:
        self._translation = translation
        self._columns: dict[tuple[Signature, int], int | None]
        self._columns = {(each, each.arity - 1): _LATEST_TIME for each in PLAN}
        self._columns[Signature("capacity", 2), 1] = LARGEST_NUMBER

    def ceiling(self, term: Term, true: Sequence[Literal]) -> int | None:
        if term.is_variable:
            atoms = (x for x in true if isinstance(x, Atom | Fluent) and not x.sign)
            found = [
                self._column(x.predicate, x.terms.index(term)) for x in atoms if term in x.terms
            ]
            for each in true:
                if isinstance(each, Comparison) and (each.left, each.operator) == (term, "="):
                    found.append(self.ceiling(each.right, [x for x in true if x is not each]))
            return min((ceiling for ceiling in found if ceiling is not None), default=None)
        if term.kind != "operation":
            return value if (value := term.integer or 0) >= 0 else None
        if term.name == "|":
            # The least integer stays negative. As a weight it is refused, but not its half.
            return LARGEST_NUMBER + 1
        if term.name not in _CEILINGS:
            return None
        left, right = (self.ceiling(each, true) for each in term.arguments)
        if left is None or right is None or _CEILINGS[term.name](left, right) > LARGEST_NUMBER:
            return None
        return _CEILINGS[term.name](left, right)

    def _column(self, predicate: Signature, position: int) -> int | None:
        if (key := (predicate, position)) not in self._columns:
            self._columns[key] = None  # what a recursive definition finds
            with suppress(Declined):
                rules = self._translation.definitions(predicate)
                found = [self.ceiling(x.head.terms[position], x.body) for x in rules if x.head]
                if None not in found and predicate not in RESERVED:
                    self._columns[key] = max(filter(None, found), default=0)
        return self._columns[key]
