"""Splits rules into parts that a plan can be judged by one at a time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from mapfasp.rules.analysis.dependencies import guessing, opposed, opposite, with_support
from mapfasp.rules.language.statement import PLAN, Signature, Statement
from mapfasp.rules.language.syntax import RuleSet


@dataclass(frozen=True, eq=False)
class Part:
    """`roots` are the statements that can reject a plan. `rules` has all that they rest on too."""

    roots: Sequence[Statement]
    rules: RuleSet

    @property
    def is_static(self) -> bool:
        """Whether it reads nothing of the plan."""
        return self.rules.read.isdisjoint(PLAN)

    @property
    def is_one_constraint(self) -> bool:
        return len(self.roots) == 1 and self.roots[0].is_constraint


def parts_of(rules: RuleSet) -> list[Part]:
    """A part for each constraint, except that all which rest on one choice stay together."""
    contrary = (statement for each in opposed(rules) for statement in rules.definitions[each])
    loose = dict.fromkeys([*guessing(rules.rules), *contrary])
    groups: list[tuple[list[Statement], set[Signature]]] = []
    for root in dict.fromkeys([*(rule for rule in rules.rules if rule.is_constraint), *loose]):
        own = with_support(rules, [root])
        derived = (a.signature for x in (*own.facts, *own.rules) if x in loose for a in x.derives)
        roots, guessed = [root], {each for name in derived for each in (name, opposite(name))}
        for group in [group for group in groups if group[1] & guessed]:
            groups.remove(group)
            roots, guessed = group[0] + roots, guessed | group[1]
        groups.append((roots, guessed))
    return [Part(roots, with_support(rules, roots)) for roots, _ in groups]
