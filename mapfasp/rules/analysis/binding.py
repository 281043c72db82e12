"""Which literals give values to which variables, and so which literals can stand together."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence

from mapfasp.rules.analysis.form import (
    Aggregate,
    Atom,
    Comparison,
    Literal,
    is_static,
    variables_in,
)
from mapfasp.rules.analysis.terms import Term


def matched(*terms: Term) -> set[str]:
    """The variables that get a value when these terms are matched."""
    found: set[str] = set()
    for term in terms:
        if term.is_variable:
            found.add(term.name)
        elif term.kind == "function":
            found |= matched(*term.arguments)
    return found


def is_evaluable(literal: Literal, bound: Collection[str]) -> bool:
    """Whether, given the `bound` variables, the literal gives a value to all its others."""
    if not isinstance(literal, Atom | Comparison):
        return False
    missing = variables_in(literal).difference(bound)
    if isinstance(literal, Atom):
        return not missing if literal.sign else missing <= matched(*literal.terms)
    if literal.operator != "=":
        return not missing
    sides = ((literal.left, literal.right), (literal.right, literal.left))
    return any(missing <= matched(one) and not missing & variables_in(two) for one, two in sides)


def static_literals(literals: Iterable[Literal]) -> list[Literal]:
    return list(filter(is_static, literals))


def in_context(
    literals: Sequence[Literal], outer: Sequence[Literal] = ()
) -> Iterator[tuple[Literal, list[Literal]]]:
    """Each literal, those inside aggregates too, with the static ones that hold where it stands."""
    statics = [*outer, *static_literals(literals)]
    for literal in literals:
        yield literal, statics
        for element in literal.elements if isinstance(literal, Aggregate) else ():
            yield from in_context(element.literals, statics)


def absorb(
    candidates: Sequence[Literal], bound: set[str], given: Collection[str] = ()
) -> list[Literal]:
    """The candidates that share a variable with `bound` and can be evaluated, one after another.

    `bound` grows by the variables that they bind. The `given` variables have values too, but
    sharing one of them does not count.
    """
    taken: list[Literal] = []
    while fitting := [
        each
        for each in candidates
        if each not in taken
        and variables_in(each).difference(given) & bound
        and is_evaluable(each, {*bound, *given})
    ]:
        taken.append(fitting[0])
        bound |= variables_in(fitting[0]).difference(given)
    return taken


def closure(candidates: Sequence[Literal], bound: set[str]) -> list[Literal]:
    """All the candidates that can be evaluated. `bound` grows by the variables that they bind."""
    taken: list[Literal] = []
    while fitting := [x for x in candidates if x not in taken and is_evaluable(x, bound)]:
        taken += dict.fromkeys(fitting)
        bound |= variables_in(*fitting)
    return taken


def connected(
    candidates: Sequence[Literal], names: Iterable[str], given: Collection[str] = ()
) -> list[Literal]:
    """The candidates that a chain of shared variables, none of them `given`, ties to `names`."""
    reached, taken = set(names).difference(given), list[Literal]()
    while tied := [x for x in candidates if x not in taken and variables_in(x) & reached]:
        taken += dict.fromkeys(tied)
        reached |= variables_in(*tied).difference(given)
    return taken


def context(
    candidates: Sequence[Literal], names: Iterable[str], given: Collection[str] = ()
) -> list[Literal]:
    """Candidates that narrow the values of `names`, and can be evaluated by themselves."""
    return connected(closure(candidates, set(given)), names, given)
