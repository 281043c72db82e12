"""Translates a ground program to constraints: Clark's completion, and ranks in positive loops."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from mapfasp.rules.compiler.circuit import FALSE, Circuit
from mapfasp.rules.components import components


class GroundRule(NamedTuple):
    """The body is a conjunction, or with `weights` a sum that has to reach `bound`."""

    choice: bool
    head: Sequence[int]
    body: Sequence[int]
    weights: Sequence[int] | None = None
    bound: int = 0


class HeadCycle(Exception):
    """Two heads of a disjunction are among `atoms`, a positive loop: that is beyond NP."""

    def __init__(self, atoms: Collection[int]) -> None:
        self.atoms = atoms


class Completion:
    """Writes ground rules into a circuit. `read_input` gives the literal of an undefined atom."""

    def __init__(self, circuit: Circuit, read_input: Callable[[int], int]) -> None:
        self._circuit = circuit
        self._read_input = read_input
        self._literals: dict[int, int] = {}
        self._definitions: dict[int, list[GroundRule]] = {}

    def translate(self, rules: Sequence[GroundRule]) -> None:
        constraints = [rule for rule in rules if not rule.head and not rule.choice]
        needs: dict[int, set[int]] = {}
        for rule in rules:
            for atom in rule.head:
                self._definitions.setdefault(atom, []).append(rule)
                needs.setdefault(atom, set()).update(map(abs, rule.body), _rivals(rule, atom))
        wanted = {abs(literal) for rule in constraints for literal in rule.body}
        for group in _relevant(needs, wanted):
            atom = group[0]
            if _is_loop(group, needs) or any(rule.choice for rule in self._definitions[atom]):
                self._guess(group)
            else:
                bodies = [self._applies(rule, atom) for rule in self._definitions[atom]]
                self._literals[atom] = self._circuit.any_of(bodies)
        for rule in constraints:
            if rule.weights is None:
                self._circuit.require(*(-self._literal(literal) for literal in rule.body))
            else:
                self._circuit.require(-self._applies(rule, 0))

    def _literal(self, literal: int) -> int:
        atom = abs(literal)
        if atom not in self._literals:
            self._literals[atom] = self._read_input(atom)
        return self._literals[atom] if literal > 0 else -self._literals[atom]

    def _applies(self, rule: GroundRule, head: int, instead: Mapping[int, int] = {}) -> int:
        """The literal that says that the body holds, and no other head of a disjunction does."""
        body = [instead.get(literal) or self._literal(literal) for literal in rule.body]
        if rule.weights is not None:
            body = [self._circuit.at_least(rule.bound, zip(body, rule.weights, strict=True))]
        return self._circuit.all_of([*body, *(-self._literal(a) for a in _rivals(rule, head))])

    def _guess(self, group: Sequence[int]) -> None:
        for atom in group:
            self._literals[atom] = self._circuit.variable()
        positive = {
            atom: {literal for rule in self._definitions[atom] for literal in rule.body}
            for atom in group
        }
        for loop in components(positive):
            bits = range((len(loop) - 1).bit_length())
            ranks = {atom: [self._circuit.variable() for _ in bits] for atom in loop}
            for atom in loop:
                self._support(atom, positive[atom] & ranks.keys(), ranks)

    def _support(self, atom: int, inside: set[int], ranks: Mapping[int, list[int]]) -> None:
        """A true atom needs a rule that applies through atoms of a lower rank in its loop."""
        circuit, rules = self._circuit, self._definitions[atom]
        if any(rival in ranks for rule in rules for rival in _rivals(rule, atom)):
            raise HeadCycle(ranks.keys())
        earlier = {
            other: circuit.all_of([self._literals[other], circuit.less(ranks[other], ranks[atom])])
            for other in inside - {atom}
        }
        earlier[atom] = FALSE
        for rule in rules:
            if not rule.choice:
                circuit.require(-self._applies(rule, atom), self._literals[atom])
        circuit.require(-self._literals[atom], *(self._applies(r, atom, earlier) for r in rules))


def _rivals(rule: GroundRule, head: int) -> Sequence[int]:
    return () if rule.choice or len(rule.head) < 2 else [a for a in rule.head if a != head]


def _is_loop(group: Sequence[int], needs: Mapping[int, set[int]]) -> bool:
    return len(group) > 1 or group[0] in needs[group[0]]


def _relevant(needs: Mapping[int, set[int]], wanted: set[int]) -> list[list[int]]:
    """The atoms that can rule out an answer set, each after those that define it."""
    relevant = []
    for group in reversed(components(needs)):
        if group[0] in wanted or _is_loop(group, needs):
            relevant.append(group)
            wanted.update(*(needs[atom] for atom in group))
    return relevant[::-1]
