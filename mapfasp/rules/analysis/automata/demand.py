"""Narrows helper rules to the arguments that some rule asks about, as magic sets do.

`visited(A,V) :- at(A,V,T).` would have an automaton remember every vertex, though only the
waypoints are ever read.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from mapfasp.rules.analysis.binding import closure, connected, in_context
from mapfasp.rules.analysis.facts import Facts
from mapfasp.rules.analysis.form import Atom, Fluent, Rule, find, variables_in
from mapfasp.rules.analysis.terms import ANONYMOUS
from mapfasp.rules.components import components
from mapfasp.rules.language.statement import Signature


def narrowed(facts: Facts, rules: Sequence[Rule]) -> list[Rule]:
    """The rules with their helpers narrowed. The constraints are broken exactly as before."""
    needs: dict[Signature, set[Signature]] = {}
    for rule in rules:
        if rule.head is not None:
            read = (fluent.predicate for fluent in find(Fluent, rule.body))
            needs.setdefault(rule.head.predicate, set()).update(read)
    found = list(rules)
    for predicate, *others in reversed(components(needs)):
        found = found if others else _narrowed(facts, found, predicate)
    return found


def _narrowed(facts: Facts, rules: list[Rule], predicate: Signature) -> list[Rule]:
    """Narrow one helper, in the arguments that readers take from facts and recursion hands on."""
    heads = {
        x: x.head for x in rules if isinstance(x.head, Fluent) and x.head.predicate == predicate
    }
    unfit = {
        i for x in heads.values() for i, term in enumerate(x.arguments) if ".." in term.operators
    }
    readings = []
    for rule in rules:
        for fluent, statics in in_context(rule.body):
            if isinstance(fluent, Fluent) and fluent.predicate == predicate:
                known = closure(statics, bound := set[str]())
                readings += [(fluent, known)] * (rule not in heads)
                for position, term in enumerate(fluent.arguments):
                    if rule in heads:
                        fits = term == heads[rule].arguments[position] and not term.operators
                    else:
                        fits = ANONYMOUS not in term.walk() and variables_in(term) <= bound
                    unfit |= set() if fits else {position}
    if not readings or len(unfit) == len(readings[0][0].arguments):
        return rules
    name = facts.names.predicate("wanted")

    def wanted(fluent: Fluent) -> Atom:
        return Atom(name, tuple(x for i, x in enumerate(fluent.arguments) if i not in unfit))

    for fluent, known in readings:
        facts.define(wanted(fluent), connected(known, variables_in(wanted(fluent))))
    return [replace(x, body=(*x.body, wanted(heads[x]))) if x in heads else x for x in rules]
