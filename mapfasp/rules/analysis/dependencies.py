"""The one walk over dependencies: what a statement rests on, and whether that is guessed."""

from __future__ import annotations

from collections.abc import Iterable

from mapfasp.rules.components import components
from mapfasp.rules.language.overflow import monitors
from mapfasp.rules.language.statement import Signature, Statement
from mapfasp.rules.language.syntax import RuleSet


def support(rules: RuleSet, signatures: Iterable[Signature]) -> list[Statement]:
    """The statements that define these predicates, and all that those read or derive."""
    pending, seen = list(signatures), set[Signature]()
    found: dict[Statement, None] = {}
    while pending:
        signature = pending.pop()
        if signature not in seen:
            seen.add(signature)
            for statement in rules.definitions.get(signature, ()):
                found[statement] = None
                if not statement.is_fact:
                    pending += (atom.signature for atom in (*statement.reads, *statement.derives))
    return list(found)


def support_of(rules: RuleSet, statements: Iterable[Statement]) -> list[Statement]:
    return support(rules, [atom.signature for each in statements for atom in each.reads])


def guessing(statements: Iterable[Statement]) -> list[Statement]:
    """The statements that choose, or are in a loop through a `not`, a condition or an aggregate."""
    rules = [statement for statement in statements if not statement.is_fact]
    needs: dict[Signature, set[Signature]] = {}
    for rule in rules:
        for atom in rule.derives:
            needs.setdefault(atom.signature, set()).update(a.signature for a in rule.reads)
    component = {each: index for index, group in enumerate(components(needs)) for each in group}

    def loops(rule: Statement) -> bool:
        indirect = (a for p in rule.body for a in p.atoms if not (p.plain and a.positive))
        own = component[rule.derives[0].signature]
        return any(component.get(atom.signature) == own for atom in indirect)

    return [rule for rule in rules if not rule.head.plain or (rule.derives and loops(rule))]


def opposite(signature: Signature) -> Signature:
    name = signature.name
    return Signature(name[1:] if name.startswith("-") else f"-{name}", signature.arity)


def opposed(rules: RuleSet) -> list[Signature]:
    """The predicates that are defined both with and without a classical negation."""
    return [each for each in rules.definitions if opposite(each) in rules.definitions]


def with_support(rules: RuleSet, statements: Iterable[Statement]) -> RuleSet:
    """These statements and what they rest on. It has an answer set whenever `rules` has one."""
    chosen = list(statements)
    derived = [atom.signature for each in chosen for atom in each.derives]
    kept = dict.fromkeys([*support(rules, derived), *support_of(rules, chosen), *chosen])
    facts = [statement for statement in kept if statement.is_fact]
    others = [statement for statement in kept if not statement.is_fact]
    watching = [monitor for statement in others for monitor in monitors(statement)]
    trees = [*(statement.tree for statement in kept), *watching]
    helpers = [statement for statement in others if statement in rules.helpers]
    return RuleSet(rules.sources, trees, facts, others, helpers, watching)
