"""The one form in which the analysis reads a rule, and what it means.

Fix a plan. A `Rule` derives its head, or without one rejects the plan, for all values of its
variables that make each literal of its body true. A literal is one of five kinds:

- `Fluent`: an atom that depends on the plan, with its time apart from its arguments.
- `Atom`: an atom that depends on the facts alone. clingo evaluates it, from the user's own text.
- `Comparison` of two terms.
- `Gap`: how far apart two times are.
- `Aggregate`: a count, sum or extreme of the tuples whose literals are true.

A literal with an undefined term is false, whatever its sign. One with an interval is true if it is
for some value. A negated fluent has neither, so it is true exactly if the fluent is false.

A variable is a time everywhere or nowhere. An atom or a comparison that has one *reads the clock*.
A literal with no time and no fluent is *static*. Only a negated atom or fluent has `_`, and a
variable that is local to an element of an aggregate has a name that nothing else has.

Gaps and comparisons of times mean what the user wrote provided that their other operands are
integers. No plan changes that, and `Facts.span` checks it before a time is relied on.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias, TypeVar, cast

from mapfasp.rules.analysis.terms import Change, Term, Time, as_time, number, operation
from mapfasp.rules.language.statement import Signature, Statement

NOT = "not "
MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=", "!=": "!="}


@dataclass(frozen=True)
class Fluent:
    """An atom that depends on the plan. One without a `time` speaks of the whole plan.

    It has no text, so that it cannot be given to clingo by mistake.
    """

    predicate: Signature
    arguments: tuple[Term, ...] = ()
    time: Time | None = None
    sign: str = ""

    @property
    def terms(self) -> tuple[Term, ...]:
        return self.arguments if self.time is None else (*self.arguments, self.time.term)


@dataclass(frozen=True)
class Atom:
    name: str
    terms: tuple[Term, ...] = ()
    sign: str = ""

    @property
    def predicate(self) -> Signature:
        return Signature(self.name, len(self.terms))

    def __str__(self) -> str:
        listed = f"({','.join(map(str, self.terms))})" if self.terms else ""
        return f"{self.sign}{self.name}{listed}"


@dataclass(frozen=True)
class Comparison:
    left: Term
    operator: str
    right: Term

    @property
    def terms(self) -> tuple[Term, ...]:
        return self.left, self.right

    def __str__(self) -> str:
        return f"{self.left} {self.operator} {self.right}"


@dataclass(frozen=True)
class Gap:
    """`later - earlier OPERATOR amount`, for two time variables and a term without any."""

    later: str
    earlier: str
    operator: str
    amount: Term

    @property
    def terms(self) -> tuple[Term, ...]:
        return Time(self.later).term, Time(self.earlier).term, self.amount

    def __str__(self) -> str:
        return f"{self.later} {self.operator} {self.earlier} + {self.amount}"

    def reversed(self) -> Gap:
        return Gap(self.earlier, self.later, MIRRORED[self.operator], operation("-", self.amount))


class Element(NamedTuple):
    terms: tuple[Term, ...]
    literals: tuple[Literal, ...]


@dataclass(frozen=True)
class Aggregate:
    """A `function` such as `#count` of its elements. Each guard reads `value OPERATOR term`."""

    function: str
    elements: tuple[Element, ...]
    guards: tuple[tuple[str, Term], ...]
    sign: str = ""

    @property
    def terms(self) -> tuple[Term, ...]:
        found = [term for _, term in self.guards]
        for element in self.elements:
            found += [*element.terms, *(t for literal in element.literals for t in literal.terms)]
        return tuple(found)

    def __str__(self) -> str:
        elements = "; ".join(
            f"{','.join(map(str, terms))} : {', '.join(map(str, literals)) or '#true'}"
            for terms, literals in self.elements
        )
        left = "".join(f"{term} {MIRRORED[operator]} " for operator, term in self.guards[1:])
        right = "".join(f" {operator} {term}" for operator, term in self.guards[:1])
        return f"{self.sign}{left}{self.function} {{ {elements} }}{right}"


Literal: TypeAlias = Fluent | Atom | Comparison | Gap | Aggregate
_Kind = TypeVar("_Kind", bound=Literal)


@dataclass(frozen=True)
class Rule:
    """`statement` is the user's, from which it came. `owner` is its one agent, if that is known."""

    head: Fluent | Atom | None
    body: tuple[Literal, ...]
    statement: Statement
    owner: Term | None = None

    @property
    def literals(self) -> tuple[Literal, ...]:
        return self.body if self.head is None else (self.head, *self.body)


def equality(left: Term, right: Term) -> Comparison:
    return Comparison(left, "=", right)


def subterms(*items: Term | Literal) -> Iterator[Term]:
    for item in items:
        for term in [item] if isinstance(item, Term) else item.terms:
            yield from term.walk()


def variables_in(*items: Term | Literal) -> set[str]:
    """The names of all variables, those of times included."""
    return {term.name for term in subterms(*items) if term.is_variable}


def times_in(*items: Term | Literal) -> set[str]:
    return {term.name for term in subterms(*items) if term.kind == "time"}


def outermost(literals: Iterable[Literal]) -> list[Literal]:
    """The literals without the elements of aggregates, so that only global variables are left."""
    return [replace(x, elements=()) if isinstance(x, Aggregate) else x for x in literals]


def find(kind: type[_Kind], literals: Iterable[Literal]) -> Iterator[_Kind]:
    """The literals of this kind, those inside aggregates too."""
    for literal in literals:
        if isinstance(literal, kind):
            yield literal
        if isinstance(literal, Aggregate):
            yield from find(kind, (x for element in literal.elements for x in element.literals))


def is_static(literal: Literal) -> bool:
    return not times_in(literal) and not any(find(Fluent, [literal]))


def reads_clock(literal: Literal) -> bool:
    return isinstance(literal, Atom | Comparison) and bool(times_in(literal))


def rewritten(literal: _Kind, change: Change) -> _Kind:
    """The literal with `change` made in all terms. A time must stay a time plus a constant."""

    def terms(own: Iterable[Term]) -> tuple[Term, ...]:
        return tuple(term.rewritten(change) for term in own)

    def time(own: Time) -> Time:
        return cast(Time, as_time(own.term.rewritten(change), math.inf))

    found: Literal
    if isinstance(literal, Fluent):
        when = literal.time and time(literal.time)
        found = Fluent(literal.predicate, terms(literal.arguments), when, literal.sign)
    elif isinstance(literal, Atom):
        found = Atom(literal.name, terms(literal.terms), literal.sign)
    elif isinstance(literal, Comparison):
        left, right = terms(literal.terms)
        found = Comparison(left, literal.operator, right)
    elif isinstance(literal, Gap):
        later, earlier = time(Time(literal.later)), time(Time(literal.earlier))
        amount, shift = literal.amount.rewritten(change), earlier.offset - later.offset
        amount = operation("+", amount, number(shift)) if shift else amount
        found = Gap(later.variable, earlier.variable, literal.operator, amount)
    else:
        elements = tuple(
            Element(terms(own), tuple(rewritten(each, change) for each in literals))
            for own, literals in literal.elements
        )
        guards = tuple((operator, term.rewritten(change)) for operator, term in literal.guards)
        found = Aggregate(literal.function, elements, guards, literal.sign)
    return cast(_Kind, found)


def with_literals(rule: Rule, kind: type[_Kind], change: Callable[[_Kind], _Kind]) -> Rule:
    """The rule with `change` made to each literal of this kind, in its head and aggregates too."""

    def changed(literal: Literal) -> Literal:
        if isinstance(literal, Aggregate):
            elements = (Element(e.terms, tuple(map(changed, e.literals))) for e in literal.elements)
            return replace(literal, elements=tuple(elements))
        return change(literal) if isinstance(literal, kind) else literal

    head = cast(Fluent | Atom | None, rule.head and changed(rule.head))
    return replace(rule, head=head, body=tuple(map(changed, rule.body)))
