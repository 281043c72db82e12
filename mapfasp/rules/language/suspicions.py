"""Slips that leave a rule valid, but make it forbid less than its author thinks."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from difflib import SequenceMatcher
from itertools import islice

from clingo.ast import ASTType

from mapfasp.errors import InputError, did_you_mean
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import asp_term
from mapfasp.rules.language.helpers import helpers
from mapfasp.rules.language.kinds import argument_kinds
from mapfasp.rules.language.map_terms import CELL, MapTerms
from mapfasp.rules.language.missing_edges import missing_edges
from mapfasp.rules.language.slips import REMAINDER, remainder_lines
from mapfasp.rules.language.statement import RESERVED, Signature
from mapfasp.rules.language.syntax import RuleSet, rule_set

_CLOSE = 0.69
_MOST_NAMES_TO_COMPARE = 10_000
_ZONE, _ZONE_CORRIDOR = Signature("zone", 2), Signature("zone_corridor", 3)
_SHOW = re.compile(r"#show.*?\.(?:\s|$)", re.DOTALL)
_NAME = re.compile(r'-?\w[\w\']*|".*"')


def suspicions(instance: Instance) -> Iterator[InputError]:
    """The likely slips in the rules and facts, each as an error for the caller to warn with."""
    rules = rule_set(instance, whole=True)
    for source in rules.sources:
        for line in remainder_lines(source.program.text):
            yield source.error(REMAINDER, source.offset + line)
    yield from _undefined_predicates(rules)
    yield from _unread_facts(rules)
    terms = MapTerms(instance.graph)
    yield from _unknown_names(instance, rules, terms)
    yield from missing_edges(rules, terms)
    speaking = {statement.file for statement in (*rules.facts, *rules.rules)}
    for program in instance.rules:
        if program.file not in speaking and "#const" not in program.text:
            yield InputError("there is no rule in this file, so it forbids nothing", program.file)
    if rules.facts and not rules.rules and not instance.rules:
        cause = f"there is no rule to read these facts: {', '.join(map(str, rules.definitions))}"
        yield InputError(cause, rules.facts[0].file, rules.facts[0].line)


def _undefined_predicates(rules: RuleSet) -> Iterator[InputError]:
    known = RESERVED | rules.definitions.keys()
    # Both zone rules derive zone/2 from this, so it is not defined merely by being derived.
    if _ZONE_CORRIDOR in rules.read - known and all(
        _ZONE_CORRIDOR in (atom.signature for atom in each.binders)
        for each in rules.definitions.get(_ZONE, ())
    ):
        known -= {_ZONE}
    named = set(known | _optional(rules))
    for rule in rules.rules:
        for signature in (atom.signature for atom in rule.reads):
            if signature in named:
                continue
            named.add(signature)
            helper = Signature(f"_{signature.name}", signature.arity)
            likely = helper if helper in helpers() or helper in known else _likely(signature, known)
            hint = f"did you mean {likely}?" if likely else "an instance has facts under 'facts'"
            cause = f"nothing defines {signature}, so it is never true; {hint}"
            yield InputError(cause, rule.file, rule.line)


def _unread_facts(rules: RuleSet) -> Iterator[InputError]:
    """Facts that no rule reads, and that are spelt nearly like a predicate that one does."""
    inputs = (rules.read & (rules.definitions.keys() | _optional(rules))) - rules.dynamic
    shown = " ".join(text for s in rules.sources for text in _SHOW.findall(s.program.text))
    for signature in sorted(rules.definitions.keys() - rules.read - rules.dynamic):
        meant = _likely(signature, inputs)
        if meant and not re.search(rf"\b{signature.name}\b", shown):
            fact = rules.definitions[signature][0]
            cause = f"no rule reads {signature}; did you mean {meant}?"
            yield InputError(cause, fact.file, fact.line)


def _optional(rules: RuleSet) -> set[Signature]:
    declared = (tree for tree in rules.trees if tree.ast_type == ASTType.Defined)
    return {Signature("-" * (not tree.positive) + tree.name, tree.arity) for tree in declared}


def _likely(signature: Signature, known: Collection[Signature]) -> Signature | None:
    """The closest predicate, if it is close. Another arity counts against it."""

    def closeness(other: Signature) -> float:
        likeness = SequenceMatcher(None, signature.name.lower(), other.name.lower()).ratio()
        return likeness - 0.1 * (other.arity != signature.arity)

    closest = max(sorted(known), key=closeness, default=None)
    return closest if closest is not None and closeness(closest) >= _CLOSE else None


def _unknown_names(instance: Instance, rules: RuleSet, terms: MapTerms) -> Iterator[InputError]:
    """The first agent and the first vertex, for each predicate, that the instance lacks."""
    kinds = argument_kinds(rules)
    names: dict[str, Collection[str]] = {
        "agent": {asp_term(agent.name) for agent in instance.agents},
        "vertex": terms.names,
    }
    reported = set()
    for statement in (*rules.facts, *rules.rules):
        for atom in (*statement.derives, *statement.reads):
            for position, argument in enumerate(atom.arguments):
                kind = kinds.get((atom.signature, position))
                if kind not in names or (atom.signature, kind) in reported:
                    continue
                text = atom.texts[position]
                if text in names[kind] or (kind == "vertex" and terms.vertex(text) is not None):
                    continue
                is_name = CELL.fullmatch(text) or _NAME.fullmatch(text)
                if is_name and argument.ast_type != ASTType.Variable:
                    reported.add((atom.signature, kind))
                    hint = did_you_mean(text, sorted(islice(names[kind], _MOST_NAMES_TO_COMPARE)))
                    cause = f"{atom.term} names the {kind} {text}, which does not exist{hint}"
                    yield InputError(cause, statement.file, statement.line)
