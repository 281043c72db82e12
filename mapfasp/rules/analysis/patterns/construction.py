"""The way from a constraint to its patterns."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache

import numpy as np

from mapfasp.rules.analysis.binding import absorb, closure, connected, equality
from mapfasp.rules.analysis.evaluation import show, shown
from mapfasp.rules.analysis.patterns.pattern import Claims, Pattern
from mapfasp.rules.analysis.patterns.shape import Shape, bound_by, shape_of, without
from mapfasp.rules.analysis.patterns.tables import Tables
from mapfasp.rules.analysis.patterns.unfolding import Unfolding
from mapfasp.rules.analysis.predicates import Predicates
from mapfasp.rules.analysis.static import Static
from mapfasp.rules.analysis.steps import StepTable
from mapfasp.rules.analysis.terms import (
    Aggregate,
    Comparison,
    Declined,
    Literal,
    Rule,
    Term,
    blaming,
    number,
    operation,
    tuple_of,
    variable,
    variables_in,
)
from mapfasp.rules.analysis.timetables import Timetables
from mapfasp.rules.language.statement import Statement

# Up to this size, it is affordable to try every vertex with every other.
_SMALL_MAP = 2500
_LIMIT = "__Limit'"
_NEVER = 2**40


def patterns_of(
    static: Static, predicates: Predicates, steps: StepTable, constraint: Statement
) -> list[Pattern]:
    """Raises `Declined` unless it is about one step, two steps, or a count of agents."""
    timetables = Timetables(static, predicates)
    with blaming(constraint):
        cases = Unfolding(predicates, static.names).cases(predicates.rule(constraint))
        rules = [timetables.consulted(predicates.timed(case)) for case in cases]
        builders = [_Builder(static, steps, timetables, rule) for rule in rules]
        return [pattern for builder in builders if (pattern := builder.build()) is not None]


class _Builder:
    def __init__(
        self, static: Static, steps: StepTable, timetables: Timetables, rule: Rule
    ) -> None:
        self._static = static
        self._steps = steps
        self._clocks = timetables.clocks
        self._statement = rule.statement
        self._shape = shape = shape_of(static, rule.body)
        if len(shape.groups) + len(shape.aggregates) not in (1, 2) or len(shape.aggregates) > 1:
            raise Declined("it is about more than two steps, or about none")

    def build(self) -> Pattern | None:
        """None if nothing can break it."""
        return (
            self._count(*self._shape.aggregates) if self._shape.aggregates else self._steps_alone()
        )

    def _steps_alone(self) -> Pattern | None:
        shape = self._shape
        owners = [owner for owner, _ in shape.groups]
        given = variables_in(*owners)
        timing = variables_in(*shape.differences, *shape.clocks)
        places = set().union(*(group.variables for _, group in shape.groups))
        placed = connected(shape.statics, places | timing, given)
        related = self._agents(owners, without(shape.statics, placed))
        if not related:
            return None
        (owner, group), *second = shape.groups
        own = placed
        if second:
            strangers = given - variables_in(owner)
            candidates = [each for each in placed if not variables_in(each) & strangers]
            bound = bound_by(group)
            own = absorb(candidates, bound, given)
            if strangers:
                personal = [x for x in without(candidates, own) if variables_in(x) & given]
                own += closure(personal, bound := bound | given)
                own += absorb(without(candidates, own), bound - given, given)
        rest = without(placed, own)
        known = group.variables | variables_in(*own)
        wanted = variables_in(*shape.clocks) - shape.offsets.keys()
        later = variables_in(*rest, *shape.differences).union(*(g.variables for _, g in second))
        shared = (known & (wanted | later if second else wanted)) - given
        if (
            (wanted - shared)
            or (places & given)
            or (second and variables_in(*rest) & (given - variables_in(second[0][0])))
        ):
            raise Declined("it mixes conditions on agents with conditions on places and times")
        tables = Tables(self._static, self._steps, tuple_of(sorted(shared)))
        start = [equality(variable(shape.main), number(-group.time.offset))]
        roles = [
            tables.ask(
                owner, group, own + (start if second else shape.timing(group)), shape.main, True
            )
        ]
        for owner, group in second:
            bound = bound_by(group) | given
            closure(rest, bound)
            if not shared <= bound and self._static.instance.graph.size > _SMALL_MAP:
                raise Declined("it compares coordinates, which pairs every vertex with every other")
            roles.append(tables.ask(owner, group, rest + shape.timing(group), shape.main, False))
        tables.ground()
        clock, active = tables.schedule(shape, self._clocks)
        claims = list(map(tables.claims, roles))
        needs = _hull(shape.needs())
        if not tables.resources:
            return None
        return Pattern(
            self._statement,
            len(tables.resources),
            claims,
            frozenset(related),
            needs=needs,
            clock=clock,
            active=active,
        )

    def _count(self, aggregate: Aggregate) -> Pattern | None:
        shape = self._shape
        anchors = variables_in(*(owner for owner, _ in shape.groups))
        outside = variables_in(*shape.statics).union(*(g.variables for _, g in shape.groups))
        if (
            shape.differences
            or anchors & variables_in(*shape.clocks).union(*(g.variables for _, g in shape.groups))
            or len(anchors) < len(shape.groups)
        ):
            raise Declined("it has a count beside a named agent, or beside a second time")
        elements = [
            _Element(self._static, shape, aggregate, index, anchors, outside)
            for index in range(len(aggregate.elements))
        ]
        if len({(each.position, each.aloof) for each in elements}) != 1:
            raise Declined("the elements of its count name the agent in different ways")
        if variables_in(limit := _limit(aggregate)) & shape.offsets.keys():
            raise Declined("it compares a time with an aggregate")
        statics = [*shape.statics, equality(variable(_LIMIT), limit)]
        inside = variables_in(*(x for e in aggregate.elements for x in e.literals), *shape.clocks)
        tables = Tables(
            self._static, self._steps, tuple_of([_LIMIT, *sorted(outside & inside - anchors)])
        )
        if not shape.groups:
            tables.define_resources(statics)
        anchor = [
            tables.ask(o, g, statics + shape.timing(g), shape.main, True) for o, g in shape.groups
        ]
        asked = [tables.ask(e.owner, e.group, e.conditions, shape.main, False) for e in elements]
        weighed = [self._weights(each) for each in elements]
        tables.ground()
        if not tables.resources:
            return None
        union = cache(_union)
        counted, weights = [], []
        for agent, own in enumerate(zip(*map(tables.claims, asked), strict=True)):
            parts = [(x, w[agent]) for x, w in zip(own, weighed, strict=True) if x and w.get(agent)]
            counted.append(union(*(claims for claims, _ in parts)))
            weights.append(min((weight for _, weight in parts), default=0))
        limits = [re.match(r"\((-?\d+),", resource) for resource in tables.resources]
        clock, active = tables.schedule(shape, self._clocks)
        return Pattern(
            self._statement,
            len(tables.resources),
            [counted, *map(tables.claims, anchor)],
            limits=np.array([int(found[1]) if found else _NEVER for found in limits]),
            weights=weights,
            aloof=elements[0].aloof,
            needs=_hull([*shape.needs(), *(end for each in elements for end in each.needs)]),
            clock=clock,
            active=active,
        )

    def _weights(self, element: _Element) -> dict[int, int]:
        weights: dict[int, int] = {}
        for agent, weight in self._agents([element.owner], element.personal, element.weight):
            if weight < 0:
                raise Declined("it has a negative weight")
            weights[agent] = min(weight, weights.get(agent, weight))
        return weights

    def _agents(
        self, owners: Sequence[Term], conditions: Sequence[Literal], *numbers: Term
    ) -> list[tuple[int, ...]]:
        """The agents that can stand for the owners under the conditions, with some numbers."""
        facts = "".join(f"__agent({i},{name})." for i, name in enumerate(self._static.agents))
        indices = [f"__Agent{position}'" for position in range(len(owners))]
        body = [f"__agent({index},{owner})" for index, owner in zip(indices, owners, strict=True)]
        row = ",".join([*indices, *(f"{term}+0" for term in numbers)])
        rows = shown(
            self._static.program(conditions), facts, show(f"of({row})", [*body, *conditions])
        )
        return [tuple(map(int, row[3:-1].split(","))) for row in rows]


class _Element:
    """One element of a count of agents: a step, and what is asked of the agent that takes it."""

    def __init__(
        self,
        static: Static,
        outer: Shape,
        aggregate: Aggregate,
        index: int,
        anchors: set[str],
        outside: set[str],
    ) -> None:
        terms, literals = aggregate.elements[index]
        shape = shape_of(static, literals, outer)
        if len(shape.groups) != 1 or shape.clocks or shape.groups[0][0] not in terms:
            raise Declined("it counts something other than agents that take a step")
        ((self.owner, self.group),) = shape.groups
        self.position, self.needs = terms.index(self.owner), shape.needs()
        self.weight = number(1) if aggregate.function == "#count" else terms[0]
        given = variables_in(self.owner)
        apart = [
            Comparison(one, "!=", other)
            for anchor in map(variable, anchors)
            for one, other in ((anchor, self.owner), (self.owner, anchor))
        ]
        statics = without(shape.statics, apart)
        self.aloof = len(statics) < len(shape.statics)
        names = self.group.variables | outside | variables_in(*shape.differences)
        placed = connected(statics, names, given)
        self.personal = without(statics, placed)
        self.conditions = placed + shape.timing(self.group)
        plain = all(term.kind in ("variable", "constant") for term in terms)
        foreign = variables_in(self.weight) - variables_in(*self.personal)
        shared = (
            given & (outside | anchors | self.group.variables)
            or variables_in(*statics, *terms) & anchors
        )
        if not plain or foreign or shared or anchors & self.group.variables:
            raise Declined("what it counts or weighs depends on more than the agent")


def _limit(aggregate: Aggregate) -> Term:
    """The highest value of the aggregate that is allowed."""
    if aggregate.function in ("#count", "#sum", "#sum+") and len(aggregate.guards) == 1:
        ((operator, term),) = aggregate.guards
        match aggregate.sign, operator:
            case ("", ">") | ("not ", "<="):
                return term
            case ("", ">=") | ("not ", "<"):
                return operation("-", term, number(1))
    raise Declined("its aggregate is no upper limit")


def _hull(offsets: Sequence[int]) -> tuple[int, int] | None:
    return (min(offsets), max(offsets)) if offsets else None


def _union(*tables: Claims) -> Claims | None:
    if len(tables) <= 1:
        return next(iter(tables), None)
    rows = np.concatenate([np.stack([t.steps, t.resources, t.shifts]) for t in tables], axis=1)
    return Claims(*rows[:, rows[0].argsort(kind="stable")])
