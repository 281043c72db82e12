"""Caps the counters that helpers carry along, so that an automaton has finitely many memories.

A counter is an argument that is only copied, set or raised, and that is read as a clock may be:
compared with facts, or in a remainder. So it has a `Clock`, and all its values of one phase give
the same verdicts, now and after any further steps. It is enough to keep the phase.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeAlias

from mapfasp.rules.analysis.binding import in_context, static_literals
from mapfasp.rules.analysis.clock_readings import clock_of
from mapfasp.rules.analysis.clocks import Clock
from mapfasp.rules.analysis.facts import Facts
from mapfasp.rules.analysis.form import (
    Aggregate,
    Comparison,
    Fluent,
    Literal,
    Rule,
    equality,
    find,
    rewritten,
    times_in,
    variables_in,
)
from mapfasp.rules.analysis.gaps import at_time_0, coefficients
from mapfasp.rules.analysis.obstacles import Declined
from mapfasp.rules.analysis.terms import (
    ANONYMOUS,
    PHASE,
    Term,
    as_time,
    number,
    operation,
    substitution,
    variable,
)
from mapfasp.rules.language.statement import PLAN, Signature

# A helper, and the position of one of its arguments.
_Column: TypeAlias = tuple[Signature, int]

# By steps of this size, the user's own counter wraps round only after two million of them.
_LARGEST_STEP = 1000
_NO_COUNTER = "uses a number other than as a counter"


def capped(facts: Facts, rules: Sequence[Rule]) -> list[Rule]:
    """The rules with a cap on each counter. The constraints are broken exactly as before."""
    found, done = list(rules), set[_Column]()
    for column in dict.fromkeys(x for rule in rules for x in _raised_columns(_with_sums(rule))):
        with suppress(Declined):
            if column not in done:
                columns = _copies(found, column)
                found = _capped(facts, found, columns)
                done |= columns
    return found


def _raised_columns(rule: Rule) -> list[_Column]:
    """Those in whose place the head computes with an argument of a helper in the body."""
    head, helpers = rule.head, [x for x in find(Fluent, rule.body) if x.predicate not in PLAN]
    read = {term.name for x in helpers for term in x.arguments if term.is_variable}
    if not isinstance(head, Fluent):
        return []
    terms = enumerate(head.arguments)
    return [(head.predicate, i) for i, x in terms if x.operators and variables_in(x) & read]


def _with_sums(rule: Rule) -> Rule:
    """The rule with `p(N+1) :- p(N)` for `p(M) :- p(N), M = N+1` and for `p(M) :- p(M-1)`."""
    if isinstance(head := rule.head, Fluent):
        for own in (term for term in head.arguments if term.kind == "variable"):
            for value, body in _sums_for(own, rule.body):
                is_sum = value.operators and value.operators <= {"+", "-"} and not times_in(value)
                if is_sum and own.name not in variables_in(value, *find(Fluent, body)):
                    change = substitution({own.name: value})
                    changed = tuple(rewritten(literal, change) for literal in body)
                    return _with_sums(replace(rule, head=rewritten(head, change), body=changed))
    return rule


def _sums_for(own: Term, body: Sequence[Literal]) -> Iterator[tuple[Term, list[Literal]]]:
    """Each term that the body gives this variable as its value, with the rest of the body."""
    before = variable(f"__{own.name}'")
    for literal in body:
        rest = [other for other in body if other is not literal]
        if isinstance(literal, Comparison) and literal.operator == "=" and own in literal.terms:
            yield literal.right if literal.left == own else literal.left, rest
        for term in literal.arguments if isinstance(literal, Fluent) else ():
            if (sum_ := as_time(term)) and sum_.variable == own.name and sum_.offset:
                value = operation("-", before, number(sum_.offset))
                yield value, [rewritten(literal, {term: before}.get), *rest]


def _copies(rules: Sequence[Rule], first: _Column) -> set[_Column]:
    """This column, and all those to which its values are handed on."""
    columns, count = {first}, 0
    while count < len(columns):
        count = len(columns)
        for rule in map(_with_sums, rules):
            names = {term.name for term in _in_columns(rule, columns) if term.is_variable}
            for position, term in enumerate(rule.head.terms) if rule.head else ():
                if rule.head and variables_in(term) & names:
                    columns.add((rule.head.predicate, position))
    return columns


def _in_columns(rule: Rule, columns: set[_Column]) -> list[Term]:
    """The terms in these columns of the body's true fluents."""
    true = (fluent for fluent in find(Fluent, rule.body) if not fluent.sign)
    return [term for x in true for i, term in enumerate(x.arguments) if (x.predicate, i) in columns]


def _capped(facts: Facts, rules: Sequence[Rule], columns: set[_Column]) -> list[Rule]:
    """Declined unless the columns are used as counters in every rule."""
    rules = [_with_sums(x) if _in_columns(x, columns) else x for x in rules]
    clock = Clock()
    for rule in rules:
        for literal, statics in _readings(facts, rule, columns):
            clock |= clock_of(facts, literal, statics)

    def with_cap(rule: Rule) -> Rule:
        if not isinstance(rule.head, Fluent):
            return rule
        names = variables_in(*(x for x in _in_columns(rule, columns) if x.is_variable))
        arguments = tuple(
            operation(PHASE, term, number(clock.settled), number(clock.period))
            if term.operators and variables_in(term) & names
            else term
            for term in rule.head.arguments
        )
        return replace(rule, head=replace(rule.head, arguments=arguments))

    return list(map(with_cap, rules))


def _readings(
    facts: Facts, rule: Rule, columns: set[_Column]
) -> list[tuple[Literal, list[Literal]]]:
    """Each test of a counter, with the counter written as a time, and the static literals there."""
    binding = [term.name for term in _in_columns(rule, columns) if term.is_variable]
    names = set(binding)
    mark = substitution({name: Term("time", name) for name in names})
    if len(names) < len(binding):
        raise Declined(_NO_COUNTER)
    body = [rewritten(literal, mark) for literal in rule.body]
    found: list[tuple[Literal, list[Literal]]] = []
    for literal, statics in in_context(body):
        others: list[Term] = []
        if isinstance(literal, Fluent):
            for position, term in enumerate(literal.arguments):
                if (literal.predicate, position) not in columns:
                    others.append(term)
                elif term != ANONYMOUS and (literal.sign or not term.is_variable):
                    others.append(term)
                    found.append((equality(facts.names.variable("time"), term), statics))
        elif isinstance(literal, Aggregate):
            others += [term for _, term in literal.guards]
            others += [term for element in literal.elements for term in element.terms]
        elif len(times_in(literal)) == 1 and variables_in(literal) & names:
            found.append((literal, statics))
        else:
            others += literal.terms
        if variables_in(*others) & names:
            raise Declined(_NO_COUNTER)
    for term in rewritten(rule.head, mark).terms if rule.head else ():
        if variables_in(term) & names and not term.is_variable:
            if list((coefficients(term) or {}).values()) != [1] or ".." in term.operators:
                raise Declined(_NO_COUNTER)
            least, most = facts.span(at_time_0(term), static_literals(body))
            if least < 0 or most > _LARGEST_STEP:
                raise Declined(_NO_COUNTER)
    return found
