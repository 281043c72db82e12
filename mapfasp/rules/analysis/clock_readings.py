"""Finds the `Clock` of a literal that reads the absolute time, such as `T \\ 6 < 3`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mapfasp.rules.analysis.clocks import LONGEST_PERIOD, TOO_LONG, Clock
from mapfasp.rules.analysis.facts import Facts
from mapfasp.rules.analysis.form import Atom, Literal, times_in
from mapfasp.rules.analysis.gaps import at_time_0, coefficients, gaps_in
from mapfasp.rules.analysis.obstacles import PLAIN_CLOCK, Declined
from mapfasp.rules.analysis.terms import PHASE, Term, as_time, operation


def clock_of(facts: Facts, literal: Literal, around: Sequence[Literal]) -> Clock:
    """The clock that an atom or a comparison reads, where the static literals `around` hold.

    A time may be compared with a static value, be an argument of an atom, or be in a remainder.
    """
    clock = Clock()
    if (limits := gaps_in(literal)) and not any(each.earlier for each in limits):
        for limit in limits:
            clock |= _singling_out(*facts.span(limit.amount, around))
        return clock
    for position, term in enumerate(literal.terms):
        if isinstance(literal, Atom) and times_in(term) and (time := as_time(term)):
            own = tuple(facts.names.variable() for _ in literal.terms)
            least, most = facts.span(own[position], [Atom(literal.name, own)])
            clock |= _singling_out(least - time.offset, most - time.offset)
        else:
            for cycle in _cycles(facts, term, around):
                clock |= cycle
    return clock


def _singling_out(least: int, most: int) -> Clock:
    return Clock(max(most + 1, 0), 1, min(least, 0))


def _cycles(facts: Facts, term: Term, around: Sequence[Literal]) -> Iterator[Clock]:
    """The clock of each `(T + shift) \\ modulus`, `((T + shift) / size) \\ modulus` and phase."""
    if term.kind == "time":
        raise Declined("computes with a time other than by adding or a remainder", PLAIN_CLOCK)
    if term.kind != "operation" or term.name not in ("\\", PHASE) or not times_in(term):
        for argument in term.arguments:
            yield from _cycles(facts, argument, around)
        return
    inner, *start, length = term.arguments
    if inner.kind == "operation" and inner.name == "/":
        inner, divisor = inner.arguments
        # Factors that are small by themselves cannot wrap round to a small product.
        if any(max(map(abs, facts.span(x, around))) > LONGEST_PERIOD for x in (divisor, length)):
            raise Declined(*TOO_LONG)
        length = operation("*", divisor, length)
    if list((coefficients(inner) or {}).values()) != [1] or times_in(length):
        raise Declined("takes a remainder of something other than one time", PLAIN_CLOCK)
    shift, _ = facts.span(at_time_0(inner), around)
    yield Clock(sum(int(each.name) for each in start)).delayed(-shift)
    yield from (Clock(period=abs(value) or 1) for value in facts.numbers(length, around))
