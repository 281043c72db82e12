"""Rules as small immutable values, which are easier to take apart and rebuild than clingo's."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Literal as OneOf
from typing import NamedTuple, TypeAlias

from mapfasp.rules.language.statement import Signature, Statement

NOT = "not "
MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=", "!=": "!="}


class Declined(Exception):
    """A way of handling rules cannot take this wording. `statement` is where it stands."""

    def __init__(self, reason: str, statement: Statement | None = None) -> None:
        super().__init__(reason)
        self.reason = reason
        self.statement = statement


@contextmanager
def blaming(statement: Statement) -> Iterator[None]:
    """Places an `Declined` that has no place yet."""
    try:
        yield
    except Declined as error:
        error.statement = error.statement or statement
        raise


class Term(NamedTuple):
    """The `name` of an operation is its operator. A tuple is a function without a name."""

    kind: OneOf["variable", "constant", "function", "operation"]
    name: str
    arguments: tuple[Term, ...] = ()

    def __str__(self) -> str:
        parts = list(map(str, self.arguments))
        if self.kind == "function":
            return f"{self.name}({','.join(parts)}{',' * (not self.name and len(parts) == 1)})"
        if self.kind != "operation":
            return self.name
        if len(parts) == 2:
            return f"({parts[0]} {self.name} {parts[1]})"
        return f"|{parts[0]}|" if self.name == "|" else f"({self.name}{parts[0]})"

    def walk(self) -> Iterator[Term]:
        yield self
        for argument in self.arguments:
            yield from argument.walk()

    def rewritten(self, change: Callable[[Term], Term | None]) -> Term:
        """With the outermost subterms replaced for which `change` gives one."""
        changed = change(self)
        if changed is not None:
            return changed
        return self._replace(arguments=tuple(each.rewritten(change) for each in self.arguments))

    @property
    def has_interval(self) -> bool:
        return any(term.kind == "operation" and term.name == ".." for term in self.walk())


def variable(name: str) -> Term:
    return Term("variable", name)


def number(value: int) -> Term:
    return Term("constant", str(value))


def operation(operator: str, *operands: Term) -> Term:
    return Term("operation", operator, operands)


def tuple_of(names: Iterable[str]) -> Term:
    return Term("function", "", tuple(map(variable, names)))


ANONYMOUS = variable("_")


class Time(NamedTuple):
    """A time variable plus a constant."""

    variable: str
    offset: int = 0

    @property
    def term(self) -> Term:
        own = variable(self.variable)
        return operation("+", own, number(self.offset)) if self.offset else own

    def shifted(self, steps: int) -> Time:
        return Time(self.variable, self.offset + steps)


@dataclass(frozen=True)
class Atom:
    """It is `dynamic` if it depends on the plan. A `time` is no longer among the arguments."""

    name: str
    arguments: tuple[Term, ...] = ()
    sign: str = ""
    dynamic: bool = False
    time: Time | None = None

    @property
    def signature(self) -> Signature:
        return Signature(self.name, len(self.arguments) + (self.time is not None))

    @property
    def terms(self) -> tuple[Term, ...]:
        return self.arguments if self.time is None else (*self.arguments, self.time.term)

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


class Element(NamedTuple):
    terms: tuple[Term, ...]
    literals: tuple[Literal, ...]


@dataclass(frozen=True)
class Aggregate:
    """Each guard reads `value OPERATOR term`. No two elements share a local variable.

    A `conditional` literal is a count of its exceptions, with its own literal negated and first.
    """

    function: str
    elements: tuple[Element, ...]
    guards: tuple[tuple[str, Term], ...]
    sign: str = ""
    conditional: bool = False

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


Literal: TypeAlias = Atom | Comparison | Aggregate


@dataclass(frozen=True)
class Rule:
    """A constraint has no `head`. `statement` is the user's, from which this one came."""

    head: Atom | None
    body: tuple[Literal, ...]
    statement: Statement

    @property
    def literals(self) -> tuple[Literal, ...]:
        return self.body if self.head is None else (self.head, *self.body)


def text_of(head: object, body: Iterable[object]) -> str:
    return f"{head} :- {'; '.join(map(str, body)) or '#true'}."


def variables_in(*items: Term | Literal) -> set[str]:
    terms = (t for item in items for t in ([item] if isinstance(item, Term) else item.terms))
    found = {each.name for term in terms for each in term.walk() if each.kind == "variable"}
    return found - {"_"}


def global_variables(literals: Iterable[Literal]) -> set[str]:
    """Those that stand outside the elements of aggregates."""
    bare = (replace(x, elements=()) if isinstance(x, Aggregate) else x for x in literals)
    return variables_in(*bare)


def atoms_in(literals: Iterable[Literal]) -> Iterator[Atom]:
    """Those inside aggregates too."""
    for literal in literals:
        if isinstance(literal, Atom):
            yield literal
        elif isinstance(literal, Aggregate):
            for element in literal.elements:
                yield from atoms_in(element.literals)


def is_dynamic(literal: Literal) -> bool:
    return any(atom.dynamic for atom in atoms_in([literal]))


def rewritten(literal: Literal, change: Callable[[Term], Term | None]) -> Literal:
    """The literal with `Term.rewritten` applied to all its terms. An atom's `time` stays."""
    if isinstance(literal, Atom):
        return replace(literal, arguments=tuple(t.rewritten(change) for t in literal.arguments))
    if isinstance(literal, Comparison):
        left, right = (term.rewritten(change) for term in literal.terms)
        return Comparison(left, literal.operator, right)
    elements = tuple(
        Element(
            tuple(term.rewritten(change) for term in terms),
            tuple(rewritten(each, change) for each in literals),
        )
        for terms, literals in literal.elements
    )
    guards = tuple((operator, term.rewritten(change)) for operator, term in literal.guards)
    return replace(literal, elements=elements, guards=guards)


def substitution(values: Mapping[str, Term]) -> Callable[[Term], Term | None]:
    return lambda term: values.get(term.name) if term.kind == "variable" else None


class Names:
    """Names that no user's predicate has, and that no user's variable is likely to have."""

    def __init__(self) -> None:
        self._count = 0

    def variable(self) -> Term:
        self._count += 1
        return variable(f"__V{self._count}'")

    def predicate(self, stem: str) -> str:
        self._count += 1
        return f"__{stem}{self._count}"
