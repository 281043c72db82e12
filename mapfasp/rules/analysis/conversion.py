"""From clingo's syntax trees to `Rule` values that mean the same."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from clingo.ast import (
    AST,
    AggregateFunction,
    ASTType,
    BinaryOperator,
    ComparisonOperator,
    Sign,
    UnaryOperator,
)

from mapfasp.rules.analysis.terms import (
    ANONYMOUS,
    MIRRORED,
    NOT,
    Aggregate,
    Atom,
    Comparison,
    Declined,
    Element,
    Literal,
    Names,
    Rule,
    Term,
    number,
    operation,
    rewritten,
    substitution,
    variable,
    variables_in,
)
from mapfasp.rules.language.statement import Signature, Statement

_SIGNS: dict[int, str] = {Sign.NoSign: "", Sign.Negation: NOT, Sign.DoubleNegation: NOT * 2}
_UNARY: dict[int, str] = {
    UnaryOperator.Minus: "-",
    UnaryOperator.Negation: "~",
    UnaryOperator.Absolute: "|",
}
_BINARY: dict[int, str] = {
    BinaryOperator.Plus: "+",
    BinaryOperator.Minus: "-",
    BinaryOperator.Multiplication: "*",
    BinaryOperator.Division: "/",
    BinaryOperator.Modulo: "\\",
    BinaryOperator.Power: "**",
    BinaryOperator.And: "&",
    BinaryOperator.Or: "?",
    BinaryOperator.XOr: "^",
}
_COMPARISONS: dict[int, str] = {
    ComparisonOperator.LessThan: "<",
    ComparisonOperator.LessEqual: "<=",
    ComparisonOperator.GreaterThan: ">",
    ComparisonOperator.GreaterEqual: ">=",
    ComparisonOperator.Equal: "=",
    ComparisonOperator.NotEqual: "!=",
}
_FUNCTIONS: dict[int, str] = {
    AggregateFunction.Count: "#count",
    AggregateFunction.Sum: "#sum",
    AggregateFunction.SumPlus: "#sum+",
    AggregateFunction.Min: "#min",
    AggregateFunction.Max: "#max",
}
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "!=", "!=": "="}


def as_rule(statement: Statement, dynamic: Collection[Signature], names: Names) -> Rule:
    """Raises `Declined` on a guess, and on the few forms whose meaning is delicate."""
    if not statement.head.plain:
        raise Declined("it makes a choice", statement)
    converter = _Converter(statement, dynamic, names)
    body = converter.named(converter.literals(statement.tree.body))
    (head, *more) = converter.literals([statement.tree.head])
    if isinstance(head, Atom) and not head.sign:
        return Rule(head, body, statement)
    if more or any(term.has_interval for term in head.terms):
        raise Declined("its head is a range of tests", statement)
    always = statement.tree.head.atom.ast_type == ASTType.BooleanConstant and head == _truth(False)
    return Rule(
        None, body if always else (*body, *converter.named([converter.opposite(head)])), statement
    )


class _Converter:
    def __init__(self, statement: Statement, dynamic: Collection[Signature], names: Names) -> None:
        self._statement = statement
        self._dynamic = dynamic
        self._names = names

    def literals(self, trees: Iterable[AST]) -> tuple[Literal, ...]:
        return tuple(literal for tree in trees for literal in self._literal(tree))

    def named(self, literals: Iterable[Literal]) -> tuple[Literal, ...]:
        """With a variable for each `_` of a positive atom."""

        def name(term: Term) -> Term | None:
            return self._names.variable() if term == ANONYMOUS else None

        return tuple(
            rewritten(each, name) if isinstance(each, Atom) and not each.sign else each
            for each in literals
        )

    def opposite(self, literal: Literal) -> Literal:
        if isinstance(literal, Comparison):
            return replace(literal, operator=_OPPOSITE[literal.operator])
        return replace(literal, sign="" if literal.sign == NOT else NOT)

    def _literal(self, tree: AST) -> Iterator[Literal]:
        if tree.ast_type == ASTType.ConditionalLiteral:
            exception = self._element((number(1),), tree, negated=True)
            yield Aggregate("#count", (exception,), (("=", number(0)),), conditional=True)
            return
        sign, node = _SIGNS[tree.sign], tree.atom
        match node.ast_type:
            case ASTType.SymbolicAtom:
                yield self._atom(node.symbol, sign)
            case ASTType.BooleanConstant:
                yield _truth(bool(node.value) != (sign == NOT))
            case ASTType.Comparison:
                yield from self._comparisons(node, sign)
            case ASTType.BodyAggregate:
                elements = (
                    self._local(tuple(map(_term, each.terms)), self.literals(each.condition))
                    for each in node.elements
                )
                yield Aggregate(_FUNCTIONS[node.function], tuple(elements), _guards(node), sign)
            case _:
                members = (self._element(None, each, negated=False) for each in node.elements)
                yield Aggregate("#count", tuple(members), _guards(node), sign)

    def _atom(self, symbol: AST, sign: str) -> Atom:
        negated = False
        while symbol.ast_type == ASTType.UnaryOperation:
            symbol, negated = symbol.argument, not negated
        name, arguments = "-" * negated + symbol.name, tuple(map(_term, symbol.arguments))
        return Atom(name, arguments, sign, Signature(name, len(arguments)) in self._dynamic)

    def _comparisons(self, node: AST, sign: str) -> Iterator[Literal]:
        terms = [_term(node.term), *(_term(guard.term) for guard in node.guards)]
        if len(terms) > 2 and (sign or any(term.has_interval for term in terms[1:-1])):
            raise Declined("it negates a chain of comparisons", self._statement)
        for left, guard, right in zip(terms, node.guards, terms[1:], strict=False):
            comparison = Comparison(left, _COMPARISONS[guard.comparison], right)
            yield self.opposite(comparison) if sign == NOT else comparison

    def _element(self, terms: tuple[Term, ...] | None, tree: AST, negated: bool) -> Element:
        """`literal : condition`. Without `terms` it is in a set, which counts its atoms."""
        literal, *more = self.literals([tree.literal])
        loose = any(ANONYMOUS in term.walk() for term in literal.terms)
        denial = negated and isinstance(literal, Atom) and literal.sign == NOT
        if more or any(term.has_interval for term in literal.terms) or (loose and not denial):
            raise Declined("it has a range or `_` before a colon", self._statement)
        if terms is None:
            if not isinstance(literal, Atom) or literal.sign:
                raise Declined("it counts tests between braces", self._statement)
            terms = (Term("constant", f'"{literal.name}"'), *literal.arguments)
        if negated:
            literal = self.opposite(literal)
        return self._local(terms, (literal, *self.literals(tree.condition)))

    def _local(self, terms: tuple[Term, ...], literals: tuple[Literal, ...]) -> Element:
        own = variables_in(*terms, *literals) - set(self._statement.global_variables)
        rename = substitution({name: self._names.variable() for name in sorted(own)})
        renamed = (rewritten(literal, rename) for literal in literals)
        return Element(tuple(term.rewritten(rename) for term in terms), self.named(renamed))


def _truth(value: bool) -> Comparison:
    return Comparison(number(0), "=" if value else "!=", number(0))


def _guards(node: AST) -> tuple[tuple[str, Term], ...]:
    left, right = node.left_guard, node.right_guard
    guards = [(_COMPARISONS[right.comparison], _term(right.term))] if right else []
    if left:
        guards.append((MIRRORED[_COMPARISONS[left.comparison]], _term(left.term)))
    return tuple(guards)


def _term(tree: AST) -> Term:
    match tree.ast_type:
        case ASTType.Variable:
            return variable(tree.name)
        case ASTType.SymbolicTerm:
            return Term("constant", str(tree.symbol))
        case ASTType.Function:
            if tree.name and not tree.arguments:
                return Term("constant", tree.name)
            return Term("function", tree.name, tuple(map(_term, tree.arguments)))
        case ASTType.UnaryOperation:
            return operation(_UNARY[tree.operator_type], _term(tree.argument))
        case ASTType.BinaryOperation:
            return operation(_BINARY[tree.operator_type], _term(tree.left), _term(tree.right))
        case ASTType.Interval:
            return operation("..", _term(tree.left), _term(tree.right))
    raise Declined("it has a pool")
