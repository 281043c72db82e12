"""Builds the patterns of a constraint.

The literals are shared out among the agents, the roles and the clock, and each share is ground by
itself. That keeps the meaning because a variable in two shares is in the resource, or an agent.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache

import numpy as np

from mapfasp.rules.analysis.binding import absorb, closure, connected
from mapfasp.rules.analysis.evaluation import show
from mapfasp.rules.analysis.facts import Facts
from mapfasp.rules.analysis.form import Aggregate, Comparison, Literal, equality, variables_in
from mapfasp.rules.analysis.obstacles import ONE_STEP_EACH, RELATE_BY_FACTS, Declined, blaming
from mapfasp.rules.analysis.patterns.pattern import Claims, Pattern
from mapfasp.rules.analysis.patterns.shape import Shape, shape_of, without
from mapfasp.rules.analysis.patterns.tables import Tables
from mapfasp.rules.analysis.patterns.unfolding import unfolded
from mapfasp.rules.analysis.steps import StepTable
from mapfasp.rules.analysis.terms import Term, number, operation, tuple_of, variable
from mapfasp.rules.analysis.timetables import consulted
from mapfasp.rules.language.statement import Statement

# Up to this size, it is affordable to try every vertex with every other.
_SMALL_MAP = 2500
_LIMIT = "__Limit'"
_NEVER = 2**40


def patterns_of(facts: Facts, steps: StepTable, constraint: Statement) -> list[Pattern]:
    """Its patterns. It is declined unless it is about one step, two, or a count of agents."""
    with blaming(constraint):
        bodies = unfolded(facts, facts.translation.rule(constraint))
        shapes = [shape_of(facts, consulted(facts, body)) for body in bodies]
        if any(len(x.groups) + len(x.aggregates) not in (1, 2) or x.aggregates[1:] for x in shapes):
            raise Declined("is about more than two steps or counts, or about none", ONE_STEP_EACH)
        found = ((_count if x.aggregates else _steps)(facts, steps, constraint, x) for x in shapes)
        return [pattern for pattern in found if pattern is not None]


def _resource(shape: Shape, agents: set[str], *shares: tuple[Term | None, set[str]]) -> list[str]:
    """The variables in two shares, of which the first has to give them their values.

    A share is its agent, if any, and its variables. It may have no other of the `agents`.
    """
    uses = Counter(name for _, names in shares for name in names & shape.variables - agents)
    shared = sorted(name for name, count in uses.items() if count > 1)
    strangers = (names & agents - ({owner.name} if owner else set()) for owner, names in shares)
    if any(strangers) or not shares[0][1].issuperset(shared):
        raise Declined("mixes conditions on agents, on places and on times", RELATE_BY_FACTS)
    return shared


def _steps(facts: Facts, steps: StepTable, constraint: Statement, shape: Shape) -> Pattern | None:
    """The pattern of a constraint on one or two steps, or None if nothing can break it."""
    owners = [owner for owner, _ in shape.groups]
    given = variables_in(*owners)
    places = variables_in(*shape.gaps, *shape.clocks).union(*(g.variables for _, g in shape.groups))
    own = placed = connected(shape.statics, places, given)
    if not (related := _agents(facts, owners, without(shape.statics, placed))):
        return None
    (owner, group), *second = shape.groups
    if second:
        strangers = given - variables_in(owner)
        candidates = [each for each in placed if not variables_in(each) & strangers]
        own = absorb(candidates, bound := group.bound, given)
        if strangers:
            personal = [x for x in without(candidates, own) if variables_in(x) & given]
            own += closure(personal, bound := bound | given)
            own += absorb(without(candidates, own), bound - given, given)
    start = [equality(variable(shape.main), number(-group.time.offset))]
    roles = [(owner, group, own + (start if second else shape.timing(group)))]
    roles += [(*each, without(placed, own) + shape.timing(each[1])) for each in second]
    shares = ((owner, group.variables | variables_in(*own)) for owner, group, own in roles)
    shared = _resource(shape, given, *shares, (None, variables_in(*shape.clocks)))
    for _, group, own in roles[1:]:
        closure(own, bound := group.bound | given)
        if not bound.issuperset(shared) and facts.instance.graph.size > _SMALL_MAP:
            raise Declined(
                "compares coordinates, which pairs every vertex with every other", RELATE_BY_FACTS
            )
    tables = Tables(facts, steps, tuple_of(shared), shape.main)
    asked = [tables.ask(*role, defines=index == 0) for index, role in enumerate(roles)]
    tables.ground()
    clock, active = tables.schedule(shape)
    if not tables.resources:
        return None
    claims, needs = list(map(tables.claims, asked)), _hull(shape.reach(shape.times))
    return Pattern(
        constraint,
        len(tables.resources),
        claims,
        frozenset(related),
        needs=needs,
        clock=clock,
        active=active,
    )


def _count(facts: Facts, steps: StepTable, constraint: Statement, shape: Shape) -> Pattern | None:
    (aggregate,), anchor = shape.aggregates, next((owner for owner, _ in shape.groups), None)
    if shape.offsets.keys() != {shape.main} or shape.gaps or (anchor and not anchor.is_variable):
        raise Declined("has a count beside a named agent, or beside a second time", ONE_STEP_EACH)
    statics = [*shape.statics, equality(variable(_LIMIT), limit_of(aggregate))]
    shapes = [shape_of(facts, literals, shape) for _, literals in aggregate.elements]
    if any(len(each.groups) != 1 or each.clocks or each.aggregates for each in shapes):
        raise Declined(
            f"counts by more than one step of each agent: {_told(shapes)}", ONE_STEP_EACH
        )
    elements = [
        _Element(shape, own, terms, aggregate.function, anchor)
        for own, (terms, _) in zip(shapes, aggregate.elements, strict=True)
    ]
    if len({(each.position, each.aloof) for each in elements}) != 1:
        raise Declined(
            "has elements that name the agent in different ways", "give them the same tuple"
        )
    outside = variables_in(*statics).union(*(group.variables for _, group in shape.groups))
    inside = set[str]().union(*(each.variables for each in elements))
    agents = variables_in(*(owner for owner, _ in shape.groups))
    shared = _resource(
        shape, agents, (anchor, outside), (None, inside), (None, variables_in(*shape.clocks))
    )
    tables = Tables(facts, steps, tuple_of([_LIMIT, *shared]), shape.main)
    if anchor is None:
        tables.define_resources(statics)
    anchors = [tables.ask(o, g, statics + shape.timing(g), defines=True) for o, g in shape.groups]
    asked = [tables.ask(e.owner, e.group, e.conditions, defines=False) for e in elements]
    weighed = [each.weights(facts) for each in elements]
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
    clock, active = tables.schedule(shape)
    return Pattern(
        constraint,
        len(tables.resources),
        [counted, *map(tables.claims, anchors)],
        limits=np.array([int(found[1]) if found else _NEVER for found in limits]),
        weights=weights,
        aloof=elements[0].aloof,
        needs=_hull([end for each in (shape, *shapes) for end in each.reach(each.times)]),
        clock=clock,
        active=active,
    )


class _Element:
    """One element of a count of agents: a step, and what is asked of the agent that takes it."""

    def __init__(
        self,
        outer: Shape,
        shape: Shape,
        terms: tuple[Term, ...],
        function: str,
        anchor: Term | None,
    ) -> None:
        ((self.owner, self.group),) = shape.groups
        owner, given = self.owner, variables_in(self.owner)
        if owner not in terms or given & outer.variables or any(x.arguments for x in terms):
            raise Declined("counts something other than agents", "count tuples such as A or W,A")
        self.position = terms.index(owner)
        apart = [Comparison(anchor, "!=", owner), Comparison(owner, "!=", anchor)] if anchor else []
        statics = without(shape.statics, apart)
        self.aloof = len(statics) < len(shape.statics)
        placed = connected(
            statics, self.group.variables | outer.variables | variables_in(*shape.gaps), given
        )
        self.conditions = placed + shape.timing(self.group)
        self.variables = self.group.variables | variables_in(*self.conditions)
        self._personal = without(statics, placed)
        self._weight = number(1) if function == "#count" else terms[0]
        if not variables_in(self._weight) <= variables_in(*self._personal):
            raise Declined(
                "has a weight that depends on more than the agent",
                "read it from a fact such as weight(A,W)",
            )

    def weights(self, facts: Facts) -> dict[int, int]:
        weights: dict[int, int] = {}
        for agent, weight in _agents(facts, [self.owner], self._personal, self._weight):
            if weight < 0:
                raise Declined(
                    "has a negative weight", "add a constant to the weights and the limit"
                )
            weights[agent] = min(weight, weights.get(agent, weight))
        return weights


def _agents(
    facts: Facts, owners: Sequence[Term], conditions: Sequence[Literal], *numbers: Term
) -> list[tuple[int, ...]]:
    """The agents that can stand for the owners under the conditions, with some numbers."""
    indices = [f"__Agent{position}'" for position in range(len(owners))]
    body = [f"__agent({index},{owner})" for index, owner in zip(indices, owners, strict=True)]
    question = show(f"of({','.join([*indices, *map(str, numbers)])})", [*body, *conditions])
    rows = (re.fullmatch(r"of\(([-\d,]+)\)", row) for row in facts.ask(conditions, question))
    return [tuple(map(int, row[1].split(","))) for row in rows if row]


def _told(shapes: Sequence[Shape]) -> str:
    """The times at which the elements of a count read the plan, in words."""
    if any(shape.aggregates for shape in shapes):
        return "it asks about their whole paths"
    fixed = [
        x for each in shapes for x in each.clocks if isinstance(x, Comparison) and x.operator == "="
    ]
    times = (
        shape.reach([x.time for _, g in shape.groups for x in g.atoms if x.time])
        for shape in shapes
    )
    ends = dict.fromkeys(
        f"T{x:+}" if x else "T" for x in _hull([x for each in times for x in each]) or ()
    )
    return "its times are " + ", and ".join(
        [" to ".join(ends) or "none", *(str(x.right) for x in fixed if x.right.integer is not None)]
    )


def limit_of(aggregate: Aggregate) -> Term:
    """The highest value of the aggregate that is allowed."""
    if aggregate.function in ("#count", "#sum", "#sum+") and len(aggregate.guards) == 1:
        ((operator, term),) = aggregate.guards
        match aggregate.sign, operator:
            case ("", ">") | ("not ", "<="):
                return term
            case ("", ">=") | ("not ", "<"):
                return operation("-", term, number(1))
    raise Declined("asks for more than an upper limit on a count or a sum", ONE_STEP_EACH)


def _hull(offsets: Sequence[int]) -> tuple[int, int] | None:
    return (min(offsets), max(offsets)) if offsets else None


def _union(*tables: Claims) -> Claims | None:
    if len(tables) <= 1:
        return next(iter(tables), None)
    rows = np.concatenate([np.stack([t.steps, t.resources, t.shifts]) for t in tables], axis=1)
    return Claims(*rows[:, rows[0].argsort(kind="stable")])
