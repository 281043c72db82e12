"""Whole statements: helper predicates, and constraints that read them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from mapfasp.generators.tiny.rule_text.composed.literals import (
    add_aggregate,
    add_atom,
    add_event,
    add_literal,
    add_timetable_literal,
)
from mapfasp.generators.tiny.rule_text.composed.scope import Scope
from mapfasp.generators.tiny.rule_text.composed.vocabulary import Predicate, Sort, Vocabulary

# The chance that a helper has an argument of each sort.
_ARGUMENTS: dict[Sort, float] = {"agent": 0.5, "vertex": 0.4, "number": 0.12, "time": 0.9}

# The step in time from a recursive rule's body to its head, and what makes the recursion end.
_FORWARDS = (
    ("T-1", "T", "time(T)"),
    ("T", "T+1", "time(T+1)"),
    ("T", "T+2", "time(T)"),
)
_BACKWARDS = (("T", "T-1", "T > 0"), ("T+1", "T", "time(T)"))


class Constraint(NamedTuple):
    """`time` is the first of its variables that stands for a time, if it has one."""

    body: str
    time: str | None
    reads: tuple[Predicate, ...]


def random_constraint(vocabulary: Vocabulary) -> Constraint:
    """A constraint about one agent, about two, or about a count of agents."""
    random = vocabulary.random
    kind = random.choice(("one", "one", "two", "count")) if vocabulary.has_several_agents else "one"
    scope = Scope(vocabulary, agents=1 if kind == "one" else 2)
    reads_helper = vocabulary.helpers and vocabulary.chance(0.7 if kind == "one" else 0.1)
    helper = vocabulary.helpers[-1] if reads_helper else None
    if helper is not None and helper.owner is not None:
        scope.known["agent"].append(helper.owner)
    if kind == "count":
        if vocabulary.chance(0.15):
            add_event(scope)
        add_aggregate(scope)
    elif vocabulary.chance(0.9):
        for _ in range(2 if vocabulary.chance(0.25 if helper else 0.5) else scope.agents):
            add_event(scope)
    if helper is not None:
        add_atom(scope, helper, negative=0.5)
    more = random.choice((0, 0, 0, 1) if len(scope.literals) > 1 else (1, 1, 1, 2))
    for _ in range(max(more, not scope.literals)):
        add_literal(scope)
    return Constraint(_body(scope), next(iter(scope.known["time"]), None), tuple(scope.reads))


def random_helper(vocabulary: Vocabulary) -> Predicate:
    """A predicate with its rules, which may read earlier helpers. A timetable reads no path."""
    sorts = [sort for sort, chance in _ARGUMENTS.items() if vocabulary.chance(chance)]
    if vocabulary.chance(0.15):
        vocabulary.random.shuffle(sorts)
    name = f"{'-' * vocabulary.uses('classical negation')}helper{len(vocabulary.helpers)}"
    is_timetable = vocabulary.uses("timetable") or vocabulary.chance(0.3)
    is_owned = "agent" not in sorts and not is_timetable and vocabulary.chance(0.85)
    head = Predicate(name, tuple(sorts), owner=vocabulary.constant("agent") if is_owned else None)
    rules = [_base_rule(vocabulary, head, is_timetable) for _ in range(1 + vocabulary.chance(0.12))]
    backwards = vocabulary.uses("backward recursion") or vocabulary.chance(0.1)
    if "time" in sorts and (backwards or vocabulary.chance(0.15 if is_timetable else 0.4)):
        rules.append(_recursive_rule(vocabulary, head, is_timetable, backwards))
    statements = tuple(f"{atom} :- {_body(scope)}." for atom, scope in rules)
    return replace(head, statements=statements, reads=tuple(p for _, s in rules for p in s.reads))


def _base_rule(vocabulary: Vocabulary, head: Predicate, is_timetable: bool) -> tuple[str, Scope]:
    scope = Scope(vocabulary, agents=2 if vocabulary.chance(0.05) else 1)
    if "agent" in head.sorts and is_timetable:
        scope.some("agent")
    elif head.owner is not None:
        scope.known["agent"].append(head.owner)
    if is_timetable:
        scope.from_domain("time")
    else:
        add_event(scope)
    for _ in range(vocabulary.random.choice((1, 1, 1, 1, 2) if is_timetable else (0, 0, 0, 1))):
        (add_timetable_literal if is_timetable else add_literal)(scope)
    terms = [_head_term(scope, sort) for sort in head.sorts]
    return f"{{ {head.atom(terms)} }}" if vocabulary.uses("choice") else head.atom(terms), scope


def _head_term(scope: Scope, sort: Sort) -> str:
    known = scope.known[sort]
    return known[0] if known and scope.vocabulary.chance(0.75) else scope.term(sort)


def _recursive_rule(
    vocabulary: Vocabulary, head: Predicate, is_timetable: bool, backwards: bool
) -> tuple[str, Scope]:
    """The head and body of a rule that carries a helper forwards or backwards in time."""
    scope = Scope(vocabulary, agents=1)
    source, target, limit = vocabulary.random.choice(_BACKWARDS if backwards else _FORWARDS)
    scope.variable("time")
    if head.owner is not None:
        scope.known["agent"].append(head.owner)
    read = [source if sort == "time" else _carried(scope, sort) for sort in head.sorts]
    scope.literals += [head.atom(read), limit]
    if vocabulary.chance(0.25):
        (add_timetable_literal if is_timetable else add_literal)(scope)
    return head.atom(_changed(scope, head.sorts, read, target)), scope


def _carried(scope: Scope, sort: Sort) -> str:
    if not (scope.vocabulary.uses("constant") or scope.vocabulary.chance(0.3)):
        return scope.variable(sort)
    # Where numbers are names, the constant may be one that the rule already has for another sort.
    names = [term for term in scope.known["agent"] if term.isdigit()]
    is_reused = names and scope.vocabulary.chance(0.6)
    constant = scope.random.choice(names) if is_reused else scope.vocabulary.constant(sort)
    scope.known[sort].append(constant)
    return constant


def _changed(scope: Scope, sorts: Sequence[Sort], terms: Sequence[str], time: str) -> list[str]:
    def changed(sort: Sort, term: str) -> str:
        if sort == "time":
            return time
        if sort == "number" and scope.vocabulary.chance(0.7):
            return f"{term}{scope.random.choice('++-')}1"
        return scope.term(sort) if scope.vocabulary.chance(0.1) else term

    return list(map(changed, sorts, terms))


def _body(scope: Scope) -> str:
    """The order of literals means nothing, so no analysis may lean on it."""
    literals = list(dict.fromkeys(scope.literals))
    if scope.vocabulary.chance(0.3):
        scope.random.shuffle(literals)
    return "; ".join(literals)
