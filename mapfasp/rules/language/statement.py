"""A rule of ASP, taken apart into what the analyses ask about."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from clingo.ast import AST, ASTType, Sign

from mapfasp.problem.facts import CORRIDOR_PREDICATES, FACT_PREDICATES
from mapfasp.rules.language.parsing import descendants


class Signature(NamedTuple):
    """A classically negated predicate has a name that starts with a minus."""

    name: str
    arity: int

    def __str__(self) -> str:
        return f"{self.name}/{self.arity}"


AT, MOVE, TIME = Signature("at", 3), Signature("move", 4), Signature("time", 1)
PLAN = frozenset({AT, MOVE, TIME})
OF_CORRIDORS = tuple(Signature(name, arity) for name, arity in CORRIDOR_PREDICATES.items())
RESERVED = PLAN | {Signature(name, arity) for name, arity in FACT_PREDICATES.items()}


@dataclass(frozen=True)
class Atom:
    """One occurrence of a predicate, under `sign` default negations."""

    signature: Signature
    sign: Sign
    term: AST
    arguments: tuple[AST, ...]

    @property
    def positive(self) -> bool:
        return self.sign == Sign.NoSign

    @cached_property
    def texts(self) -> tuple[str, ...]:
        """The arguments as clingo prints them."""
        return tuple(map(str, self.arguments))


@dataclass(frozen=True)
class Element:
    """`terms : atom : condition`, of which a plain literal has only the atom, if that."""

    atom: Atom | None
    condition: tuple[AST, ...] = ()
    terms: tuple[AST, ...] = ()

    @cached_property
    def conditions(self) -> list[Atom]:
        return [atom for literal in self.condition if (atom := _atom(literal))]

    @property
    def atoms(self) -> list[Atom]:
        return self.conditions if self.atom is None else [self.atom, *self.conditions]


@dataclass(frozen=True)
class Constituent:
    """The head, or one literal of the body. `aggregate` is the aggregate that it is, if any."""

    tree: AST
    elements: tuple[Element, ...]
    aggregate: AST | None = None

    @property
    def plain(self) -> bool:
        return self.aggregate is None and self.tree.ast_type == ASTType.Literal

    @property
    def atoms(self) -> list[Atom]:
        return [atom for element in self.elements for atom in element.atoms]

    @property
    def guards(self) -> list[AST]:
        if self.aggregate is None:
            return []
        guards = (self.aggregate.left_guard, self.aggregate.right_guard)
        return [guard for guard in guards if guard is not None]


@dataclass(frozen=True, eq=False)
class Statement:
    """A fact, rule or constraint without pools."""

    tree: AST
    file: str
    line: int

    @cached_property
    def head(self) -> Constituent:
        return _constituent(self.tree.head)

    @cached_property
    def body(self) -> list[Constituent]:
        return [_constituent(literal) for literal in self.tree.body]

    @cached_property
    def derives(self) -> list[Atom]:
        return [e.atom for e in self.head.elements if e.atom is not None and e.atom.positive]

    @cached_property
    def reads(self) -> list[Atom]:
        atoms = [atom for part in self.body for atom in part.atoms]
        for element in self.head.elements:
            derived = element.atom is not None and element.atom.positive
            atoms.extend(element.conditions if derived else element.atoms)
        return atoms

    @cached_property
    def binders(self) -> list[Atom]:
        """The atoms that hold whenever the body does."""
        return [atom for part in self.body if part.plain for atom in part.atoms if atom.positive]

    @cached_property
    def is_fact(self) -> bool:
        return not self.body and self.head.plain and bool(self.derives)

    @property
    def is_constraint(self) -> bool:
        return self.head.plain and not self.derives

    @cached_property
    def global_variables(self) -> list[str]:
        parts = (self.head, *self.body)
        trees = [tree for part in parts for tree in ([part.tree] if part.plain else part.guards)]
        return sorted(set(variables(trees)) - {"_"})


def variables(trees: Iterable[AST]) -> Iterator[str]:
    """The name of each occurrence of a variable."""
    for tree in trees:
        yield from (node.name for node in descendants(tree) if node.ast_type == ASTType.Variable)


def variable_name(term: AST) -> str | None:
    """The name of the variable that the term is, unless it is anonymous."""
    return term.name if term.ast_type == ASTType.Variable and term.name != "_" else None


def _constituent(tree: AST) -> Constituent:
    kind = tree.ast_type
    if kind == ASTType.ConditionalLiteral:
        return Constituent(tree, (_element(tree),))
    node = tree.atom if kind == ASTType.Literal else tree
    match node.ast_type:
        case ASTType.Disjunction:
            return Constituent(tree, tuple(map(_element, node.elements)))
        case ASTType.Aggregate:
            return Constituent(tree, tuple(map(_element, node.elements)), node)
        case ASTType.HeadAggregate:
            return Constituent(
                tree, tuple(_element(each.condition) for each in node.elements), node
            )
        case ASTType.BodyAggregate:
            elements = (Element(None, tuple(e.condition), tuple(e.terms)) for e in node.elements)
            return Constituent(tree, tuple(elements), node)
    return Constituent(tree, (Element(_atom(tree)),))


def _element(conditional: AST) -> Element:
    return Element(_atom(conditional.literal), tuple(conditional.condition))


def _atom(literal: AST) -> Atom | None:
    atom = literal.atom
    if atom.ast_type != ASTType.SymbolicAtom:
        return None
    term = function = atom.symbol
    negated = False
    while function.ast_type == ASTType.UnaryOperation:
        function, negated = function.argument, not negated
    arguments = tuple(function.arguments)
    signature = Signature("-" * negated + function.name, len(arguments))
    return Atom(signature, Sign(literal.sign), term, arguments)
