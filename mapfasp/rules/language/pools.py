"""Rewrites a rule with pools, such as `p(a;b)`, as rules without them that mean the same.

`AST.unpool` makes one rule for each alternative. That is wrong under a condition: in a body,
`p(X,(a;b)) : q(X)` lets each X have its own alternative, and in a disjunction it is both
alternatives for one X. There, a new predicate stands for the literal.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product

from clingo import ast
from clingo.ast import AST, ASTType

from mapfasp.rules.language.parsing import descendants
from mapfasp.rules.language.statement import Statement, variables


class UnevenPool(Exception):
    """As in `p(X;3) : q(X)`: clingo gives `p(3)` to whichever X it happens to ground first."""


def without_pools(rule: AST, fresh_names: Iterator[str]) -> Iterator[AST]:
    """Rules with the same answer sets, but for new predicates that are named from `fresh_names`."""
    if ";" not in str(rule) or not _has_pool(rule):
        yield rule
        return
    body = [[part] if _is_conditional(part) else part.unpool() for part in rule.body]
    for head, *parts in product(_heads(rule.head), *body):
        yield from _Variant(rule.update(head=head, body=parts), fresh_names).rules()


def _heads(head: AST) -> Sequence[AST]:
    if head.ast_type != ASTType.Disjunction:
        return head.unpool()
    elements = [
        [each] if each.condition else [each.update(literal=one) for one in each.literal.unpool()]
        for each in head.elements
    ]
    return [head.update(elements=chosen) for chosen in product(*elements)]


class _Variant:
    """A rule that has pools in its conditional literals only."""

    def __init__(self, rule: AST, fresh_names: Iterator[str]) -> None:
        self._rule = rule
        self._fresh_names = fresh_names
        self._plain = [part for part in rule.body if not _is_conditional(part)]
        # The body binds every variable of the rule's own, so the head adds none.
        false = ast.Literal(rule.location, ast.Sign.NoSign, ast.BooleanConstant(0))
        constraint = Statement(rule.update(head=false, body=self._plain), "", 0)
        self._global = set(constraint.global_variables)
        self._definitions: list[AST] = []

    def rules(self) -> list[AST]:
        head, body = self._rule.head, list[AST]()
        if head.ast_type == ASTType.Disjunction:
            elements = [one for each in head.elements for one in self._split(each, in_head=True)]
            head = head.update(elements=elements)
        for part in self._rule.body:
            body += self._split(part, in_head=False) if _is_conditional(part) else [part]
        return [*self._definitions, self._rule.update(head=head, body=body)]

    def _split(self, conditional: AST, in_head: bool) -> Iterator[AST]:
        alternatives = conditional.literal.unpool()
        for condition in product(*(literal.unpool() for literal in conditional.condition)):
            literal = alternatives[0]
            if len(alternatives) > 1:
                define = self._all_of if in_head else self._any_of
                literal = define(alternatives, condition)
            yield conditional.update(literal=literal, condition=condition)

    def _any_of(self, alternatives: Sequence[AST], condition: Sequence[AST]) -> AST:
        name = self._name(alternatives, condition)
        for alternative in alternatives:
            self._define(name, [alternative, *condition, *self._binding(name, condition)])
        return name

    def _all_of(self, alternatives: Sequence[AST], condition: Sequence[AST]) -> AST:
        local = set(variables(alternatives)) - self._global
        if any(not local <= _outside_intervals(alternative) for alternative in alternatives):
            raise UnevenPool
        name = self._name(alternatives, condition)
        for alternative in alternatives:
            self._define(alternative, [name])
        held = [_for_every_value(alternative) for alternative in alternatives]
        self._define(name, [*held, *condition, *self._binding(name, condition)])
        return name

    def _name(self, alternatives: Sequence[AST], condition: Sequence[AST]) -> AST:
        """An atom over the variables of the literal that get their values outside it."""
        outer = (self._global | set(variables(condition))) - {"_"}
        place = self._rule.location
        shared = [ast.Variable(place, name) for name in sorted(outer & {*variables(alternatives)})]
        atom = ast.SymbolicAtom(ast.Function(place, next(self._fresh_names), shared, False))
        return ast.Literal(place, ast.Sign.NoSign, atom)

    def _binding(self, literal: AST, condition: Sequence[AST]) -> list[AST]:
        """The part of the body that gives the rule's own variables their values, if need be."""
        if self._global.isdisjoint(variables([literal, *condition])):
            return []
        return [_Apart(self._global).visit(part) for part in self._plain]

    def _define(self, head: AST, body: Sequence[AST]) -> None:
        self._definitions.append(self._rule.update(head=head, body=body))


class _Apart(ast.Transformer):
    """Renames the variables of aggregates, which a condition's variables would capture."""

    def __init__(self, kept: set[str]) -> None:
        self._kept = kept | {"_"}

    def visit_Variable(self, variable: AST) -> AST:
        name = variable.name
        return variable if name in self._kept else variable.update(name=f"__Own'{name}")


def _for_every_value(literal: AST) -> AST:
    """What a head's literal asserts: `p(1..2)` is both atoms there, but either one in a body."""
    place, values = literal.location, list[AST]()

    def named(term: AST) -> AST:
        variable = ast.Variable(place, f"__Value'{len(values)}")
        equal = ast.Comparison(variable, [ast.Guard(ast.ComparisonOperator.Equal, term)])
        values.append(ast.Literal(place, ast.Sign.NoSign, equal))
        return variable

    def with_named_arguments(term: AST) -> AST:
        if term.ast_type == ASTType.UnaryOperation:
            return term.update(argument=with_named_arguments(term.argument))
        return term.update(arguments=[named(argument) for argument in term.arguments])

    atom = literal.atom
    if atom.ast_type == ASTType.Comparison:
        guards = [guard.update(term=named(guard.term)) for guard in atom.guards]
        atom = atom.update(term=named(atom.term), guards=guards)
    else:
        atom = atom.update(symbol=with_named_arguments(atom.symbol))
    return ast.ConditionalLiteral(place, literal.update(atom=atom), values) if values else literal


def _outside_intervals(literal: AST) -> set[str]:
    intervals = (node for node in descendants(literal) if node.ast_type == ASTType.Interval)
    return set(Counter(variables([literal])) - Counter(variables(intervals)))


def _is_conditional(part: AST) -> bool:
    return part.ast_type == ASTType.ConditionalLiteral


def _has_pool(tree: AST) -> bool:
    return any(node.ast_type == ASTType.Pool for node in descendants(tree))
