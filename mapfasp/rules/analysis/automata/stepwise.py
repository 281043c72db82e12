"""Rewords rules about one agent so that each speaks of a few steps around one moment.

What a rule says of a moment far away becomes a helper that is carried along step by step: "once
before", "later on", or a tally. What it says of the whole path is asked when the path has ended.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from mapfasp.rules.analysis.binding import absorb, context, equality, static_literals
from mapfasp.rules.analysis.static import Static
from mapfasp.rules.analysis.terms import (
    NOT,
    Aggregate,
    Atom,
    Comparison,
    Declined,
    Element,
    Literal,
    Rule,
    Term,
    Time,
    atoms_in,
    global_variables,
    number,
    operation,
    variable,
    variables_in,
)
from mapfasp.rules.analysis.timing import Offsets, as_time, differences, offsets, time_variables
from mapfasp.rules.language.statement import PLAN, Statement

# The heads of constraints: one is judged at every step, the other after the last.
# Each gets a number behind this name, so that one which looks ahead does not delay the others.
BROKEN, UNFINISHED = "__broken", "__unfinished"


@dataclass(frozen=True)
class LocalRule:
    """All its time variables lie within `offsets` of the head's."""

    head: Atom
    body: tuple[Literal, ...]
    offsets: dict[str, Offsets]
    owner: Term | None
    statement: Statement


@dataclass
class Stepwise:
    """`guesses` are pairs of predicates, of which one holds at each time. Rules check which."""

    rules: list[LocalRule] = field(default_factory=list)
    guesses: list[tuple[str, str]] = field(default_factory=list)

    def extend(self, other: Stepwise) -> None:
        self.rules += other.rules
        self.guesses += other.guesses


def stepwise(static: Static, rule: Rule, owner: Term | None) -> Stepwise:
    rewording = Rewording(static, rule.statement, owner)
    if rule.head is not None and rule.head.time is not None:
        return rewording.add(rule.head, rule.body)
    end = Time(static.names.variable().name)
    if rule.head is not None:
        return rewording.add(replace(rule.head, time=end), rule.body, final=True)
    for name in _latest_first(rule.body):
        try:
            broken = flag(static, BROKEN, name)
            return Rewording(static, rule.statement, owner).add(broken, rule.body)
        except Declined:
            continue
    return rewording.add(flag(static, UNFINISHED, end.variable), rule.body, final=True)


@dataclass(frozen=True)
class _Scope:
    """What is known around a conjunction: the body of a rule, or an element of an aggregate."""

    near: dict[str, Offsets]
    statics: list[Literal]
    end: Time | None
    head: Atom
    outermost: Sequence[Literal]


class Rewording:
    def __init__(self, static: Static, statement: Statement, owner: Term | None) -> None:
        self._static = static
        self._statement = statement
        self._owner = owner
        self._given = variables_in(owner) if owner else set()
        self._found = Stepwise()

    def add(self, head: Atom, body: Sequence[Literal], final: bool = False) -> Stepwise:
        """A `final` rule is about the whole path, and is asked at the time of its head."""
        assert head.time is not None
        seen = {head.time.variable: (0, 0)}
        scope = _Scope(dict(seen), [], head.time if final else None, head, body)
        literals = self._conjunction(body, variables_in(head), scope, seen)
        self._found.rules.append(LocalRule(head, literals, seen, self._owner, self._statement))
        return self._found

    def _conjunction(
        self,
        literals: Sequence[Literal],
        outside: set[str],
        scope: _Scope,
        seen: dict[str, Offsets],
    ) -> tuple[Literal, ...]:
        times, inner = self._enter(literals, scope)
        rest = list(literals)
        while far := sorted((times & variables_in(*rest)).difference(inner.near)):
            group, links = _far_group(rest, far[0], times, inner.near)
            rest = [each for each in rest if each not in group and each not in links]
            rest = self._detach(group, links, rest, outside, times, inner, scope.statics)
        seen.update(inner.near)
        found = []
        for literal in rest:
            if isinstance(literal, Aggregate):
                others = [x for x in rest if x is not literal]
                known = outside | variables_in(*others, *(term for _, term in literal.guards))
                literal = self._aggregate(literal, known, inner, seen)
            elif isinstance(literal, Atom) and literal.dynamic and literal.time is None:
                if scope.end is None:
                    raise Declined("it asks about the whole path at one moment")
                literal = replace(literal, time=scope.end)
            found.append(literal)
        return tuple(found)

    def _enter(self, literals: Sequence[Literal], scope: _Scope) -> tuple[set[str], _Scope]:
        outside = () if literals is scope.outermost else global_variables(scope.outermost)
        times = time_variables(literals, scope.near, outside)
        statics = [*scope.statics, *static_literals(literals, times)]
        near = offsets(self._static, literals, times, scope.near, statics)
        return times, replace(scope, near=near, statics=statics)

    def _detach(
        self,
        group: list[Literal],
        links: list[Literal],
        rest: list[Literal],
        outside: set[str],
        times: set[str],
        scope: _Scope,
        outer: list[Literal],
    ) -> list[Literal]:
        """`rest`, and an atom that stands for the group of literals about a moment far away."""
        own = times & variables_in(*group)
        pivot, later, when = self._link(group, links, times, scope)
        bound = variables_in(*filter(_binds, group)) - own - self._given
        taken = absorb(static_literals(rest, times), bound, self._given)
        rest = [each for each in rest if each not in taken]
        group = [*group, *taken]
        needed = outside | variables_in(*rest)
        if own & needed:
            raise Declined("it keeps a time as a value")
        shared = sorted((variables_in(*group) & needed) - self._given)
        around = [*outer, *static_literals(rest, times)]
        group += context(around, shared, self._given)
        if later and (shared or not is_from_time_0(when, rest)):
            raise Declined("it looks ahead for more than whether something will happen")
        name = self._later(group, pivot) if later else self._once(group, pivot, shared)
        return [*rest, Atom(name, tuple(map(variable, shared)), dynamic=True, time=when)]

    def _link(
        self, group: list[Literal], links: list[Literal], times: set[str], scope: _Scope
    ) -> tuple[str, bool, Time]:
        """The group's moment, whether it is at or after a near time or at or before, and that."""
        if not links:
            if scope.end is None:
                raise Declined("it asks about the whole path at one moment")
            own = [name for name in _latest_first(group) if name in times]
            return own[0], False, scope.end
        link, *more = (each for literal in links for each in differences(literal, times))
        assert link.earlier is not None
        link = link.seen_from(link.earlier if link.later in scope.near else link.later)
        least, most = self._static.span(link.amount, scope.statics)
        if more or link.operator in ("=", "!=") or variables_in(link.amount) or least != most:
            raise Declined("it relates two times that can be any distance apart")
        assert link.earlier is not None
        shift = {"<": -1, ">": 1}.get(link.operator, 0)
        return link.later, link.operator.startswith(">"), Time(link.earlier, least + shift)

    def _once(self, group: list[Literal], pivot: str, shared: list[str]) -> str:
        name, now = self._static.names.predicate("once"), Time(pivot)
        head = Atom(name, tuple(map(variable, shared)), dynamic=True, time=now)
        self.add(head, group)
        self.add(head, [replace(head, time=now.shifted(-1))])
        return name

    def _later(self, group: list[Literal], pivot: str) -> str:
        """The future is guessed at each step, and a wrong guess breaks a constraint."""
        happens, yes, no = map(self._static.names.predicate, ("happens", "will", "will_not"))

        def atom(name: str, offset: int = 0, sign: str = "") -> Atom:
            return Atom(name, (), sign, True, Time(pivot, offset))

        broken = flag(self._static, BROKEN, pivot)
        self.add(atom(happens), group)
        self.add(broken, [atom(no), atom(happens)])
        self.add(broken, [atom(no, -1), atom(yes)])
        self.add(broken, [atom(yes, -1), atom(happens, -1, NOT), atom(no)])
        self.add(flag(self._static, UNFINISHED, pivot), [atom(yes)])
        self._found.guesses.append((yes, no))
        return yes

    def _aggregate(
        self, aggregate: Aggregate, outside: set[str], scope: _Scope, seen: dict[str, Offsets]
    ) -> Literal:
        columns, far = set(), False
        for terms, literals in aggregate.elements:
            times, inner = self._enter(literals, scope)
            timed = [i for i, term in enumerate(terms) if variables_in(term) & times]
            columns.add(tuple(timed))
            far |= not (variables_in(*terms) & times) <= inner.near.keys()
            users = (x for x in atoms_in(literals) if x.dynamic and not x.name.startswith("__"))
            if aggregate.function.startswith("#sum") and terms and any(users):
                # This refuses weights that are large enough for the sum to wrap round.
                self._static.span(terms[0], inner.statics)
            weighs = 0 in timed and aggregate.function != "#count"
            if weighs or not all(as_time(terms[i]) for i in timed) or len(columns) > 1:
                raise Declined("it adds up or compares times in an aggregate")
        if far:
            return self._tally(aggregate, outside, scope, next(iter(columns)))
        elements = tuple(
            Element(terms, self._conjunction(literals, outside | variables_in(*terms), scope, seen))
            for terms, literals in aggregate.elements
        )
        return replace(aggregate, elements=elements)

    def _tally(
        self, aggregate: Aggregate, outside: set[str], scope: _Scope, columns: tuple[int, ...]
    ) -> Literal:
        """A count or a sum over the times so far, which stops just past its highest guard."""
        names = self._static.names
        now, before, step, total, amount = (names.variable() for _ in range(5))
        elements, moments = [], set()
        for terms, literals in aggregate.elements:
            times, inner = self._enter(literals, scope)
            own = terms[columns[0]]
            links = [x for x in literals if variables_in(x) & scope.near.keys()]
            kept = [x for x in literals if x not in links]
            if (
                not all(differences(x, times) for x in links)
                or columns[1:]
                or own.kind != "variable"
            ):
                raise Declined("it counts over pairs of times")
            pivot, later, when = self._link(kept, links, times, scope)
            weighted = aggregate.function != "#count"
            negative = weighted and self._static.span(terms[0], inner.statics)[0] < 0
            if later or negative or (links and pivot != own.name):
                raise Declined("it counts ahead, or with negative weights")
            moments.add(when)
            others = tuple(number(0) if term == own else term for term in terms)
            elements.append(Element(others, (*kept, equality(own, now))))
        if len(moments) > 1 or aggregate.function in ("#min", "#max"):
            raise Declined("it takes an extreme over time, or mixes spans of time")
        increment = Aggregate(aggregate.function, tuple(elements), (("=", step),))
        shared = sorted((variables_in(increment) & outside) - self._given)
        name = names.predicate("tally")

        def tally(value: Term, time: Time) -> Atom:
            return Atom(name, (*map(variable, shared), value), dynamic=True, time=time)

        def reading(time: Time, guards: tuple[tuple[str, Term], ...], sign: str = "") -> Aggregate:
            return Aggregate("#sum", (Element((amount,), (tally(amount, time),)),), guards, sign)

        ends = (operation("+", before, step), number(self._highest_guard(aggregate, scope) + 1))
        body = [
            *context(scope.statics, shared, self._given),
            reading(Time(now.name, -1), (("=", before),)),
            increment,
            Aggregate("#min", tuple(Element((end,), ()) for end in ends), (("=", total),)),
            Comparison(total, ">", number(0)),
        ]
        self.add(tally(total, Time(now.name)), body)
        return reading(moments.pop(), aggregate.guards, aggregate.sign)

    def _highest_guard(self, aggregate: Aggregate, scope: _Scope) -> int:
        limits = []
        for _, guard in aggregate.guards:
            uses = [
                x
                for x in (scope.head, *scope.outermost)
                if guard.name in variables_in(x) and x != aggregate
            ]
            compared = [x for x in uses if isinstance(x, Comparison) and x.operator != "="]
            sides = [x.right if x.left == guard else x.left for x in compared if guard in x.terms]
            assigned = uses and len(sides) == len(uses)
            limits += sides if assigned else [guard]
        return max([0, *(self._static.span(limit, scope.statics)[1] for limit in limits)])


def flag(static: Static, name: str, time: str) -> Atom:
    return Atom(static.names.predicate(name.lstrip("_")), dynamic=True, time=Time(time))


def _binds(literal: Literal) -> bool:
    return isinstance(literal, Atom) and not literal.sign


def _latest_first(literals: Sequence[Literal]) -> list[str]:
    """The time variables, with those first that are said to be later than others."""
    times = time_variables(literals)
    rank = dict.fromkeys(sorted(times), 0)
    for difference in (each for literal in literals for each in differences(literal, times)):
        if difference.operator[0] in "<>":
            earlier = difference.later if difference.operator[0] == "<" else difference.earlier
            assert earlier is not None
            rank[earlier] += 1
    return sorted(rank, key=rank.__getitem__)


def _far_group(
    literals: Sequence[Literal], first: str, times: set[str], near: Collection[str]
) -> tuple[list[Literal], list[Literal]]:
    """The literals about a far time and those tied to it, and the comparisons with near times."""
    own = {first}
    for _ in times:
        touching = [each for each in literals if variables_in(each) & own]
        own |= (variables_in(*touching) & times).difference(near)
    links = [each for each in touching if not variables_in(each).isdisjoint(near)]
    if not all(differences(link, times) for link in links):
        raise Declined("it relates two times that can be any distance apart")
    return [each for each in touching if each not in links], links


def is_from_time_0(time: Time, literals: Sequence[Literal]) -> bool:
    """Whether the literals make sure that this time is not negative. Nothing is guessed there."""
    constants = (
        x.right
        for x in literals
        if isinstance(x, Comparison) and x.operator == "=" and x.left == time.term
    )
    return any(term.name.isdigit() for term in constants) or any(
        atom.signature in PLAN
        and atom.time is not None
        and atom.time.variable == time.variable
        and atom.time.offset <= time.offset
        for atom in atoms_in(filter(_binds, literals))
    )
