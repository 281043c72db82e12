"""The first half of the translation: clingo's syntax tree as literals, before times are found.

Each node of the tree is listed here, or the statement is declined.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator

from clingo.ast import AST, AggregateFunction, ASTType, Sign
from clingo.ast import BinaryOperator as Binary
from clingo.ast import ComparisonOperator as Compare
from clingo.ast import UnaryOperator as Unary

from mapfasp.rules.analysis.form import (
    MIRRORED,
    NOT,
    Aggregate,
    Atom,
    Comparison,
    Element,
    Fluent,
    Literal,
    Rule,
    rewritten,
    subterms,
    variables_in,
)
from mapfasp.rules.analysis.obstacles import PLAIN_WORDING, Declined
from mapfasp.rules.analysis.terms import (
    ANONYMOUS,
    Names,
    Term,
    number,
    operation,
    substitution,
    variable,
)
from mapfasp.rules.language.statement import Signature, Statement

# The guard of a conditional literal, as a count of its exceptions. It is known by its identity.
NO_EXCEPTION = (("<=", number(0)),)

_SIGNS: dict[int, str] = {Sign.NoSign: "", Sign.Negation: NOT, Sign.DoubleNegation: NOT * 2}
_UNARY: dict[int, str] = {Unary.Minus: "-", Unary.Negation: "~", Unary.Absolute: "|"}
_BINARY: dict[int, str] = {Binary.Plus: "+", Binary.Minus: "-", Binary.Multiplication: "*"}
_BINARY |= {Binary.Division: "/", Binary.Modulo: "\\", Binary.Power: "**"}
_BINARY |= {Binary.And: "&", Binary.Or: "?", Binary.XOr: "^"}
_COMPARISONS: dict[int, str] = {Compare.LessThan: "<", Compare.LessEqual: "<=", Compare.Equal: "="}
_COMPARISONS |= {Compare.GreaterThan: ">", Compare.GreaterEqual: ">=", Compare.NotEqual: "!="}
_FUNCTIONS: dict[int, str] = {
    x: f"#{x.name.lower()}".replace("plus", "+") for x in AggregateFunction
}
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "!=", "!=": "="}


def name_for_anonymous(tree: AST) -> str:
    """The variable that stands for this `_`, unless it is in a negated atom."""
    return f"__Any{tree.location.begin.line}_{tree.location.begin.column}'"


class Reader:
    """Reads one statement. Atoms of the `dynamic` predicates become fluents."""

    def __init__(self, statement: Statement, dynamic: Collection[Signature], names: Names) -> None:
        self._statement, self._dynamic, self._names = statement, dynamic, names

    def rule(self) -> Rule:
        statement = self._statement
        if not statement.head.plain:
            raise Declined("makes a choice", "make the choice beforehand, and give it as facts")
        body, tree = self._literals(statement.tree.body), statement.tree.head
        if statement.derives:
            return Rule(self._atom(tree.atom.symbol, ""), body, statement)
        if str(tree) != "#false":
            body += (self._single(tree, negated=True),)
        return Rule(None, body, statement)

    def _literals(self, trees: Iterable[AST]) -> tuple[Literal, ...]:
        return tuple(literal for tree in trees for literal in self._literal(tree))

    def _literal(self, tree: AST, negated: bool = False) -> Iterator[Literal]:
        if tree.ast_type == ASTType.ConditionalLiteral:
            exception = self._single(tree.literal, negated=True)
            yield Aggregate("#count", (self._before_colon((), exception, tree),), NO_EXCEPTION)
            return
        sign, node = _SIGNS[tree.sign], tree.atom
        if negated:
            sign = "" if sign == NOT else NOT
        match node.ast_type:
            case ASTType.SymbolicAtom:
                yield self._atom(node.symbol, sign)
            case ASTType.BooleanConstant:
                yield Comparison(number(bool(node.value) + 0), "=", number((sign != NOT) + 0))
            case ASTType.Comparison:
                terms = [_term(node.term), *(_term(guard.term) for guard in node.guards)]
                if len(terms) > 2 and (sign or any(".." in x.operators for x in terms[1:-1])):
                    raise Declined(
                        "has a chain of comparisons with a `not` or a range", PLAIN_WORDING
                    )
                for left, guard, right in zip(terms, node.guards, terms[1:], strict=False):
                    operator = _COMPARISONS[guard.comparison]
                    yield Comparison(left, _OPPOSITE[operator] if sign == NOT else operator, right)
            case ASTType.BodyAggregate:
                elements = (
                    self._local(tuple(map(_term, each.terms)), self._literals(each.condition))
                    for each in node.elements
                )
                yield Aggregate(_FUNCTIONS[node.function], tuple(elements), _guards(node), sign)
            case ASTType.Aggregate:
                yield Aggregate(
                    "#count", tuple(map(self._member, node.elements)), _guards(node), sign
                )
            case _:
                raise Declined(f"has `{node}`, which the analysis does not know")

    def _atom(self, symbol: AST, sign: str) -> Atom | Fluent:
        negated = False
        while symbol.ast_type == ASTType.UnaryOperation:
            symbol, negated = symbol.argument, not negated
        terms = tuple(_term(each, projects=bool(sign)) for each in symbol.arguments)
        atom = Atom("-" * negated + symbol.name, terms, sign)
        return (
            Fluent(atom.predicate, terms, None, sign) if atom.predicate in self._dynamic else atom
        )

    def _single(self, tree: AST, negated: bool) -> Literal:
        """A literal outside a conjunction, where a range or `_` would mean something else."""
        literal, *more = self._literal(tree, negated)
        is_denial = negated and tree.sign == Sign.Negation and isinstance(literal, Atom | Fluent)
        loose = any(x == ANONYMOUS or x.name.startswith("__Any") for x in subterms(literal))
        if more or any(".." in x.operators for x in literal.terms) or (loose and not is_denial):
            raise Declined("has a range or `_` in its head or before a colon", PLAIN_WORDING)
        return literal

    def _member(self, tree: AST) -> Element:
        """An element of a set between braces, as one of a `#count` of its atoms."""
        atom = self._single(tree.literal, negated=False)
        if not isinstance(atom, Atom | Fluent) or atom.sign:
            raise Declined("counts tests between braces", "write it with #count")
        return self._before_colon(
            (Term("constant", f'"{atom.predicate}"'), *atom.terms), atom, tree
        )

    def _before_colon(self, terms: tuple[Term, ...], literal: Literal, tree: AST) -> Element:
        condition = self._literals(tree.condition)
        known = variables_in(*condition).union(self._statement.global_variables)
        if not terms and any(x[:5] != "__Any" for x in variables_in(literal) - known):
            raise Declined("has a variable before a colon that is not after it", PLAIN_WORDING)
        return self._local(terms or (number(1),), (literal, *condition))

    def _local(self, terms: tuple[Term, ...], literals: tuple[Literal, ...]) -> Element:
        own = variables_in(*terms, *literals).difference(self._statement.global_variables)
        rename = substitution({name: self._names.variable() for name in sorted(own)})
        renamed = tuple(rewritten(literal, rename) for literal in literals)
        return Element(tuple(term.rewritten(rename) for term in terms), renamed)


def _guards(node: AST) -> tuple[tuple[str, Term], ...]:
    left, right = node.left_guard, node.right_guard
    guards = [(_COMPARISONS[right.comparison], _term(right.term))] if right else []
    if left:
        guards.append((MIRRORED[_COMPARISONS[left.comparison]], _term(left.term)))
    return tuple(guards)


def _term(tree: AST, projects: bool = False) -> Term:
    match tree.ast_type:
        case ASTType.Variable if tree.name == "_":
            return ANONYMOUS if projects else variable(name_for_anonymous(tree))
        case ASTType.Variable:
            return variable(tree.name)
        case ASTType.SymbolicTerm:
            return Term("constant", str(tree.symbol))
        case ASTType.Function:
            arguments = tuple(_term(each, projects) for each in tree.arguments)
            return Term(
                "function" if arguments or not tree.name else "constant", tree.name, arguments
            )
        case ASTType.UnaryOperation:
            found = operation(_UNARY[tree.operator_type], _term(tree.argument, projects))
        case ASTType.BinaryOperation | ASTType.Interval:
            name = ".." if tree.ast_type == ASTType.Interval else _BINARY[tree.operator_type]
            found = operation(name, _term(tree.left, projects), _term(tree.right, projects))
        case _:
            raise Declined(f"has `{tree}`, which the analysis does not know")
    if ANONYMOUS in found.walk():
        raise Declined("computes with `_` under a `not`", PLAIN_WORDING)
    return found
