"""How a rule uses time: how far its moments lie apart, and how it reads the clock."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from mapfasp.rules.analysis.binding import closure, static_literals
from mapfasp.rules.analysis.static import Static
from mapfasp.rules.analysis.terms import (
    ANONYMOUS,
    MIRRORED,
    Atom,
    Comparison,
    Declined,
    Literal,
    Term,
    Time,
    is_dynamic,
    number,
    operation,
    substitution,
    variables_in,
)

# The least and the greatest number of steps by which one time is later than another.
Offsets = tuple[int, int]

_LONGEST_PERIOD = 1000


def as_time(term: Term) -> Time | None:
    """The term as a variable plus a constant, if it is one."""
    if term.kind == "variable":
        return None if term == ANONYMOUS else Time(term.name)
    if term.kind == "operation" and term.name in "+-" and len(term.arguments) == 2:
        left, right = term.arguments
        if term.name == "+" and left.kind == "constant":
            left, right = right, left
        if re.fullmatch(r"-?\d{1,6}", right.name) and (time := as_time(left)):
            return time.shifted(int(right.name) * (1 if term.name == "+" else -1))
    return None


def coefficients(term: Term, times: Collection[str]) -> dict[str, int] | None:
    """How often each time variable is added in the term. None if it does more than add them."""
    if variables_in(term).isdisjoint(times):
        return {}
    if term.kind == "variable":
        return {term.name: 1}
    if term.kind != "operation" or term.name not in "+-":
        return None
    found: dict[str, int] = {}
    for position, operand in enumerate(term.arguments, start=1):
        sign = -1 if term.name == "-" and position == len(term.arguments) else 1
        if (inner := coefficients(operand, times)) is None:
            return None
        for name, count in inner.items():
            found[name] = found.get(name, 0) + sign * count
    return found


def time_variables(
    literals: Sequence[Literal], outer: Iterable[str] = (), outside: Iterable[str] = ()
) -> set[str]:
    """The times of the atoms, and the variables that only an equation with those gives a value.

    In an element of an aggregate, `outer` are the rule's times and `outside` all its variables.
    """
    times = {x.time.variable for x in literals if isinstance(x, Atom) and x.time} | set(outer)
    fixed = set(outside) - times
    closure(static_literals(literals, times), fixed)
    equations = [x for x in literals if isinstance(x, Comparison) and x.operator == "="]
    while fresh := [
        name
        for equation in equations
        for name in sorted(variables_in(equation) - times - fixed)
        if differences(equation, {*times, name})
    ]:
        times.add(fresh[0])
    return times


class Difference(NamedTuple):
    """`later - earlier OPERATOR amount`, where `earlier` is None for the time 0."""

    later: str
    earlier: str | None
    operator: str
    amount: Term

    def seen_from(self, name: str) -> Difference:
        """The same, with this one of its variables first."""
        if name == self.later:
            return self
        return Difference(name, self.later, MIRRORED[self.operator], operation("-", self.amount))


def differences(literal: Literal, times: Collection[str]) -> list[Difference]:
    """What a comparison of two times says. Empty for any other literal."""
    found = _linear(literal, times)
    return found if all(each.earlier for each in found) else []


def _linear(literal: Literal, times: Collection[str]) -> list[Difference]:
    if not isinstance(literal, Comparison):
        return []
    left, operator, right = literal.left, literal.operator, literal.right
    if left.name == "..":
        left, operator, right = right, MIRRORED[operator], left
    ranged = right.name == ".." and operator == "="
    found = []
    for relation, end in (
        zip((">=", "<="), right.arguments, strict=True) if ranged else [(operator, right)]
    ):
        gap = operation("-", left, end)
        counts = coefficients(gap, times) or {}
        names = sorted(counts, key=lambda name: -counts[name])
        if [counts[name] for name in names] not in ([1], [-1], [1, -1]):
            return []
        if counts[names[0]] < 0:
            found.append(Difference(names[0], None, MIRRORED[relation], _rest(left, end, times)))
        else:
            earlier = names[1] if names[1:] else None
            found.append(Difference(names[0], earlier, relation, _rest(end, left, times)))
    return found


def _rest(first: Term, second: Term, times: Collection[str]) -> Term:
    """`first - second` without the times. Arithmetic would hide a term that is no number."""
    bare = second.kind == "variable" and second.name in times
    return _without(first if bare else operation("-", first, second), times)


def _without(term: Term, times: Collection[str]) -> Term:
    return term.rewritten(substitution(dict.fromkeys(times, number(0))))


def bounds(
    static: Static, difference: Difference, around: Sequence[Literal]
) -> tuple[float, float]:
    """The least and the greatest value that the difference allows."""
    least, most = static.span(difference.amount, around)
    return {
        "<": (-math.inf, most - 1),
        "<=": (-math.inf, most),
        ">": (least + 1, math.inf),
        ">=": (least, math.inf),
        "=": (least, most),
        "!=": (-math.inf, math.inf),
    }[difference.operator]


def offsets(
    static: Static,
    literals: Sequence[Literal],
    times: Collection[str],
    known: dict[str, Offsets],
    around: Sequence[Literal],
) -> dict[str, Offsets]:
    """`known`, and the time variables that the literals keep within a fixed distance of those."""
    limits: dict[str, tuple[float, float]] = dict.fromkeys(times, (-math.inf, math.inf))
    limits.update(known)
    links = []
    for difference in (each for literal in literals for each in differences(literal, times)):
        low, high = bounds(static, difference, around)
        assert difference.earlier is not None
        links.append((difference.later, difference.earlier, low, high))
        links.append((difference.earlier, difference.later, -high, -low))
    for _ in times:
        for name, other, low, high in (link for link in links if link[0] not in known):
            (least, most), (first, last) = limits[name], limits[other]
            limits[name] = max(least, first + low), min(most, last + high)
    finite = {name: ends for name, ends in limits.items() if all(map(math.isfinite, ends))}
    return {name: (int(min(ends)), int(max(ends))) for name, ends in finite.items()}


def reads_clock(literal: Literal, times: Collection[str]) -> bool:
    """Whether a static literal depends on when something happens, not just on how long after."""
    uses_time = not is_dynamic(literal) and not variables_in(literal).isdisjoint(times)
    return uses_time and not differences(literal, times)


@dataclass(frozen=True)
class Clock:
    """What is read of the time repeats every `period` steps from `settled` on.

    No time before `earliest` is singled out.
    """

    settled: int = 0
    period: int = 1
    earliest: int = 0

    def __or__(self, other: Clock) -> Clock:
        period = math.lcm(self.period, other.period)
        if period > _LONGEST_PERIOD:
            raise Declined(f"it repeats only after more than {_LONGEST_PERIOD} steps")
        return Clock(max(self.settled, other.settled), period, min(self.earliest, other.earliest))

    def delayed(self, steps: int) -> Clock:
        return replace(self, settled=self.settled + max(steps, 0))

    @property
    def phases(self) -> int:
        return self.settled + self.period

    def phase(self, time: int) -> int:
        return time if time < self.settled else self.settled + (time - self.settled) % self.period


def clock_of(
    static: Static, literal: Literal, times: Collection[str], around: Sequence[Literal]
) -> Clock:
    """The clock that a static literal reads. `around` must not speak of the `times`."""
    clock = Clock()
    if (limits := _linear(literal, times)) and not any(each.earlier for each in limits):
        for limit in limits:
            clock |= _singling_out(*static.span(limit.amount, around))
        return clock
    columns = list(literal.terms)
    if isinstance(literal, Atom):
        for position, term in enumerate(literal.arguments):
            if (time := as_time(term)) and time.variable in times:
                own = [static.names.variable() for _ in literal.arguments]
                least, most = static.span(own[position], [Atom(literal.name, tuple(own))])
                clock |= _singling_out(least - time.offset, most - time.offset)
                columns.remove(term)
    for term in columns:
        for remainder in _remainders(term, times):
            clock |= _cycle(static, remainder, times, around)
    return clock


def _singling_out(least: int, most: int) -> Clock:
    return Clock(max(most + 1, 0), 1, min(least, 0))


def _remainders(term: Term, times: Collection[str]) -> Iterator[Term]:
    if variables_in(term).isdisjoint(times):
        return
    if term.kind == "variable":
        raise Declined("it computes with a time other than by adding, comparing or a remainder")
    if term.kind == "operation" and term.name == "\\":
        yield term
    else:
        for argument in term.arguments:
            yield from _remainders(argument, times)


def _cycle(static: Static, term: Term, times: Collection[str], around: Sequence[Literal]) -> Clock:
    """The clock of `(T + shift) \\ modulus` or of `((T + shift) / length) \\ modulus`."""
    inner, length = term.arguments
    if inner.kind == "operation" and inner.name == "/":
        inner, divisor = inner.arguments
        # Factors that are small by themselves cannot wrap round to a small product.
        if any(max(map(abs, static.span(x, around))) > _LONGEST_PERIOD for x in (divisor, length)):
            raise Declined(f"it repeats only after more than {_LONGEST_PERIOD} steps")
        length = operation("*", divisor, length)
    if list((coefficients(inner, times) or {}).values()) != [1] or variables_in(length) & {*times}:
        raise Declined("it takes a remainder of something other than one time")
    shift, _ = static.span(_without(inner, times), around)
    clock = Clock(max(-shift, 0))
    for value in static.numbers(length, around):
        clock |= Clock(period=abs(value) or 1)
    return clock
