"""A theory as clauses alone, for SAT solvers."""

from __future__ import annotations

from collections import deque
from dataclasses import replace

from mapfasp.rules.compiler.circuit import FALSE, TRUE, Circuit
from mapfasp.rules.compiler.theory import Theory, Threshold

# A counter propagates fully but grows with the bound. Past this width, adders take over.
_WIDEST_COUNTER = 100


def as_clauses(theory: Theory, widest_counter: int = _WIDEST_COUNTER) -> Theory:
    """A theory over the same plan atoms that allows the same plans, and has no thresholds."""
    if not theory.thresholds:
        return theory
    result = replace(theory, clauses=list(theory.clauses), thresholds=[])
    circuit = Circuit(result)
    used = {literal for clause in theory.clauses for literal in clause}
    for threshold in theory.thresholds:
        used.update(sign * literal for literal, _ in threshold.terms for sign in (1, -1))
    for threshold in theory.thresholds:
        head = threshold.head
        terms = sorted(threshold.terms, key=lambda term: -term[1])
        lacking = _lacking(terms, threshold.bound, widest_counter)
        if lacking is None:
            reached = _add_up(circuit, threshold)
        else:
            reached = _count(circuit, terms, lacking, threshold.bound, -head in used, head in used)
        circuit.require(-reached, head)
        circuit.require(reached, -head)
    return result


def _lacking(terms: list[tuple[int, int]], bound: int, most: int) -> list[set[int]] | None:
    """Before each term, the amounts that may still be lacking and can still be made up.

    None if there are more than `most` before some term.
    """
    left = sum(weight for _, weight in terms)
    amounts, layers = {bound}, []
    for _, weight in terms:
        layers.append({amount for amount in amounts if 0 < amount <= left})
        if len(layers[-1]) > most:
            return None
        amounts = layers[-1] | {amount - weight for amount in layers[-1]}
        left -= weight
    return layers


def _count(
    circuit: Circuit,
    terms: list[tuple[int, int]],
    lacking: list[set[int]],
    bound: int,
    true_if_reached: bool,
    true_only_if_reached: bool,
) -> int:
    """A weighted counter, in the directions that matter: an upper limit needs only one."""

    def reaches(layer: dict[int, int], amount: int) -> int:
        return TRUE if amount <= 0 else layer.get(amount, FALSE)

    later: dict[int, int] = {}
    for (literal, weight), amounts in zip(reversed(terms), reversed(lacking), strict=True):
        here = {amount: circuit.variable() for amount in amounts}
        for amount, node in here.items():
            without, with_it = reaches(later, amount), reaches(later, amount - weight)
            if true_if_reached:
                circuit.require(-without, node)
                circuit.require(-literal, -with_it, node)
            if true_only_if_reached:
                circuit.require(-node, with_it)
                circuit.require(-node, literal, without)
        later = here
    return reaches(later, bound)


def _add_up(circuit: Circuit, threshold: Threshold) -> int:
    """Sums in binary with full adders, and compares the sum with the bound."""
    width = max(threshold.bound, sum(weight for _, weight in threshold.terms)).bit_length()
    total: list[int] = []
    carries: list[int] = []
    for bit in range(width):
        column = deque(literal for literal, weight in threshold.terms if weight >> bit & 1)
        column.extend(carries)
        carries = []
        while len(column) > 1:
            first, second, third = (column.popleft() if column else FALSE for _ in range(3))
            column.append(circuit.parity(circuit.parity(first, second), third))
            carries.append(circuit.majority(first, second, third))
        total.append(column[0] if column else FALSE)
    bound = [TRUE if threshold.bound >> bit & 1 else FALSE for bit in range(width)]
    return -circuit.less(total, bound)
