"""Decides whether rules only forbid: whether no plan atom, made true, can mend a violation.

The predicates that do not depend on the plan may be defined in any way. Fix one answer set of
theirs. If the others are stratified, each has one extension, and a trend says how it changes as
plan atoms are added. Where the body of every constraint can only rise, a broken one stays broken.
"""

from __future__ import annotations

from collections.abc import Iterable
from enum import Flag
from functools import lru_cache

from clingo.ast import AST, AggregateFunction, ASTType, ComparisonOperator, Sign

from mapfasp.problem.instance import Instance
from mapfasp.rules.analysis.dependencies import guessing
from mapfasp.rules.analysis.weights import Weights
from mapfasp.rules.language.statement import (
    PLAN,
    Atom,
    Element,
    Part,
    Signature,
    Statement,
    variable_name,
    variables,
)
from mapfasp.rules.language.syntax import CACHED_RULE_SETS, RuleSet, rule_set


class Trend(Flag):
    """What may happen to a truth value, or to a number, when plan atoms become true."""

    STEADY = 0
    RISES = 1
    FALLS = 2
    EITHER = 3

    def flipped(self) -> Trend:
        return self if self in (Trend.STEADY, Trend.EITHER) else ~self

    def times(self, other: Trend) -> Trend:
        rising = self if Trend.RISES in other else Trend.STEADY
        return rising | self.flipped() if Trend.FALLS in other else rising


# How `left OP right` changes as its right side rises.
_WITH_RIGHT_SIDE: dict[int, Trend] = {
    ComparisonOperator.LessThan: Trend.RISES,
    ComparisonOperator.LessEqual: Trend.RISES,
    ComparisonOperator.GreaterThan: Trend.FALLS,
    ComparisonOperator.GreaterEqual: Trend.FALLS,
    ComparisonOperator.Equal: Trend.EITHER,
    ComparisonOperator.NotEqual: Trend.EITHER,
}


def only_forbid(instance: Instance) -> bool:
    """True only if that is certain. Nothing is ground, so this is quick and always ends."""
    return not instance.programs or analyse(rule_set(instance)).only_forbid


@lru_cache(CACHED_RULE_SETS)
def analyse(rules: RuleSet) -> Analysis:
    return Analysis(rules)


class Analysis:
    """`direct` says that nothing is guessed, and that a violation rests on true atoms alone."""

    def __init__(self, rules: RuleSet) -> None:
        self._rules = rules
        self._weights = Weights(rules)
        self._trends = dict.fromkeys(PLAN, Trend.RISES)
        self._propagate()
        guessed = _guessed(rules)
        opposed = [s for s in rules.definitions if opposite(s) in rules.definitions]
        breaking = _union(
            *(self._violation(rule) for rule in rules.rules if rule.is_constraint),
            *(self._trends.get(signature, Trend.STEADY) for signature in opposed),
        )
        self.only_forbid = Trend.FALLS not in breaking and not guessed & rules.dynamic
        negated = {atom.signature for r in rules.rules for atom in r.reads if not atom.positive}
        self.direct = (
            all(rule.head.plain for rule in rules.rules)
            and not (guessed or opposed or negated & rules.dynamic)
            and Trend.FALLS not in _union(*self._trends.values())
        )

    def _propagate(self) -> None:
        dynamic = self._rules.dynamic
        helpers = [r for r in self._rules.rules if any(a.signature in dynamic for a in r.derives)]
        before = None
        while self._trends != before:
            before = dict(self._trends)
            for rule in helpers:
                trend = self._body(rule)
                for atom in rule.derives:
                    self._trends[atom.signature] = self._trends.get(atom.signature, trend) | trend

    def _violation(self, constraint: Statement) -> Trend:
        return self._body(constraint) | self._atoms(constraint.head.atoms).flipped()

    def _body(self, rule: Statement) -> Trend:
        return _union(*(self._part(rule, part) for part in rule.body))

    def _atoms(self, atoms: Iterable[Atom]) -> Trend:
        return _union(*(_signed(self._trends.get(a.signature), a.sign) for a in atoms))

    def _part(self, rule: Statement, part: Part) -> Trend:
        if part.aggregate is None:
            (element,) = part.elements
            literal = self._atoms([element.atom] if element.atom else [])
            return literal | self._atoms(element.conditions).flipped()
        value = _union(*(self._element(rule, part.aggregate, each) for each in part.elements))
        left, right = part.aggregate.left_guard, part.aggregate.right_guard
        guards = Trend.STEADY
        if left is not None:
            guards |= _guard(rule, part, left, _WITH_RIGHT_SIDE[left.comparison])
        if right is not None:
            guards |= _guard(rule, part, right, _WITH_RIGHT_SIDE[right.comparison].flipped())
        return _signed(value.times(guards), part.tree.sign)

    def _element(self, rule: Statement, aggregate: AST, element: Element) -> Trend:
        """How the aggregate's value changes through this element."""
        trend = self._atoms(element.atoms)
        if aggregate.ast_type != ASTType.BodyAggregate or not trend:
            return trend
        if aggregate.function == AggregateFunction.Min:
            return trend.flipped()
        if aggregate.function == AggregateFunction.Sum and element.terms:
            true_atoms = [*rule.binders, *element.conditions]
            if self._weights.ceiling(element.terms[0], true_atoms) is None:
                return Trend.EITHER
        return trend


def _union(*trends: Trend) -> Trend:
    union = Trend.STEADY
    for trend in trends:
        union |= trend
    return union


def _signed(trend: Trend | None, sign: int) -> Trend:
    trend = trend or Trend.STEADY
    return trend.flipped() if sign == Sign.Negation else trend


def _guard(rule: Statement, part: Part, guard: AST, as_written: Trend) -> Trend:
    """How the body changes as the aggregate's value rises. `N = #count{...}, N > 2` rises."""
    name = variable_name(guard.term)
    if name is None or guard.comparison != ComparisonOperator.Equal or part.tree.sign:
        return as_written
    uses = []
    for literal in (other.tree for other in rule.body if other.plain):
        if literal.atom.ast_type == ASTType.Comparison and len(literal.atom.guards) == 1:
            (right,) = literal.atom.guards
            trend = _signed(_WITH_RIGHT_SIDE[right.comparison], literal.sign)
            # Between two assigned values the trends add up, as they do for separate literals.
            if variable_name(right.term) == name:
                uses.append(trend)
            if variable_name(literal.atom.term) == name:
                uses.append(trend.flipped())
    only_compared = list(variables([rule.tree])).count(name) == len(uses) + 1
    return _union(*uses) if only_compared else as_written


def opposite(signature: Signature) -> Signature:
    name = signature.name
    return Signature(name[1:] if name.startswith("-") else f"-{name}", signature.arity)


def _guessed(rules: RuleSet) -> set[Signature]:
    """The predicates that a choice or a disjunction touches, or that are not stratified."""
    guessed: set[Signature] = set()
    for rule in guessing(rules.rules):
        touched = rule.derives if rule.head.plain else (*rule.derives, *rule.reads)
        guessed.update(atom.signature for atom in touched)
    return guessed
