"""Narrows helper rules to the arguments that some rule asks about, as magic sets do.

`visited(A,V) :- at(A,V,T).` would have an automaton remember every vertex, though only the
waypoints are ever read.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from mapfasp.rules.analysis.binding import closure, connected, matched, static_literals
from mapfasp.rules.analysis.static import Static
from mapfasp.rules.analysis.terms import (
    ANONYMOUS,
    Aggregate,
    Atom,
    Literal,
    Rule,
    atoms_in,
    global_variables,
    variables_in,
)
from mapfasp.rules.analysis.timing import time_variables
from mapfasp.rules.components import components
from mapfasp.rules.language.statement import Signature


class _Reading(NamedTuple):
    atom: Atom
    statics: list[Literal]
    rule: Rule


def narrowed(static: Static, rules: Sequence[Rule]) -> list[Rule]:
    """The rules, in their order. The constraints among them are broken exactly as before."""
    needs: dict[Signature, set[Signature]] = {}
    for rule in rules:
        if rule.head is not None:
            read = (atom.signature for atom in atoms_in(rule.body))
            needs.setdefault(rule.head.signature, set()).update(read)
    found = list(rules)
    for signature, *others in reversed(components(needs)):
        if others:
            continue
        readings = [
            _Reading(atom, statics, rule)
            for rule in found
            for atom, statics in _dynamic_atoms(rule.body, [], set(), set())
            if atom.signature == signature
        ]
        outside = [r for r in readings if r.rule.head is None or r.rule.head.signature != signature]
        heads = [r.head for r in found if r.head is not None and r.head.signature == signature]
        positions = [
            position
            for position in range(len(heads[0].arguments))
            if all(_fixes(r, position) if r in outside else _keeps(r, position) for r in readings)
            and not any(head.arguments[position].has_interval for head in heads)
        ]
        if positions and outside:
            name = static.names.predicate("wanted")
            for atom, statics, _ in outside:
                wanted = _projected(name, atom, positions)
                static.define(wanted, connected(statics, variables_in(wanted)))
            found = [
                replace(rule, body=(*rule.body, _projected(name, rule.head, positions)))
                if rule.head is not None and rule.head.signature == signature
                else rule
                for rule in found
            ]
    return found


def _dynamic_atoms(
    literals: Sequence[Literal], outer: list[Literal], outer_times: set[str], outside: set[str]
) -> Iterator[tuple[Atom, list[Literal]]]:
    """Each with the static literals that hold where it is read."""
    times = time_variables(literals, outer_times, outside)
    statics = closure([*outer, *static_literals(literals, times)], set())
    for literal in literals:
        if isinstance(literal, Aggregate):
            for element in literal.elements:
                yield from _dynamic_atoms(
                    element.literals, statics, times, global_variables(literals)
                )
        elif isinstance(literal, Atom) and literal.dynamic:
            yield literal, statics


def _fixes(reading: _Reading, position: int) -> bool:
    term = reading.atom.arguments[position]
    return ANONYMOUS not in term.walk() and variables_in(term) <= variables_in(*reading.statics)


def _keeps(reading: _Reading, position: int) -> bool:
    """Whether a recursive rule hands the argument on as it is."""
    assert reading.rule.head is not None
    term = reading.atom.arguments[position]
    return term == reading.rule.head.arguments[position] and matched(term) == variables_in(term)


def _projected(name: str, atom: Atom, positions: list[int]) -> Atom:
    return Atom(name, tuple(atom.arguments[position] for position in positions))
