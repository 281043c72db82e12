"""Puts the definitions of helpers in the place of their positive fluents."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from mapfasp.rules.analysis.facts import Facts
from mapfasp.rules.analysis.form import (
    Aggregate,
    Element,
    Fluent,
    Literal,
    Rule,
    equality,
    rewritten,
    subterms,
)
from mapfasp.rules.analysis.obstacles import LOOKS_AHEAD, ONE_STEP_EACH, Declined
from mapfasp.rules.analysis.terms import Term, number, substitution
from mapfasp.rules.analysis.timetables import is_timetable
from mapfasp.rules.analysis.translation import check_times
from mapfasp.rules.language.statement import PLAN, Signature

_MOST_CASES = 16

# A literal, and the rules through which it was reached. It stands in the last.
_Reached = tuple[Literal, tuple[Rule, ...]]


def unfolded(
    facts: Facts, constraint: Rule, kept: Collection[Signature] = ()
) -> list[tuple[Literal, ...]]:
    """Bodies that together forbid what it does. Their fluents are the plan's, and timetables.

    If some helpers are to be `kept` too, the absence of any other becomes a count of 0.
    """
    return _bodies(facts, check_times(constraint).body, (constraint,), kept)


def _bodies(
    facts: Facts,
    literals: Sequence[Literal],
    through: tuple[Rule, ...],
    kept: Collection[Signature],
) -> list[tuple[Literal, ...]]:
    cases = _cases(facts, [(each, through) for each in literals], kept)
    if len(found := list(islice(cases, _MOST_CASES + 1))) > _MOST_CASES:
        raise Declined(
            f"has helpers that make more than {_MOST_CASES} cases", "list the cases as facts"
        )
    return found


def _cases(
    facts: Facts, pending: Sequence[_Reached], kept: Collection[Signature]
) -> Iterator[tuple[Literal, ...]]:
    if not pending:
        yield ()
        return
    (literal, through), *rest = pending
    is_helper = isinstance(literal, Fluent) and literal.predicate not in (*PLAN, *kept)
    if isinstance(literal, Fluent) and is_helper and not is_timetable(facts, literal.predicate):
        name, reader = literal.predicate.name, through[-1].statement
        hint = LOOKS_AHEAD if name == "_en_route" else ONE_STEP_EACH
        if literal.sign and not kept:
            raise Declined(f"reads `not {name}`", hint, reader)
        if any(rule.head and rule.head.predicate == literal.predicate for rule in through):
            raise Declined("is recursive", hint, reader)
        if not literal.sign:
            for rule in map(check_times, facts.translation.definitions(literal.predicate)):
                body = ((each, (*through, rule)) for each in _applied(facts, rule, literal))
                yield from _cases(facts, [*body, *rest], kept)
            return
        true = rewritten(replace(literal, sign=""), facts.names.for_anonymous)
        elements = (Element((number(1),), (true,)),)
        literal = Aggregate("#count", elements, ((">", number(0)),), literal.sign)
    if isinstance(literal, Aggregate):
        cases = (
            (e.terms, x)
            for e in literal.elements
            for x in _bodies(facts, e.literals, through, kept)
        )
        literal = replace(literal, elements=tuple(map(Element._make, cases)))
    yield from ((literal, *others) for others in _cases(facts, rest, kept))


def _applied(facts: Facts, definition: Rule, call: Fluent) -> list[Literal]:
    """The definition's body, in the call's terms. Its other variables are new."""
    head, values, equal = definition.head, dict[str, Term](), []
    assert isinstance(head, Fluent)
    if head.time and call.time:
        values[head.time.variable] = call.time.shifted(-head.time.offset).term
    for parameter, argument in zip(head.arguments, call.arguments, strict=True):
        if parameter.is_variable and parameter.name not in values and not argument.operators:
            values[parameter.name] = argument
        else:
            equal.append((argument, parameter))
    for term in subterms(*definition.literals):
        if term.is_variable and term.name not in values:
            values[term.name] = facts.names.variable()._replace(kind=term.kind)
    change = substitution(values)
    equations = (equality(argument, parameter.rewritten(change)) for argument, parameter in equal)
    return [*(rewritten(literal, change) for literal in definition.body), *equations]
