"""Timetables: helpers that depend on nothing but the time, such as the phases of a light.

One holds at a time exactly if `time/1` does, and a static table has that time's phase.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from mapfasp.rules.analysis.binding import static_literals
from mapfasp.rules.analysis.clock_readings import clock_of
from mapfasp.rules.analysis.clocks import Clock
from mapfasp.rules.analysis.facts import Facts
from mapfasp.rules.analysis.form import (
    Atom,
    Fluent,
    Literal,
    Rule,
    equality,
    is_static,
    reads_clock,
    times_in,
)
from mapfasp.rules.analysis.obstacles import blaming
from mapfasp.rules.analysis.terms import PHASE, number, operation
from mapfasp.rules.language.statement import MOVE, PLAN, TIME, Signature


def is_timetable(facts: Facts, predicate: Signature) -> bool:
    """Only a helper of the user's text can be one, not the plan's atoms or a copy that we made."""
    rules = facts.translation.definitions(predicate)
    return bool(rules) and all(map(_is_entry, rules))


def consulted(facts: Facts, body: Sequence[Literal]) -> tuple[Literal, ...]:
    """The same conjunction, with tables in place of the timetables whose time it has."""
    true = [x for x in body if isinstance(x, Fluent) and x.predicate in PLAN and not x.sign]
    present = {x.time for x in true} | {
        x.time.shifted(-1) for x in true if x.time and x.predicate == MOVE
    }
    found: list[Literal] = []
    for literal in body:
        timed = isinstance(literal, Fluent) and (literal.time in present or not literal.sign)
        if (
            timed
            and isinstance(literal, Fluent)
            and literal.time
            and is_timetable(facts, literal.predicate)
        ):
            found += [Fluent(TIME, time=literal.time)] * (literal.time not in present)
            name, clock = _table(facts, literal.predicate)
            phase = operation(PHASE, literal.time.term, number(clock.settled), number(clock.period))
            literal = Atom(name, (*literal.arguments, phase), literal.sign)
        found.append(literal)
    return tuple(found)


def _table(facts: Facts, predicate: Signature) -> tuple[str, Clock]:
    if predicate not in facts.tables:
        name, clock = facts.names.predicate("table"), Clock()
        rules = [
            replace(rule, body=tuple(x for x in rule.body if not isinstance(x, Fluent)))
            for rule in facts.translation.definitions(predicate)
        ]
        for rule in rules:
            with blaming(rule.statement):
                for literal in filter(reads_clock, rule.body):
                    clock |= clock_of(facts, literal, static_literals(rule.body))
        for rule in rules:
            assert rule.head is not None
            phases = equality(
                rule.head.terms[-1], operation("..", number(0), number(clock.phases - 1))
            )
            facts.define(Atom(name, rule.head.terms), [phases, *rule.body])
        facts.tables[predicate] = name, clock
    return facts.tables[predicate]


def _is_entry(rule: Rule) -> bool:
    """Whether it is `head(...,T) :- time(T)`, and static literals or ones that read that clock."""
    head = rule.head
    if (
        not isinstance(head, Fluent)
        or not head.time
        or head.time.offset
        or times_in(*head.arguments)
    ):
        return False
    others = [x for x in rule.body if not is_static(x) and not reads_clock(x)]
    return others == [Fluent(TIME, time=head.time)] and times_in(*rule.body) == {head.time.variable}
