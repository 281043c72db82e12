"""Facts and rules that name an edge which the map lacks, and so forbid nothing.

Which arguments of a fact are an edge is seen from how the rules read it: `lane(U,V)` beside
`move(A,U,V,T)`. So users' own predicates are checked as the built-in ones are.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from mapfasp.errors import InputError
from mapfasp.rules.language.map_terms import MapTerms
from mapfasp.rules.language.statement import Atom, Signature, Statement, variable_name
from mapfasp.rules.language.syntax import RuleSet


class _Reading(NamedTuple):
    """The positions of an edge's two ends among some arguments, and what may lie between them."""

    source: int
    target: int
    step: bool = False
    corridor: bool = False
    either_way: bool = False


_EDGE = Signature("edge", 2)
_READINGS = {
    _EDGE: _Reading(0, 1, step=True),
    Signature("move", 4): _Reading(1, 2, step=True),
    Signature("_along", 4): _Reading(1, 2, step=True, corridor=True),
    Signature("_corridor_step", 4): _Reading(0, 1, corridor=True),
    Signature("_corridor_place", 3): _Reading(0, 1, corridor=True, either_way=True),
}


def missing_edges(rules: RuleSet, terms: MapTerms) -> Iterator[InputError]:
    """For each predicate, the first atom that names no edge, with the number of further ones."""
    readings = _readings_of_facts(rules)
    faults: dict[Signature, list[InputError]] = defaultdict(list)
    for statement in (*rules.facts, *rules.rules):
        judged = [(atom, readings.get(atom.signature, set())) for atom in statement.derives]
        # To ask whether there is an edge is no slip.
        judged += [(a, {_READINGS[a.signature]}) for a in _edge_atoms(statement, but=_EDGE)]
        for atom, ways in judged:
            if ways and (fault := _fault(atom, ways, terms)):
                error = InputError(f"{atom.term} {fault}", statement.file, statement.line)
                faults[atom.signature].append(error)
    for signature, (first, *others) in faults.items():
        more = f" (and {len(others):,} more of {signature})" if others else ""
        yield InputError(first.cause + more, first.file, first.line)


def _edge_atoms(statement: Statement, but: Signature | None = None) -> list[Atom]:
    atoms = () if statement.is_fact else statement.reads
    return [atom for atom in atoms if atom.signature in _READINGS and atom.signature != but]


def _readings_of_facts(rules: RuleSet) -> dict[Signature, set[_Reading]]:
    """How each predicate is read as an edge. One that also has another use is left out."""
    readings: dict[Signature, set[_Reading]] = defaultdict(set)
    otherwise = set(_READINGS) | rules.dynamic
    for rule in rules.rules:
        edges = [atom for atom in _edge_atoms(rule) if atom.positive or atom.signature != _EDGE]
        for atom in rule.reads:
            found = {reading for edge in edges if (reading := _reading(atom, edge))}
            readings[atom.signature] |= found
            if not found:
                otherwise.add(atom.signature)
    return {signature: ways for signature, ways in readings.items() if signature not in otherwise}


def _reading(atom: Atom, edge: Atom) -> _Reading | None:
    """How `atom` is read, if it has the variables that are the ends of `edge`."""
    reading = _READINGS[edge.signature]
    names = [variable_name(argument) for argument in atom.arguments]
    source, target = (variable_name(edge.arguments[end]) for end in reading[:2])
    if source is None or target is None or source not in names or target not in names:
        return None
    return reading._replace(source=names.index(source), target=names.index(target))


def _fault(atom: Atom, readings: Collection[_Reading], terms: MapTerms) -> str | None:
    """Why the atom can have no effect in any of these readings. None if it can, or may."""
    long = None
    for reading in readings:
        source, target = (terms.vertex(atom.texts[end]) for end in reading[:2])
        if source is None or target is None:
            return None
        if reading.source == reading.target:
            continue
        leads = (source, target) in terms.corridors
        leads |= reading.either_way and (target, source) in terms.corridors
        if (reading.step and terms.has_edge(source, target)) or (reading.corridor and leads):
            return None
        long = reading if leads else long
    if long is not None:
        return (
            "names a corridor, but is read as a single step, which no agent can make; "
            "_along(A,U,V,T) holds for each step from U towards V"
        )
    distinct = [reading for reading in readings if reading.source != reading.target]
    return _absence(atom, distinct, terms) if distinct else None


def _absence(atom: Atom, readings: Collection[_Reading], terms: MapTerms) -> str | None:
    first, second = (atom.texts[end] for end in sorted(min(readings)[:2]))
    source, target = terms.vertex(first), terms.vertex(second)
    assert source is not None and target is not None
    takes_steps = any(reading.step for reading in readings)

    def leads(source: int, target: int) -> bool:
        return (source, target) in terms.corridors or (
            takes_steps and terms.has_edge(source, target)
        )

    if leads(source, target):
        # It names an edge, and forbids the way back, which the map forbids anyway.
        return None
    thing = "edge" if takes_steps else "corridor"
    if leads(target, source):
        return f"names no {thing}: the one there leads only from {second} to {first}"
    return f"names no {thing}: there is none between {first} and {second}"
