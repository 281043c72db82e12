"""The terms of the form in `form.py`. Each prints as the ASP that it means."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Literal, NamedTuple, TypeAlias

from mapfasp.problem.names import LARGEST_NUMBER

# An operation on a time, `settled` and `period`, whose value is that of `Clock.phase`.
PHASE = "phase"

_FOLDED = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_FOLDED["/"] = lambda left, right: int(left / right)


class Term(NamedTuple):
    """A `time` is a variable that ranges over the integers. A tuple is a function without a name.

    The `name` of an operation is its operator. Only an operation can be undefined, and only an
    interval has several values.
    """

    kind: Literal["variable", "time", "anonymous", "constant", "function", "operation"]
    name: str
    arguments: tuple[Term, ...] = ()

    def __str__(self) -> str:
        parts = list(map(str, self.arguments))
        if self.kind == "function":
            return f"{self.name}({','.join(parts)}{',' * (not self.name and len(parts) == 1)})"
        if self.kind != "operation":
            return f"({self.name})" if self.name[0] == "-" else self.name
        if self.name == PHASE:
            rounds = "(({}-{})/{})".format(*parts)
            return f"({parts[0]}-{parts[2]}*(({rounds}+|{rounds}|)/2))"
        if len(parts) == 2:
            return f"({parts[0]} {self.name} {parts[1]})"
        return f"|{parts[0]}|" if self.name == "|" else f"({self.name}{parts[0]})"

    def walk(self) -> Iterator[Term]:
        yield self
        for argument in self.arguments:
            yield from argument.walk()

    def rewritten(self, change: Change) -> Term:
        """The term with `change` made in the outermost subterms for which that is not None."""
        if (changed := change(self)) is not None:
            return changed
        parts = tuple(each.rewritten(change) for each in self.arguments)
        is_operation = self.kind == "operation"
        return operation(self.name, *parts) if is_operation else self._replace(arguments=parts)

    @property
    def is_variable(self) -> bool:
        return self.kind in ("variable", "time")

    @property
    def integer(self) -> int | None:
        return int(self.name) if self.name.lstrip("-").isdigit() else None

    @property
    def operators(self) -> set[str]:
        return {term.name for term in self.walk() if term.kind == "operation"}


Change: TypeAlias = Callable[[Term], Term | None]

ANONYMOUS = Term("anonymous", "_")


def variable(name: str) -> Term:
    return Term("variable", name)


def number(value: int) -> Term:
    return Term("constant", str(value))


def operation(name: str, *operands: Term) -> Term:
    """The operation as a term, or its value if that is an integer and does not wrap round."""
    values = [0] * (len(operands) == 1) + [each.integer for each in operands]
    if name in _FOLDED and None not in values and (name, values[1]) != ("/", 0):
        value = _FOLDED[name](*values)
        if abs(value) <= LARGEST_NUMBER:
            return number(value)
    return Term("operation", name, operands)


def tuple_of(names: Iterable[str]) -> Term:
    return Term("function", "", tuple(map(variable, names)))


def substitution(values: Mapping[str, Term]) -> Change:
    return lambda term: values.get(term.name) if term.is_variable else None


class Time(NamedTuple):
    """A time variable plus a constant."""

    variable: str
    offset: int = 0

    @property
    def term(self) -> Term:
        own = Term("time", self.variable)
        return operation("+", own, number(self.offset)) if self.offset else own

    def shifted(self, steps: int) -> Time:
        return Time(self.variable, self.offset + steps)


def as_time(term: Term, farthest: float = 10**6) -> Time | None:
    """The term as a variable plus a constant, if it is one. A larger constant might wrap round."""
    if term.is_variable:
        return Time(term.name)
    if term.kind == "operation" and term.name in ("+", "-") and len(term.arguments) == 2:
        left, right = term.arguments
        if term.name == "+" and left.integer is not None:
            left, right = right, left
        if right.integer is not None and (time := as_time(left, farthest)):
            time = time.shifted(right.integer if term.name == "+" else -right.integer)
            return time if abs(time.offset) < farthest else None
    return None


class Names:
    """Names that no user's predicate has, and that no user's variable is likely to have."""

    def __init__(self, stem: str) -> None:
        self._stem, self._count = stem, 0

    def variable(self, kind: Literal["variable", "time"] = "variable") -> Term:
        self._count += 1
        return Term(kind, f"__{self._stem}{self._count}'")

    def predicate(self, stem: str) -> str:
        self._count += 1
        return f"__{stem}{self._count}"

    def for_anonymous(self, term: Term) -> Term | None:
        """A `Change` that gives each `_` a name."""
        return self.variable() if term == ANONYMOUS else None
