"""The facts and rules of an instance, parsed and checked once."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import count

from clingo.ast import AST, ASTType

from mapfasp.errors import InputError
from mapfasp.problem.corridors import corridors_of
from mapfasp.problem.instance import Instance, Program
from mapfasp.rules.language.constants import Constants, Definitions, definitions_in
from mapfasp.rules.language.helpers import definitions_for, helpers
from mapfasp.rules.language.overflow import monitors, overflows_in_division
from mapfasp.rules.language.parsing import Source, check_safety, lay_out, parse
from mapfasp.rules.language.pools import UnevenPool, without_pools
from mapfasp.rules.language.statement import OF_CORRIDORS, PLAN, RESERVED, Signature, Statement

CACHED_RULE_SETS = 16


@dataclass(frozen=True, eq=False)
class RuleSet:
    """`trees` is what clingo grounds. `facts` and `rules` have the same answer sets, and no pools.

    For that they may define further predicates, whose names occur nowhere in the user's text.
    `helpers` are the last of `rules`. They and the `monitors` of sums are in `trees` as well.
    """

    sources: list[Source]
    trees: list[AST]
    facts: list[Statement]
    rules: list[Statement]
    helpers: list[Statement]
    monitors: list[AST]

    @cached_property
    def read(self) -> frozenset[Signature]:
        return frozenset(atom.signature for rule in self.rules for atom in rule.reads)

    @cached_property
    def definitions(self) -> dict[Signature, list[Statement]]:
        found: dict[Signature, list[Statement]] = {}
        for statement in (*self.facts, *self.rules):
            for signature in dict.fromkeys(atom.signature for atom in statement.derives):
                found.setdefault(signature, []).append(statement)
        return found

    @cached_property
    def dynamic(self) -> frozenset[Signature]:
        """The predicates that depend on the plan, the plan's own included."""
        found = set(PLAN)
        while True:
            reached = (r for r in self.rules if any(a.signature in found for a in r.reads))
            derived = {atom.signature for rule in reached for atom in rule.derives}
            if derived <= found:
                return frozenset(found)
            found |= derived


def statements(instance: Instance) -> list[AST]:
    """The checked facts and rules, without #show or #const, ready for a `ProgramBuilder`."""
    return list(rule_set(instance).trees)


def rule_set(instance: Instance, whole: bool = False) -> RuleSet:
    """Raises `InputError` on anything that a rule may not say.

    On a map without corridors, constraints and helpers that need one can never apply. They are
    left out of `rules` unless it is to be `whole`, so that they cost nothing, and stay in `trees`.
    """
    _, constants = _parsed(instance.programs)
    taken = frozenset(name for name in constants if _names_something(instance, name))
    rules = _checked(instance.programs, taken)
    if whole or rules.read.isdisjoint(OF_CORRIDORS) or corridors_of(instance.graph):
        return rules
    return _without_corridors(rules)


@lru_cache(CACHED_RULE_SETS)
def _without_corridors(rules: RuleSet) -> RuleSet:
    def applies(rule: Statement) -> bool:
        needs_one = any(atom.signature in OF_CORRIDORS for atom in rule.binders)
        return not (needs_one and (rule.is_constraint or rule in rules.helpers))

    kept, helpers = (list(filter(applies, each)) for each in (rules.rules, rules.helpers))
    return replace(rules, rules=kept, helpers=helpers)


def _names_something(instance: Instance, name: str) -> bool:
    return instance.graph.find(name) is not None or any(a.name == name for a in instance.agents)


@lru_cache(CACHED_RULE_SETS)
def _parsed(programs: tuple[Program, ...]) -> tuple[dict[Source, list[AST]], Definitions]:
    parsed = {source: parse(source) for source in lay_out(programs)}
    return parsed, definitions_in(parsed)


@lru_cache(CACHED_RULE_SETS)
def _checked(programs: tuple[Program, ...], taken: frozenset[str]) -> RuleSet:
    parsed, definitions = _parsed(programs)
    rules = RuleSet(list(parsed), [], [], [], [], [])
    fresh_names = _fresh_names(programs)
    for source, trees in parsed.items():
        constants = Constants(source, definitions, taken)
        for tree in trees:
            line = tree.location.begin.line
            try:
                if tree.ast_type != ASTType.Definition:
                    _add(rules, source, constants.apply(tree), fresh_names)
            except RecursionError:
                raise source.error("this statement is nested too deeply", line) from None
            except UnevenPool:
                cause = (
                    "clingo gives no fixed meaning to a pool in a conditional head unless each "
                    "alternative has the same variables of the condition; use a helper predicate"
                )
                raise source.error(cause, line) from None
    check_safety(rules.sources, rules.trees)
    rules.monitors.extend({str(m): m for rule in rules.rules for m in monitors(rule)}.values())
    rules.helpers.extend(definitions_for(rules.rules))
    rules.rules.extend(rules.helpers)
    rules.trees.extend([*(helper.tree for helper in rules.helpers), *rules.monitors])
    return rules


def _fresh_names(programs: tuple[Program, ...]) -> Iterator[str]:
    stem = "pool'"
    while any(stem in program.text for program in programs):
        stem += "'"
    return (f"{stem}{number}" for number in count(1))


def _add(rules: RuleSet, source: Source, tree: AST, fresh_names: Iterator[str]) -> None:
    rules.trees.append(tree)
    if tree.ast_type != ASTType.Rule:
        return
    line = source.line(tree.location.begin.line)
    for variant in without_pools(tree, fresh_names):
        statement = Statement(variant, source.program.file, line)
        _check_predicates(statement)
        if overflows_in_division(variant):
            raise InputError("a division here gives more than 32 bits hold", statement.file, line)
        (rules.facts if statement.is_fact else rules.rules).append(statement)


def _check_predicates(statement: Statement) -> None:
    for atom in statement.derives:
        name, arity = atom.signature
        if (name.lstrip("-"), arity) in RESERVED:
            owner = "plan" if (name.lstrip("-"), arity) in PLAN else "instance"
            cause = (
                f"{atom.signature} is reserved: it describes the {owner}, "
                "and may be read but not derived"
            )
            raise InputError(cause, statement.file, statement.line)
    for atom in (*statement.derives, *statement.reads):
        if not atom.signature.name.lstrip("-").startswith("_"):
            continue
        readable = [*helpers(), *OF_CORRIDORS]
        if atom.signature not in readable or any(atom is own for own in statement.derives):
            cause = (
                f"{atom.signature} is reserved, like every predicate that starts with '_'; "
                f"a rule may read {', '.join(map(str, readable))}"
            )
            raise InputError(cause, statement.file, statement.line)
