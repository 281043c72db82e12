"""Rewords rules so that each speaks of a few steps around one moment.

What a rule says of a moment far away becomes a helper that is carried along step by step: "once
before", "later on", or a tally. What it says of the whole path is asked when the path has ended.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from mapfasp.rules.analysis.binding import absorb, context, static_literals
from mapfasp.rules.analysis.facts import Facts
from mapfasp.rules.analysis.form import (
    NOT,
    Aggregate,
    Atom,
    Comparison,
    Element,
    Fluent,
    Gap,
    Literal,
    Rule,
    equality,
    find,
    outermost,
    times_in,
    variables_in,
)
from mapfasp.rules.analysis.gaps import Offsets, offsets
from mapfasp.rules.analysis.obstacles import CARRY_IT, FIXED_DISTANCE, PLAIN_WORDING, Declined
from mapfasp.rules.analysis.steps import is_step_atom
from mapfasp.rules.analysis.terms import Term, Time, as_time, number, operation, variable
from mapfasp.rules.language.statement import PLAN, Signature, Statement

# The heads of constraints: one is judged at every step, the other after the last.
# Each gets a number behind this name, so that one which looks ahead does not delay the others.
BROKEN, UNFINISHED = "__broken", "__unfinished"

_WHOLE_PATH = "asks at one moment about another that can be any distance away", FIXED_DISTANCE


@dataclass(frozen=True)
class LocalRule:
    """A rule about a few steps: all its times lie within `offsets` of the time of its head."""

    head: Fluent
    body: tuple[Literal, ...]
    offsets: dict[str, Offsets]
    owner: Term | None
    statement: Statement


@dataclass
class Stepwise:
    """Local rules, and `guesses`: pairs of predicates of which one holds at each time."""

    rules: list[LocalRule] = field(default_factory=list)
    guesses: list[tuple[Signature, Signature]] = field(default_factory=list)

    def extend(self, other: Stepwise) -> None:
        self.rules += other.rules
        self.guesses += other.guesses


def stepwise(facts: Facts, rule: Rule) -> Stepwise:
    end = Time(facts.names.variable().name)
    if isinstance(head := rule.head, Fluent):
        return Rewording(facts, rule).add(
            replace(head, time=head.time or end), rule.body, not head.time
        )
    for name in _latest_first(rule.body):
        with suppress(Declined):
            return Rewording(facts, rule).add(made(facts, BROKEN, Time(name)), rule.body)
    return Rewording(facts, rule).add(made(facts, UNFINISHED, end), rule.body, final=True)


def made(facts: Facts, stem: str, time: Time, arguments: Sequence[str] = ()) -> Fluent:
    """A fluent of a new predicate."""
    predicate = Signature(facts.names.predicate(stem.lstrip("_")), len(arguments) + 1)
    return Fluent(predicate, tuple(map(variable, arguments)), time)


@dataclass(frozen=True)
class _Scope:
    """What is known around a conjunction: the body of a rule, or an element of an aggregate."""

    near: dict[str, Offsets]
    statics: list[Literal]
    end: Time | None
    rule: Sequence[Literal]


class Rewording:
    def __init__(self, facts: Facts, rule: Rule) -> None:
        self._facts, self._rule, self._found = facts, rule, Stepwise()
        self._given = variables_in(rule.owner) if rule.owner else set()

    def add(self, head: Fluent, body: Sequence[Literal], final: bool = False) -> Stepwise:
        """Add the local rules that together mean `head :- body`, and return all that there are.

        A `final` rule is about the whole path, and is asked at the time of its head.
        """
        assert head.time is not None
        seen = {head.time.variable: (0, 0)}
        scope = _Scope(dict(seen), [], head.time if final else None, (head, *body))
        literals = self._conjunction(body, variables_in(head), scope, seen)
        self._found.rules.append(
            LocalRule(head, literals, seen, self._rule.owner, self._rule.statement)
        )
        return self._found

    def _conjunction(
        self,
        literals: Sequence[Literal],
        outside: set[str],
        outer: _Scope,
        seen: dict[str, Offsets],
    ) -> tuple[Literal, ...]:
        scope, rest = self._enter(literals, outer), list(literals)
        while far := sorted(times_in(*outermost(rest)).difference(scope.near)):
            rest = self._detach(rest, far[0], outside, scope, outer.statics)
        seen.update(scope.near)
        found = []
        for literal in rest:
            if isinstance(literal, Aggregate):
                others = [x for x in rest if x is not literal]
                known = outside | variables_in(*others, *outermost([literal]))
                literal = self._aggregate(literal, known, scope, seen)
            elif isinstance(literal, Fluent) and literal.time is None:
                if scope.end is None:
                    raise Declined(*_WHOLE_PATH)
                literal = replace(literal, time=scope.end)
            found.append(literal)
        return tuple(found)

    def _enter(self, literals: Sequence[Literal], outer: _Scope) -> _Scope:
        statics = [*outer.statics, *static_literals(literals)]
        near = offsets(literals, outer.near, lambda amount: self._facts.span(amount, statics))
        return replace(outer, near=near, statics=statics)

    def _detach(
        self,
        literals: list[Literal],
        far: str,
        outside: set[str],
        scope: _Scope,
        outer: list[Literal],
    ) -> list[Literal]:
        """The literals, with one new fluent in place of all that are about the time `far`."""
        own, times = {far}, times_in(*outermost(literals)).difference(scope.near)
        for _ in times:
            touching = [each for each in literals if times_in(each) & own]
            own |= times_in(*touching) & times
        group, links = _parted(touching, scope.near)
        pivot, later, when = _link(group, links, scope)
        rest = [each for each in literals if each not in touching]
        true = (x for x in group if isinstance(x, Atom | Fluent) and not x.sign)
        bound = variables_in(*true) - own - self._given
        # Facts about the places of the near steps stay with those, and keep their letters few.
        near = variables_in(*filter(is_step_atom, rest)) - bound - self._given
        statics = [each for each in static_literals(rest) if not variables_in(each) & near]
        group += absorb(statics, bound, self._given)
        rest = [each for each in rest if each not in group]
        shared = sorted((variables_in(*group) & (outside | variables_in(*rest))) - self._given)
        if own.intersection(shared):
            raise Declined("keeps a time as a value", CARRY_IT)
        group += context([*outer, *static_literals(rest)], shared, self._given)
        if later and (shared or not is_from_time_0(when, rest)):
            raise Declined(
                "looks ahead for more than whether something will happen", FIXED_DISTANCE
            )
        now = Time(pivot)
        fluent = self._later(group, now) if later else self._once(group, now, shared)
        return [*rest, replace(fluent, time=when)]

    def _once(self, group: list[Literal], now: Time, shared: list[str]) -> Fluent:
        """A fluent that is true at a time if the literals of `group` held then or earlier."""
        once = made(self._facts, "once", now, shared)
        self.add(once, group)
        self.add(once, [replace(once, time=now.shifted(-1))])
        return once

    def _later(self, group: list[Literal], now: Time) -> Fluent:
        """A fluent that is true at a time if the literals of `group` hold then or later.

        An automaton cannot know that yet. So it guesses "will" or "will not" at each step, and the
        rules added here reject a guess that turns out wrong.
        """
        stems, before = ("happens", "will", "will_not", BROKEN, UNFINISHED), now.shifted(-1)
        happens, yes, no, broken, unfinished = (made(self._facts, stem, now) for stem in stems)
        self.add(happens, group)
        self.add(broken, [no, happens])
        self.add(broken, [replace(no, time=before), yes])
        self.add(broken, [replace(yes, time=before), replace(happens, time=before, sign=NOT), no])
        self.add(unfinished, [yes])
        self._found.guesses.append((yes.predicate, no.predicate))
        return yes

    def _aggregate(
        self, aggregate: Aggregate, outside: set[str], scope: _Scope, seen: dict[str, Offsets]
    ) -> Literal:
        columns, far = set(), False
        for terms, literals in aggregate.elements:
            inner = self._enter(literals, scope)
            columns.add(timed := tuple(i for i, term in enumerate(terms) if times_in(term)))
            far |= not times_in(*terms) <= inner.near.keys()
            users = (x for x in find(Fluent, literals) if not x.predicate.name.startswith("__"))
            weighs = 0 in timed and aggregate.function != "#count"
            if weighs or not all(as_time(terms[i]) for i in timed) or len(columns) > 1:
                raise Declined("adds up or compares times in an aggregate", CARRY_IT)
            if any(find(Aggregate, literals)):
                raise Declined("has `not` with `_` for a time inside an aggregate", PLAIN_WORDING)
            if aggregate.function.startswith("#sum") and terms and any(users):
                # This declines weights that are large enough for the sum to wrap round.
                self._facts.span(terms[0], inner.statics)
        if far:
            return self._tally(aggregate, outside, scope, columns.pop())
        elements = tuple(
            Element(terms, self._conjunction(literals, outside | variables_in(*terms), scope, seen))
            for terms, literals in aggregate.elements
        )
        return replace(aggregate, elements=elements)

    def _tally(
        self, aggregate: Aggregate, outside: set[str], scope: _Scope, columns: tuple[int, ...]
    ) -> Literal:
        """An aggregate over all times so far, as a reading of a counter that is carried along.

        The counter stops just past the highest guard, so that it has finitely many values.
        """
        facts = self._facts
        now, before, step, total, amount = (facts.names.variable() for _ in range(5))
        elements, moments = [], set()
        for terms, literals in aggregate.elements:
            own, inner = terms[columns[0]], self._enter(literals, scope)
            if columns[1:] or own.kind != "time" or own.name in inner.near:
                raise Declined("counts over pairs of times, or over near and far ones", CARRY_IT)
            kept, links = _parted(literals, scope.near)
            pivot, later, when = _link(kept, links, scope)
            negative = aggregate.function != "#count" and facts.span(terms[0], inner.statics)[0] < 0
            if later or negative or (links and pivot != own.name):
                raise Declined("counts ahead, or with negative weights", CARRY_IT)
            moments.add(when)
            others = tuple(number(0) if term == own else term for term in terms)
            elements.append(Element(others, (*kept, Gap(own.name, now.name, "=", number(0)))))
        if len(moments) > 1 or aggregate.function in ("#min", "#max"):
            raise Declined("takes an extreme over time, or mixes spans of time", CARRY_IT)
        increment = Aggregate(aggregate.function, tuple(elements), (("=", step),))
        shared = sorted((variables_in(increment) & outside) - self._given)
        tally = made(facts, "tally", Time(now.name), [*shared, total.name])

        def reading(time: Time, guards: tuple[tuple[str, Term], ...], sign: str = "") -> Aggregate:
            so_far = Fluent(tally.predicate, (*tally.arguments[:-1], amount), time)
            return Aggregate("#sum", (Element((amount,), (so_far,)),), guards, sign)

        ends = (operation("+", before, step), number(self._highest_guard(aggregate, scope) + 1))
        body = [
            *context(scope.statics, shared, self._given),
            reading(Time(now.name, -1), (("=", before),)),
            increment,
            Aggregate("#min", tuple(Element((end,), ()) for end in ends), (("=", total),)),
            Comparison(total, ">", number(0)),
        ]
        self.add(tally, body)
        return reading(moments.pop(), aggregate.guards, aggregate.sign)

    def _highest_guard(self, aggregate: Aggregate, scope: _Scope) -> int:
        limits = []
        for _, guard in aggregate.guards:
            uses = [x for x in scope.rule if guard.name in variables_in(x) and x is not aggregate]
            compared = [x for x in uses if isinstance(x, Comparison) and x.operator != "="]
            sides = [x.right if x.left == guard else x.left for x in compared if guard in x.terms]
            limits += sides if uses and len(sides) == len(uses) else [guard]
        return max([0, *(self._facts.span(limit, scope.statics)[1] for limit in limits)])


def _parted(literals: Sequence[Literal], near: Collection[str]) -> tuple[list[Literal], list[Gap]]:
    """The literals that have no `near` time, and the gaps that link them to one."""
    links = [
        each for each in literals if isinstance(each, Gap) and times_in(each).intersection(near)
    ]
    group = [each for each in literals if each not in links]
    if times_in(*group).intersection(near):
        raise Declined(
            "has a literal about two times that can be any distance apart", FIXED_DISTANCE
        )
    return group, links


def _link(group: list[Literal], links: list[Gap], scope: _Scope) -> tuple[str, bool, Time]:
    """How far literals relate to the present: their time variable, a direction and a near time.

    The direction is True if they hold at or after the near time, and False for at or before.
    """
    if not links:
        if scope.end is None:
            raise Declined(*_WHOLE_PATH)
        return _latest_first(group)[0], False, scope.end
    link = links[0].reversed() if links[0].later in scope.near else links[0]
    steps = link.amount.integer
    if links[1:] or link.operator in ("=", "!=") or steps is None or link.later in scope.near:
        raise Declined(
            "relates two times that can be any distance apart, other than by one `<`",
            FIXED_DISTANCE,
        )
    steps += {"<": -1, ">": 1}.get(link.operator, 0)
    return link.later, link.operator.startswith(">"), Time(link.earlier, steps)


def _latest_first(literals: Sequence[Literal]) -> list[str]:
    """The times, with those first that are said to be later than others."""
    gaps = [each for each in literals if isinstance(each, Gap) and each.operator[0] in "<>"]
    earlier = [gap.later if gap.operator[0] == "<" else gap.earlier for gap in gaps]
    return sorted(sorted(times_in(*outermost(literals))), key=earlier.count)


def is_from_time_0(time: Time, literals: Sequence[Literal]) -> bool:
    """Whether the literals make sure that this time is not negative."""
    own = Time(time.variable).term
    fixed = (x.right for x in literals if isinstance(x, Comparison) and x == equality(own, x.right))
    true = (
        x.time for x in literals if isinstance(x, Fluent) and x.predicate in PLAN and not x.sign
    )
    least = [x.integer for x in fixed] + [-x.offset for x in true if x and x.variable == own.name]
    return any(value is not None and value + time.offset >= 0 for value in least)
