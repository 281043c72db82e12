"""Translates each statement once into the form of `form.py`, or declines it.

`reading.py` takes the syntax apart. This finds the times, and writes the gaps between them.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache

from mapfasp.rules.analysis.binding import closure, static_literals
from mapfasp.rules.analysis.dependencies import support_of
from mapfasp.rules.analysis.form import (
    Aggregate,
    Comparison,
    Element,
    Fluent,
    Literal,
    Rule,
    equality,
    find,
    outermost,
    rewritten,
    times_in,
    variables_in,
)
from mapfasp.rules.analysis.gaps import coefficients, gaps_in, with_gaps
from mapfasp.rules.analysis.obstacles import CARRY_IT, Declined, blaming
from mapfasp.rules.analysis.reading import NO_EXCEPTION, Reader
from mapfasp.rules.analysis.terms import (
    ANONYMOUS,
    Change,
    Names,
    Term,
    Time,
    as_time,
    number,
    operation,
)
from mapfasp.rules.language.statement import PLAN, Signature, Statement
from mapfasp.rules.language.syntax import CACHED_RULE_SETS, RuleSet

_CLOSE = 8


@lru_cache(CACHED_RULE_SETS)
def translation_of(rules: RuleSet) -> Translation:
    return Translation(rules)


class Translation:
    """`rule(statement)` is the statement's form. It raises `Declined` if there is none."""

    def __init__(self, rules: RuleSet) -> None:
        self.rules, self._names = rules, Names("Read")
        self._untimed, self.rule = cache(self._read), cache(self._translated)
        self._positions = {signature: signature.arity - 1 for signature in PLAN}
        helpers = []
        for statement in (
            x for own in sorted(rules.dynamic) for x in rules.definitions.get(own, ())
        ):
            with suppress(Declined):
                helpers.append(self._untimed(statement))
        while any([self._find_position(rule) for rule in helpers]):  # noqa: C419
            pass

    def definitions(self, predicate: Signature) -> list[Rule]:
        return list(map(self.rule, self.rules.definitions.get(predicate, ())))

    def with_helpers(self, constraints: Sequence[Statement]) -> list[Rule]:
        """The constraints, and then the rules of all the fluents that they rest on."""
        support = support_of(self.rules, constraints)
        helpers = (x for x in support if any(a.signature in self.rules.dynamic for a in x.derives))
        return list(map(self.rule, (*constraints, *helpers)))

    def _read(self, statement: Statement) -> Rule:
        with blaming(statement):
            return Reader(statement, self.rules.dynamic, self._names).rule()

    def _find_position(self, rule: Rule) -> bool:
        """Whether this rule shows, for the first time, which argument of its head is a time."""
        assert rule.head is not None
        if rule.head.predicate in self._positions:
            return False
        mark = _marking(self._times(rule.body, set(), set()))
        for position, term in reversed(list(enumerate(rule.head.terms))):
            ends = term.arguments if term.name == ".." else (term,)
            if all(sum((coefficients(end.rewritten(mark)) or {}).values()) == 1 for end in ends):
                self._positions[rule.head.predicate] = position
                return True
        return False

    def _times(self, literals: Sequence[Literal], outer: set[str], others: set[str]) -> set[str]:
        """The times of true fluents, and what only an equation with those gives a value.

        Around an element of an aggregate, `outer` are the times, and `others` all the variables.
        """
        times = set(outer)
        for fluent in (x for x in literals if isinstance(x, Fluent) and not x.sign):
            position = self._positions.get(fluent.predicate)
            if position is not None and (time := as_time(fluent.arguments[position])):
                times |= {time.variable} - others
        fixed = others - times
        closure([x for x in static_literals(literals) if not variables_in(x) & times], fixed)
        while fresh := [
            name
            for each in literals
            if isinstance(each, Comparison) and each.operator == "="
            for name in sorted(variables_in(each) - times - fixed)
            if any(gap.earlier for gap in gaps_in(rewritten(each, _marking({*times, name}))))
        ]:
            times.add(fresh[0])
        return times

    def _translated(self, statement: Statement) -> Rule:
        head, body = (rule := self._untimed(statement)).head, rule.body
        times = self._times(body, set(), set())
        with blaming(statement):
            timed = self._timed(body, times, variables_in(*outermost(rule.literals)))
        if isinstance(head, Fluent):
            head = self._with_time(rewritten(head, _marking(times)), timed)
        return Rule(head, with_gaps(timed), statement)

    def _timed(
        self, literals: Sequence[Literal], times: set[str], known: set[str]
    ) -> list[Literal]:
        """The literals with their `times` marked. `known` are their variables, and outer ones."""
        found: list[Literal] = []
        mark = _marking(times)
        for literal in literals:
            if isinstance(literal, Fluent) and literal.sign:
                literal = self._negated(rewritten(literal, mark), found)
            if isinstance(literal, Aggregate):
                if literal.guards is NO_EXCEPTION:
                    self._check_defined(literal.elements[0].literals[0])
                elements = tuple(self._element(each, times, known) for each in literal.elements)
                literal = replace(literal, elements=elements)
            literal = rewritten(literal, mark)
            found.append(
                self._with_time(literal, found) if isinstance(literal, Fluent) else literal
            )
        return found

    def _element(self, element: Element, outer: set[str], known: set[str]) -> Element:
        times = self._times(element.literals, outer, known)
        literals = self._timed(element.literals, times, known | variables_in(*element.literals))
        return Element(
            tuple(x.rewritten(_marking(times)) for x in element.terms), with_gaps(literals)
        )

    def _check_defined(self, literal: Literal) -> None:
        """Decline arithmetic before a colon: a count of exceptions would miss an undefined one."""
        time = self._positions.get(literal.predicate) if isinstance(literal, Fluent) else None
        for position, term in enumerate(literal.terms):
            if term.operators - ({"+", "-"} if position == time else set()):
                reason = "has arithmetic before a colon, other than adding to a time"
                raise Declined(
                    reason, "give the value a name after the colon, as in p(Y) : Y = X/2"
                )

    def _negated(self, fluent: Fluent, equations: list[Literal]) -> Fluent | Aggregate:
        """A negated fluent without arithmetic, which moves to the `equations`.

        With `_` for its time, it becomes a count.
        """

        def named(term: Term) -> Term | None:
            if term.kind == "operation":
                equations.append(equality(name := self._names.variable(), term))
                return name
            return None

        time = self._positions.get(fluent.predicate)
        terms = tuple(
            x if i == time else x.rewritten(named) for i, x in enumerate(fluent.arguments)
        )
        if time is None or ANONYMOUS not in terms[time].walk():
            return replace(fluent, arguments=terms)
        ever = rewritten(Fluent(fluent.predicate, terms), self._names.for_anonymous)
        return Aggregate(
            "#count", (Element((number(1),), (ever,)),), ((">", number(0)),), fluent.sign
        )

    def _with_time(self, fluent: Fluent, equations: list[Literal]) -> Fluent:
        """The fluent with a variable plus a constant as its time. It may add to the `equations`."""
        position, arguments = self._positions.get(fluent.predicate), list(fluent.arguments)
        if position is None:
            return fluent
        term = arguments.pop(position)
        time = as_time(term) if times_in(term) else _near_constant(term, equations)
        if time is None:
            equations.append(equality(name := self._names.variable("time"), term))
            time = Time(name.name)
        return replace(fluent, arguments=tuple(arguments), time=time)


def check_times(rule: Rule) -> Rule:
    """The rule, if it only uses times to say when. Then it can be shifted along a plan."""
    values = [term for fluent in find(Fluent, rule.literals) for term in fluent.arguments]
    values += (term for each in find(Aggregate, rule.body) for _, term in each.guards)
    if times_in(*values):
        raise Declined("keeps a time as a value, or counts up to one", CARRY_IT, rule.statement)
    return rule


def _marking(times: Collection[str]) -> Change:
    return lambda x: Term("time", x.name) if x.is_variable and x.name in times else None


def _near_constant(term: Term, literals: Sequence[Literal]) -> Time | None:
    """A constant time, counted from a close one that has a variable, as in `p(1) :- q(0).`"""
    for each in literals if term.integer is not None else ():
        if isinstance(each, Comparison) and each.operator == "=" and each.left.kind == "time":
            offset = operation("-", term, each.right).integer
            if offset is not None and abs(offset) <= _CLOSE:
                return Time(each.left.name, offset)
    return None
