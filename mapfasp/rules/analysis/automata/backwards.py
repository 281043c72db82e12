"""Helpers that are carried backwards in time, such as "has yet to arrive".

An automaton cannot know them yet, so it guesses them at every step, and their rules check the
guess. The true values pass that check, so no legal path is lost.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from mapfasp.rules.analysis.automata.stepwise import (
    BROKEN,
    UNFINISHED,
    Rewording,
    Stepwise,
    flag,
    is_from_time_0,
)
from mapfasp.rules.analysis.static import Static
from mapfasp.rules.analysis.terms import NOT, Atom, Declined, Literal, Rule, Term, Time, atoms_in


def guessed(
    static: Static, rules: list[Rule], owners: Sequence[Term | None], found: Stepwise
) -> list[Rule]:
    """The rules, reading guesses in the place of such helpers. The checks are added to `found`."""
    for index, owner in enumerate(owners):
        head, rule = rules[index].head, rules[index]
        if head is None or head.time is None or head.arguments not in ((), (owner,)):
            continue
        ahead = (x.time for x in atoms_in(rule.body) if x.signature == head.signature and x.time)
        if any(
            time.variable == head.time.variable and time.offset > head.time.offset for time in ahead
        ):
            rules = _with_guess(static, rules, rule, found)
    return rules


def _with_guess(static: Static, rules: list[Rule], carrier: Rule, found: Stepwise) -> list[Rule]:
    assert carrier.head is not None
    signature = carrier.head.signature
    derived, yes, no = map(static.names.predicate, ("derived", "is", "is_not"))

    def reworded(literal: Literal, rule: Rule) -> Literal:
        if all(atom.signature != signature for atom in atoms_in([literal])):
            return literal
        if not isinstance(literal, Atom) or literal.time is None:
            raise Declined("it counts something that is carried backwards in time", rule.statement)
        own = rule.head is not None and rule.head.signature == signature and rule.head.time
        # Nothing is guessed before time 0, which matters only to heads that are before 0 too.
        earlier = (
            own and own.variable == literal.time.variable and own.offset <= literal.time.offset
        )
        if not (earlier or is_from_time_0(literal.time, rule.body)):
            raise Declined("it may read before time 0 what is carried backwards", rule.statement)
        return replace(literal, name=yes, arguments=())

    def atom(name: str, sign: str = "") -> Atom:
        return Atom(name, (), sign, True, Time("T"))

    checks, broken = Rewording(static, carrier.statement, None), flag(static, BROKEN, "T")
    checks.add(broken, [atom(no), atom(derived)])
    checks.add(broken, [atom(yes), atom(derived, NOT)])
    found.extend(checks.add(flag(static, UNFINISHED, "T"), [atom(yes)]))
    found.guesses.append((yes, no))
    return [
        replace(
            rule,
            head=replace(rule.head, name=derived, arguments=())
            if rule.head and rule.head.signature == signature
            else rule.head,
            body=tuple(reworded(literal, rule) for literal in rule.body),
        )
        for rule in rules
    ]
