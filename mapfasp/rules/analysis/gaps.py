"""Linear arithmetic on times: what a comparison says of them, and how far apart they can be."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

from mapfasp.rules.analysis.form import MIRRORED, Comparison, Gap, Literal, outermost, times_in
from mapfasp.rules.analysis.terms import Term, number, operation

# The least and the greatest number of steps by which one time is later than another.
Offsets: TypeAlias = tuple[int, int]


def coefficients(term: Term) -> dict[str, int] | None:
    """How often each time is added in the term. None if it does more than add them."""
    if term.kind == "time":
        return {term.name: 1}
    if term.kind != "operation" or term.name not in ("+", "-"):
        return None if times_in(term) else {}
    found: dict[str, int] = {}
    for position, operand in enumerate(term.arguments, start=1):
        sign = -1 if term.name == "-" and position == len(term.arguments) else 1
        if (inner := coefficients(operand)) is None:
            return None
        for name, count in inner.items():
            found[name] = found.get(name, 0) + sign * count
    return found


def at_time_0(term: Term) -> Term:
    return term.rewritten(lambda each: number(0) if each.kind == "time" else None)


def gaps_in(literal: Literal) -> list[Gap]:
    """Gaps that together say what a comparison does, or none. An `earlier` of "" is the time 0."""
    if not isinstance(literal, Comparison):
        return []
    left, operator, right = literal.left, literal.operator, literal.right
    if left.name == ".." or right.name == "|":
        left, operator, right = right, MIRRORED[operator], left
    ends = [(operator, right)]
    is_single = not times_in(right) and ".." not in left.operators | right.operators
    if left.name == "|" and operator in ("<", "<=") and is_single:
        (left,) = left.arguments
        ends.append((MIRRORED[operator], operation("-", right)))
    if right.name == ".." and operator == "=" and ".." not in left.operators:
        ends = list(zip((">=", "<="), right.arguments, strict=True))
    found = []
    for relation, end in ends:
        counts = coefficients(operation("-", left, end)) or {}
        names = sorted(counts, key=lambda name: -counts[name])
        if [counts[name] for name in names] not in ([1], [-1], [1, -1]):
            return []
        if counts[names[0]] < 0:
            found.append(Gap(names[0], "", MIRRORED[relation], _rest(left, end)))
        else:
            found.append(Gap(names[0], names[1] if names[1:] else "", relation, _rest(end, left)))
    return found


def with_gaps(literals: Iterable[Literal]) -> tuple[Literal, ...]:
    """The literals, with gaps in place of the comparisons of two times."""
    found: list[Literal] = []
    for literal in literals:
        gaps = gaps_in(literal)
        if any(gap.earlier for gap in gaps):
            found += (
                x if x.earlier else Comparison(x.terms[0], x.operator, x.amount) for x in gaps
            )
        else:
            found.append(literal)
    return tuple(found)


def _rest(first: Term, second: Term) -> Term:
    return at_time_0(first if second.kind == "time" else operation("-", first, second))


def offsets(
    literals: Sequence[Literal], known: dict[str, Offsets], span: Callable[[Term], Offsets]
) -> dict[str, Offsets]:
    """The offsets of the `known` times, and of those that gaps keep near them.

    `span` gives the least and the greatest value of a gap's amount.
    """
    unbounded = -math.inf, math.inf
    limits: dict[str, tuple[float, float]] = dict.fromkeys(
        times_in(*outermost(literals)), unbounded
    )
    limits.update(known)
    links = []
    for gap in (each for each in literals if isinstance(each, Gap)):
        least, most = span(gap.amount)
        low = {">": least + 1, ">=": least, "=": least}.get(gap.operator, -math.inf)
        high = {"<": most - 1, "<=": most, "=": most}.get(gap.operator, math.inf)
        links += [(gap.later, gap.earlier, low, high), (gap.earlier, gap.later, -high, -low)]
    for _ in limits:
        for name, other, low, high in (link for link in links if link[0] not in known):
            (lowest, highest), (first, last) = limits[name], limits[other]
            limits[name] = max(lowest, first + low), min(highest, last + high)
    finite = {name: ends for name, ends in sorted(limits.items()) if all(map(math.isfinite, ends))}
    return {name: (int(min(ends)), int(max(ends))) for name, ends in finite.items()}
