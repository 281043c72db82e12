"""A CP-SAT model over Booleans, written as text.

One call that parses text is several times as fast as building the model object by object, and it
spares the import of `cp_model`, which brings in pandas.
"""

from __future__ import annotations

from collections.abc import Iterable

from ortools.sat.python.cp_model_helper import CpModelProto


class Model:
    """Literals are CP-SAT's own: variables count from 0, and `~literal` is the negation."""

    def __init__(self) -> None:
        self.variables = 0
        self._constraints: list[str] = []
        self._objective: list[int] = []
        self._decided_first: list[int] = []
        self.true = self.new()
        self.any_of([self.true])

    @property
    def constraints(self) -> int:
        return len(self._constraints)

    def new(self, count: int = 1) -> int:
        """Add `count` variables, and return the number of the first."""
        self.variables += count
        return self.variables - count

    def any_of(self, literals: list[int]) -> None:
        self._constraints.append(f"constraints{{bool_or{{literals:{literals}}}}}")

    def at_most(self, literals: list[int], limit: int) -> None:
        if len(literals) <= limit:
            return
        if limit == 1:
            self._constraints.append(f"constraints{{at_most_one{{literals:{literals}}}}}")
        else:
            self._linear(self.true, [(literal, 1) for literal in literals], 0, limit)

    def define_or(self, head: int, literals: list[int]) -> None:
        self.any_of([~head, *literals])
        for literal in literals:
            self.any_of([~literal, head])

    def define_and(self, head: int, literals: list[int]) -> None:
        self.define_or(~head, [~literal for literal in literals])

    def define_threshold(self, head: int, terms: list[tuple[int, int]], bound: int) -> None:
        """`head` is true exactly when the positive weights of the true literals reach `bound`."""
        total = sum(weight for _, weight in terms)
        self._linear(head, terms, bound, max(total, bound))
        self._linear(~head, terms, min(0, bound - 1), bound - 1)

    def minimise(self, variables: Iterable[int]) -> None:
        self._objective += variables

    def decide_first(self, variables: Iterable[int]) -> None:
        self._decided_first += variables

    def proto(self) -> CpModelProto:
        text = ["variables{domain:[0,1]}" * self.variables, *self._constraints]
        if self._objective:
            text.append(f"objective{{vars:{self._objective} coeffs:{[1] * len(self._objective)}}}")
        if self._decided_first:
            text.append(f"search_strategy{{variables:{self._decided_first}}}")
        proto = CpModelProto()
        if not proto.parse_text_format("\n".join(text)):
            raise ValueError("CP-SAT cannot read the model")
        return proto

    def _linear(self, condition: int, terms: list[tuple[int, int]], low: int, high: int) -> None:
        # A linear constraint takes no negations: w * not x is w - w * x.
        variables = [max(literal, ~literal) for literal, _ in terms]
        weights = [weight if literal >= 0 else -weight for literal, weight in terms]
        constant = sum(weight for literal, weight in terms if literal < 0)
        condition_text = "" if condition == self.true else f"enforcement_literal:{condition} "
        self._constraints.append(
            f"constraints{{{condition_text}linear{{vars:{variables} coeffs:{weights} "
            f"domain:[{low - constant},{high - constant}]}}}}"
        )
