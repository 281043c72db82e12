"""Gates over the variables of a `Theory`. Constants are folded and equal gates are shared."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from mapfasp.rules.compiler.theory import Theory, Threshold

# No variable has this number, and it never reaches the theory.
TRUE = 2**62
FALSE = -TRUE


class Circuit:
    def __init__(self, theory: Theory) -> None:
        self._theory = theory
        self._conjunctions: dict[frozenset[int], int] = {}

    def variable(self) -> int:
        self._theory.variables += 1
        return self._theory.variables

    def require(self, *literals: int) -> None:
        """Add the clause that one of the literals is true."""
        if TRUE not in literals:
            self._theory.clauses.append([each for each in dict.fromkeys(literals) if each != FALSE])

    def all_of(self, literals: Iterable[int]) -> int:
        inputs = frozenset(literals) - {TRUE}
        if FALSE in inputs:
            return FALSE
        if len(inputs) <= 1:
            return next(iter(inputs), TRUE)
        if inputs not in self._conjunctions:
            gate = self._conjunctions[inputs] = self.variable()
            self._theory.clauses.extend([-gate, literal] for literal in inputs)
            self._theory.clauses.append([gate, *(-literal for literal in inputs)])
        return self._conjunctions[inputs]

    def any_of(self, literals: Iterable[int]) -> int:
        return -self.all_of(-literal for literal in literals)

    def at_least(self, bound: int, terms: Iterable[tuple[int, int]]) -> int:
        """Whether the weights of the true literals, none below 0, add up to `bound`."""
        weights: dict[int, int] = {}
        for literal, weight in terms:
            if literal == TRUE:
                bound -= weight
            elif literal != FALSE and weight:
                weights[literal] = weights.get(literal, 0) + weight
        spare = sum(weights.values()) - bound
        if bound <= 0 or spare < 0:
            return TRUE if bound <= 0 else FALSE
        if min(weights.values()) >= bound:
            return self.any_of(weights)
        if min(weights.values()) > spare:
            return self.all_of(weights)
        gate = self.variable()
        capped = tuple((literal, min(weight, bound)) for literal, weight in weights.items())
        self._theory.thresholds.append(Threshold(gate, capped, bound))
        return gate

    def less(self, left: Sequence[int], right: Sequence[int]) -> int:
        """Compares two binary numbers of one width, whose lowest bit comes first."""
        result = FALSE
        for one, other in zip(left, right, strict=True):
            result = self.majority(-one, other, result)
        return result

    def majority(self, first: int, second: int, third: int) -> int:
        gate = self.variable()
        for one, other in ((first, second), (first, third), (second, third)):
            self.require(-one, -other, gate)
            self.require(one, other, -gate)
        return gate

    def parity(self, first: int, second: int) -> int:
        return self.any_of([self.all_of([first, -second]), self.all_of([-first, second])])
