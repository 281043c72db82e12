"""The literals of a body. Each function adds one to a scope, with whatever binds its terms."""

from __future__ import annotations

from collections.abc import Callable

from mapfasp.generators.tiny.rule_text.composed.scope import RELATIONS, Scope
from mapfasp.generators.tiny.rule_text.composed.vocabulary import (
    AT,
    BUILT_IN_HELPERS,
    INSTANCE_FACTS,
    MOVE,
    SORTS,
    TIME,
    Predicate,
    Sort,
)

_CLOCK_READINGS = (
    "{time} {relation} {instant}",
    "{time} {relation} {instant}",
    "{time}+{n} {relation} {instant}",
    "{time} = {instant}..{instant}+{n}",
    "{time} \\ {period} {relation} {n}",
    "({time}+{n}) \\ {period} = 0",
    "({time}/{period}) \\ 2 = {n}",
)


def add_event(scope: Scope) -> None:
    """Add a positive atom that depends on the plan."""
    scope.literals.append(scope.atom(_dynamic_predicate(scope), binds=True))


def add_literal(scope: Scope) -> None:
    """Add a literal of any kind that may stand in this scope."""
    kinds = _IN_AN_ELEMENT if scope.outer else _IN_A_BODY
    scope.random.choices(list(kinds), list(kinds.values()))[0](scope)


def add_timetable_literal(scope: Scope) -> None:
    """Add a literal that reads the time and the facts, but no agent's path."""
    scope.random.choice((_clock_reading, _clock_reading, _clock_reading, _static_atom))(scope)


def _dynamic_predicate(scope: Scope) -> Predicate:
    vocabulary = scope.vocabulary
    fitting = [h for h in vocabulary.helpers if h.owner in (None, *scope.known["agent"])]
    if fitting and vocabulary.chance(0.08):
        return scope.random.choice(fitting)
    return scope.random.choice(BUILT_IN_HELPERS if vocabulary.chance(0.03) else (AT, MOVE))


def _sign(scope: Scope, negative: float) -> str:
    if scope.vocabulary.uses("double negation"):
        return "not not "
    return "not " * scope.vocabulary.chance(negative)


def add_atom(scope: Scope, predicate: Predicate, negative: float = 0.4) -> None:
    """Add an atom of this predicate. `negative` is the chance of a `not` before it."""
    sign = _sign(scope, negative)
    scope.literals.append(sign + (atom := scope.atom(predicate, binds=not sign)))
    if atom[0] == "-" and scope.vocabulary.chance(0.5):
        scope.literals.append(f"not {atom[1:]}")


def _dynamic_atom(scope: Scope) -> None:
    predicate = TIME if scope.vocabulary.chance(0.06) else _dynamic_predicate(scope)
    add_atom(scope, predicate, negative=0.5)


def _static_predicate(scope: Scope) -> Predicate:
    if scope.vocabulary.chance(0.3):
        return scope.random.choice(INSTANCE_FACTS)
    return scope.vocabulary.table(tuple(scope.key_sorts()) or (scope.random.choice(SORTS),))


def _static_atom(scope: Scope) -> None:
    add_atom(scope, _static_predicate(scope))


def _clock_reading(scope: Scope) -> None:
    reading = scope.random.choice(_CLOCK_READINGS)
    text = reading.format(
        time=scope.some("time"),
        relation=scope.random.choice(RELATIONS),
        instant=scope.number("time") if "{instant}" in reading else "",
        n=scope.number() if "{n}" in reading else "",
        period=scope.number() if "{period}" in reading and scope.vocabulary.chance(0.3) else "2",
    )
    scope.literals.append(_sign(scope, 0.1) + text)


def _comparison_text(scope: Scope) -> str:
    sort = scope.random.choice([each for each in SORTS if scope.known[each]] or SORTS)
    left = scope.some(sort)
    others = [term for term in scope.known[sort] if term != left]
    if sort in ("number", "time"):
        right = scope.random.choice([*others, scope.number(sort)])
    else:
        right = scope.random.choice([*others, scope.vocabulary.constant(sort)])
    return f"{left} {scope.random.choice(RELATIONS)} {right}"


def _comparison(scope: Scope) -> None:
    scope.literals.append(_sign(scope, 0.1) + _comparison_text(scope))


def _element(outer: Scope, sort: Sort, over_events: bool) -> tuple[Scope, str]:
    """The condition of an element, and the local variable of that sort which it binds."""
    agents = len(outer.known["agent"]) + 1 if sort == "agent" else outer.agents
    inner = Scope(outer.vocabulary, agents, outer)
    if not over_events:
        local = inner.from_table(sort) if sort in ("vertex", "number") else inner.from_domain(sort)
    else:
        local = inner.variable(sort)
        predicate = _dynamic_predicate(inner)
        predicate = predicate if sort in predicate.sorts else AT
        position = inner.random.choice([i for i, s in enumerate(predicate.sorts) if s == sort])
        terms = [
            local if index == position else inner.term(each, binds=True, anonymous=True)
            for index, each in enumerate(predicate.sorts)
        ]
        inner.reads.append(predicate)
        inner.literals.append(predicate.atom(terms))
    if sort == "time" and outer.known[sort] and outer.vocabulary.chance(0.7):
        inner.link(local, outer.known[sort][0])
    if sort == "agent" and outer.known[sort] and outer.vocabulary.chance(0.6):
        inner.literals.append(f"{local} != {outer.known[sort][0]}")
    for _ in range(inner.random.choice((0, 1, 1, 1) if over_events else (0, 0, 0, 1))):
        add_literal(inner)
    return inner, local


def _subject(scope: Scope) -> Sort:
    """The sort that an aggregate ranges over. This binds the aggregate's global variables."""
    sort: Sort = "agent" if scope.agents > 1 else scope.random.choice(("time", "time", "vertex"))
    shared: dict[Sort, float] = {"agent": 1} if scope.agents == 1 else {"time": 0.95, "vertex": 0.4}
    for each, chance in shared.items():
        if scope.vocabulary.chance(chance):
            scope.some(each)
    return sort


def add_aggregate(scope: Scope) -> None:
    random, vocabulary = scope.random, scope.vocabulary
    function = random.choice(["#count"] * 12 + ["#sum", "#sum", "#sum+", "#min", "#max"])
    sort, elements = _subject(scope), []
    for _ in range(random.choice((1, 1, 1, 1, 1, 1, 2))):
        inner, local = _element(scope, sort, over_events=True)
        terms = [local, *([inner.some(random.choice(SORTS))] if vocabulary.chance(0.1) else [])]
        if function.startswith("#sum") or (function != "#count" and sort != "time"):
            terms.insert(0, inner.number())
        elements.append(f"{','.join(terms)} : {', '.join(inner.literals)}")
    aggregate = f"{function}{{ {'; '.join(elements)} }}"
    bound = scope.number() if vocabulary.chance(0.3) else "1"
    relation = random.choice(
        RELATIONS if vocabulary.chance(0.15 if sort == "agent" else 0.5) else (">", ">", ">=")
    )
    if vocabulary.chance(0.08):
        value = scope.variable("number")
        # Nothing else may read it, since an atom that did could be what binds the elements.
        scope.known["number"].remove(value)
        scope.literals += [f"{value} = {aggregate}", f"{value} {relation} {bound}"]
    else:
        sides = (bound, aggregate) if vocabulary.chance(0.1) else (aggregate, bound)
        scope.literals.append(_sign(scope, 0.1) + f" {relation} ".join(sides))


def _conditional(scope: Scope) -> None:
    vocabulary, sort = scope.vocabulary, _subject(scope)
    if vocabulary.chance(0.5):
        sort = "number"
    if sort != "time" and vocabulary.chance(0.8):
        scope.some("time")
    inner, _ = _element(scope, sort, over_events=sort != "number" and vocabulary.chance(0.3))
    if vocabulary.chance(0.15):
        claim = _comparison_text(inner)
    else:
        predicate = (_static_predicate if vocabulary.chance(0.15) else _dynamic_predicate)(inner)
        claim = _sign(inner, 0.4) + inner.atom(predicate, binds=False)
    scope.literals.append(f"{claim} : {', '.join(inner.literals)}")


_IN_AN_ELEMENT: dict[Callable[[Scope], None], int] = {
    _dynamic_atom: 9,
    _clock_reading: 4,
    _static_atom: 3,
    _comparison: 2,
}
_IN_A_BODY = _IN_AN_ELEMENT | {add_aggregate: 2, _conditional: 4}
