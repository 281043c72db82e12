"""Decides whether rules only forbid: whether no plan atom, made true, can mend a violation.

The predicates that do not depend on the plan may be defined in any way. Fix one answer set of
theirs. If the others are stratified, each has one extension, and a trend says how it changes as
plan atoms are added. Where the body of every constraint can only rise, a broken one stays broken.
A statement that the translation declines may change in either way.
"""

from __future__ import annotations

from collections.abc import Iterable
from enum import Flag
from functools import lru_cache, reduce

from mapfasp.problem.instance import Instance
from mapfasp.rules.analysis.dependencies import guessing, opposed
from mapfasp.rules.analysis.form import NOT, Aggregate, Comparison, Fluent, Literal, Rule, subterms
from mapfasp.rules.analysis.obstacles import Declined
from mapfasp.rules.analysis.terms import Term
from mapfasp.rules.analysis.translation import translation_of
from mapfasp.rules.analysis.weights import Weights
from mapfasp.rules.language.statement import PLAN, Signature, Statement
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


# How `left OPERATOR right` changes as its left side rises, by the operator's first character.
_WITH_LEFT = {">": Trend.RISES, "<": Trend.FALLS, "=": Trend.EITHER, "!": Trend.EITHER}


def only_forbid(instance: Instance) -> bool:
    """Whether the rules surely only forbid. Nothing is ground, so this is quick and always ends."""
    return not instance.programs or trends_of(rules := rule_set(instance)).only_forbid(rules)


@lru_cache(CACHED_RULE_SETS)
def trends_of(rules: RuleSet) -> Trends:
    return Trends(rules)


class Trends:
    """The monotonicity of each predicate. A `part` is some rules, with all that they rest on."""

    def __init__(self, rules: RuleSet) -> None:
        self._dynamic, self._translation = rules.dynamic, translation_of(rules)
        self._weights = Weights(self._translation)
        self._trends = dict.fromkeys(PLAN, Trend.RISES)
        before = None
        while self._trends != before:
            before = dict(self._trends)
            for helper in sorted(rules.dynamic - PLAN):
                self._trends[helper] = _union(map(self._body, rules.definitions[helper]))

    def only_forbid(self, part: RuleSet) -> bool:
        constraints = (self._body(rule) for rule in part.rules if rule.is_constraint)
        breaking = _union(constraints) | self._of(opposed(part))
        guessed = {a.signature for x in guessing(part.rules) for a in (*x.derives, *x.reads)}
        return Trend.FALLS not in breaking and guessed.isdisjoint(self._dynamic)

    def is_direct(self, part: RuleSet) -> bool:
        """Whether nothing is guessed, and a violation rests on true atoms alone."""
        negated = {a.signature for rule in part.rules for a in rule.reads if not a.positive}
        falls = Trend.FALLS in self._of(part.definitions)
        return not (guessing(part.rules) or opposed(part) or negated & self._dynamic or falls)

    def _of(self, predicates: Iterable[Signature]) -> Trend:
        return _union(self._trends.get(each, Trend.STEADY) for each in predicates)

    def _body(self, statement: Statement) -> Trend:
        if all(atom.signature not in self._dynamic for atom in statement.reads):
            return Trend.STEADY
        try:
            rule = self._translation.rule(statement)
        except Declined:
            return Trend.EITHER
        return _union(self._literal(rule, literal) for literal in rule.body)

    def _literal(self, rule: Rule, literal: Literal) -> Trend:
        if isinstance(literal, Fluent):
            trend = self._of([literal.predicate])
        elif isinstance(literal, Aggregate):
            guards = _union(_guard(rule, literal.sign, *guard) for guard in literal.guards)
            trend = self._value(rule, literal).times(guards)
        else:
            return Trend.STEADY
        return trend.flipped() if literal.sign == NOT else trend

    def _value(self, rule: Rule, aggregate: Aggregate) -> Trend:
        value = Trend.STEADY
        for terms, literals in aggregate.elements:
            trend = _union(self._literal(rule, literal) for literal in literals)
            is_weighed = trend and terms and aggregate.function == "#sum"
            if is_weighed and self._weights.ceiling(terms[0], [*rule.body, *literals]) is None:
                return Trend.EITHER
            value |= trend
        return value.flipped() if aggregate.function == "#min" else value


def _union(trends: Iterable[Trend]) -> Trend:
    return reduce(Trend.__or__, trends, Trend.STEADY)


def _guard(rule: Rule, sign: str, operator: str, term: Term) -> Trend:
    """How the body changes as the aggregate's value rises. `N = #count{...}, N > 2` rises."""
    comparisons = [each for each in rule.body if isinstance(each, Comparison)]
    # Between two assigned values the trends add up, as they do for separate literals.
    uses = [_WITH_LEFT[each.operator[0]] for each in comparisons if each.left == term]
    uses += [_WITH_LEFT[each.operator[0]].flipped() for each in comparisons if each.right == term]
    only_compared = list(subterms(*rule.literals)).count(term) == len(uses) + 1
    is_assigned = term.kind == "variable" and operator == "=" and not sign and only_compared
    return _union(uses) if is_assigned else _WITH_LEFT[operator[0]]
