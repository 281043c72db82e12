"""Proves from the text alone that the weights of a #sum are never negative."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence

from clingo import SymbolType
from clingo.ast import AST, ASTType, BinaryOperator, UnaryOperator

from mapfasp.problem.names import LARGEST_NUMBER
from mapfasp.rules.language.statement import (
    AT,
    MOVE,
    RESERVED,
    TIME,
    Atom,
    Signature,
    variable_name,
)
from mapfasp.rules.language.syntax import RuleSet

# No plan that fits in memory is longer.
_LATEST_TIME = 2**26

_CEILINGS: dict[int, Callable[[int, int], int]] = {
    BinaryOperator.Plus: operator.add,
    BinaryOperator.Multiplication: operator.mul,
    BinaryOperator.Division: max,
    BinaryOperator.Modulo: max,
}


class Weights:
    """A ceiling n means that a value is in 0..n, or is no number and so weighs nothing.

    None means that it may be negative. Signs alone would not do, since clingo's integers wrap.
    """

    def __init__(self, rules: RuleSet) -> None:
        self._rules = rules
        self._columns: dict[tuple[Signature, int], int | None] = {
            (AT, 2): _LATEST_TIME,
            (MOVE, 3): _LATEST_TIME,
            (TIME, 0): _LATEST_TIME,
            (Signature("capacity", 2), 1): LARGEST_NUMBER,
        }

    def ceiling(self, term: AST, true_atoms: Sequence[Atom]) -> int | None:
        match term.ast_type:
            case ASTType.SymbolicTerm:
                number: int = term.symbol.number if term.symbol.type == SymbolType.Number else 0
                return number if number >= 0 else None
            case ASTType.Function:
                return 0
            case ASTType.Variable:
                return self._variable(term.name, true_atoms)
            case ASTType.UnaryOperation if term.operator_type == UnaryOperator.Absolute:
                # The least integer stays negative. As a weight it is refused, but not its half.
                return LARGEST_NUMBER + 1
            case ASTType.Interval:
                return self._combined(term, max, true_atoms)
            case ASTType.BinaryOperation if term.operator_type in _CEILINGS:
                return self._combined(term, _CEILINGS[term.operator_type], true_atoms)
        return None

    def _combined(
        self, term: AST, combine: Callable[[int, int], int], true_atoms: Sequence[Atom]
    ) -> int | None:
        left, right = self.ceiling(term.left, true_atoms), self.ceiling(term.right, true_atoms)
        if left is None or right is None or combine(left, right) > LARGEST_NUMBER:
            return None
        return combine(left, right)

    def _variable(self, name: str, true_atoms: Sequence[Atom]) -> int | None:
        ceilings = (
            self._column(atom.signature, position)
            for atom in true_atoms
            for position, argument in enumerate(atom.arguments)
            if atom.positive and variable_name(argument) == name
        )
        return min((ceiling for ceiling in ceilings if ceiling is not None), default=None)

    def _column(self, signature: Signature, position: int) -> int | None:
        key = (signature, position)
        if key not in self._columns:
            self._columns[key] = None  # what a recursive definition finds
            if signature not in RESERVED:
                ceilings = [
                    self.ceiling(atom.arguments[position], [*rule.binders, *element.conditions])
                    for rule in self._rules.definitions.get(signature, ())
                    for element in rule.head.elements
                    if (atom := element.atom) and atom.signature == signature
                ]
                if None not in ceilings:
                    self._columns[key] = max(filter(None, ceilings), default=0)
        return self._columns[key]
