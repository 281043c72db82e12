"""Helpers that are carried backwards in time, such as "has yet to arrive".

An automaton cannot know them yet, so it guesses them at every step, and their rules check the
guess. The true values pass that check, so no legal path is lost. Only a helper that has no
argument but its time is guessed.
"""

from __future__ import annotations

from dataclasses import replace

from mapfasp.rules.analysis.automata.stepwise import (
    BROKEN,
    UNFINISHED,
    Rewording,
    Stepwise,
    is_from_time_0,
    made,
)
from mapfasp.rules.analysis.facts import Facts
from mapfasp.rules.analysis.form import NOT, Fluent, Literal, Rule, find
from mapfasp.rules.analysis.obstacles import CARRY_IT, Declined
from mapfasp.rules.analysis.terms import Time


def guessed(facts: Facts, rules: list[Rule], found: Stepwise) -> list[Rule]:
    """The rules, reading guesses in the place of such helpers. The checks are added to `found`."""
    for index in range(len(rules)):
        head, body = rules[index].head, rules[index].body
        if isinstance(head, Fluent) and not head.arguments:
            own = (x for x in find(Fluent, body) if x.predicate == head.predicate)
            if any(_steps_ahead(x, head) > 0 for x in own):
                rules = _with_guess(facts, rules, rules[index], found)
    return rules


def _steps_ahead(fluent: Fluent, head: Fluent) -> int:
    """How much later the fluent is than the head, or -1 if their time variables differ."""
    if fluent.time and head.time and fluent.time.variable == head.time.variable:
        return fluent.time.offset - head.time.offset
    return -1


def _with_guess(facts: Facts, rules: list[Rule], carrier: Rule, found: Stepwise) -> list[Rule]:
    assert carrier.head is not None
    predicate, now = carrier.head.predicate, Time("T")
    derived, yes, no = (made(facts, stem, now) for stem in ("derived", "is", "is_not"))

    def reworded(literal: Literal, rule: Rule, head: Fluent | None) -> Literal:
        if all(fluent.predicate != predicate for fluent in find(Fluent, [literal])):
            return literal
        if not isinstance(literal, Fluent) or literal.time is None:
            raise Declined("counts what is carried backwards in time", CARRY_IT, rule.statement)
        # Nothing is guessed before time 0, which matters only to heads that are before 0 too.
        if not (
            (head and _steps_ahead(literal, head) >= 0) or is_from_time_0(literal.time, rule.body)
        ):
            reason = "may read before time 0 what is carried backwards"
            raise Declined(reason, "add time(T) for the time at which it is read", rule.statement)
        return replace(literal, predicate=yes.predicate)

    checks, broken = Rewording(facts, replace(carrier, owner=None)), made(facts, BROKEN, now)
    checks.add(broken, [no, derived])
    checks.add(broken, [yes, replace(derived, sign=NOT)])
    found.extend(checks.add(made(facts, UNFINISHED, now), [yes]))
    found.guesses.append((yes.predicate, no.predicate))
    changed = []
    for rule in rules:
        own = (
            rule.head
            if isinstance(rule.head, Fluent) and rule.head.predicate == predicate
            else None
        )
        head = replace(own, predicate=derived.predicate) if own else rule.head
        changed.append(
            replace(rule, head=head, body=tuple(reworded(x, rule, own) for x in rule.body))
        )
    return changed
