"""Replaces plan atoms by features of a step, which keep only what the rest of the rule needs.

Steps with the same features are one letter to the automaton. So a rule about turning has a letter
for each direction, not for each edge.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from mapfasp.rules.analysis.automata.stepwise import LocalRule, made
from mapfasp.rules.analysis.binding import absorb, context, static_literals
from mapfasp.rules.analysis.facts import Facts
from mapfasp.rules.analysis.form import (
    Aggregate,
    Element,
    Fluent,
    Literal,
    equality,
    outermost,
    rewritten,
    variables_in,
)
from mapfasp.rules.analysis.steps import Group, groups_of, is_step_atom
from mapfasp.rules.analysis.terms import Term, Time, variable


@dataclass(frozen=True)
class Feature:
    """`fluent` holds for the `owner` after each step that meets the `conditions`."""

    fluent: Fluent
    owner: Term
    by_place: bool
    conditions: tuple[Literal, ...]


def with_features(rule: LocalRule, facts: Facts, features: list[Feature]) -> LocalRule:
    """The rule without plan atoms, if it has an owner. Its features are added to `features`."""
    if rule.owner is None:
        return rule
    *body, head = _Extraction(rule.owner, facts, features).conjunction(
        [*rule.body, rule.head], set(), []
    )
    assert isinstance(head, Fluent)
    return replace(rule, head=head, body=tuple(body))


class _Extraction:
    def __init__(self, owner: Term, facts: Facts, features: list[Feature]) -> None:
        self._owner, self._given = owner, variables_in(owner)
        self._facts, self._features = facts, features

    def conjunction(
        self, literals: Sequence[Literal], outside: set[str], outer: list[Literal]
    ) -> list[Literal]:
        """The conjunction with features in place of plan atoms. `outside` variables are kept."""
        statics = [*outer, *static_literals(literals)]
        atoms = [x for x in literals if isinstance(x, Fluent) and is_step_atom(x)]
        groups = groups_of([atom for atom in atoms if not atom.sign])
        negated = [atom for atom in atoms if atom.sign]
        rest = [x for x in literals if x not in atoms]
        filters = []
        for group in groups:
            bound = group.bound
            taken = absorb(static_literals(rest), bound, self._given)
            known = bound | self._given
            for atom in [x for x in negated if group.decides(x) and _places(x) <= known]:
                negated.remove(atom)
                group.atoms.append(atom)
            rest = [self._computed(x, bound, taken) for x in rest if x not in taken]
            taken += context(outer, group.variables, self._given)
            if not group.variables <= known:
                taken += context(statics, group.variables - known, self._given)
            filters.append(taken)
        needed = outside | variables_in(*rest, *negated)
        found: list[Literal] = []
        for group, taken, shared in zip(
            groups, filters, _shared(groups, filters, needed), strict=True
        ):
            found.append(self._feature(group, taken, shared, ""))
        for atom in negated:
            assert atom.time is not None
            positive = rewritten(replace(atom, sign=""), self._facts.names.for_anonymous)
            filter_ = context(statics, _places(atom), self._given)
            found.append(
                self._feature(Group(atom.time, [positive]), filter_, _places(atom), atom.sign)
            )
        for index, literal in enumerate(rest):
            if isinstance(literal, Aggregate):
                known = outside | variables_in(*found, *rest[:index], *rest[index + 1 :])
                known |= variables_in(*outermost([literal]))
                elements = tuple(
                    Element(
                        terms, tuple(self.conjunction(inner, known | variables_in(*terms), statics))
                    )
                    for terms, inner in literal.elements
                )
                literal = replace(literal, elements=elements)
            found.append(literal)
        return found

    def _computed(self, literal: Literal, bound: set[str], conditions: list[Literal]) -> Literal:
        """The literal without arithmetic on `bound` variables, which moves to `conditions`."""

        def named(term: Term) -> Term | None:
            names = variables_in(term)
            if (
                term.kind != "operation"
                or ".." in term.operators
                or not names
                or not names <= bound
            ):
                return None
            conditions.append(equality(name := self._facts.names.variable(), term))
            return name

        return literal if isinstance(literal, Aggregate) else rewritten(literal, named)

    def _feature(self, group: Group, filters: list[Literal], shared: set[str], sign: str) -> Fluent:
        fluent = made(self._facts, "step", group.time, sorted(shared - self._given))
        conditions = (*group.conditions(), *filters)
        self._features.append(Feature(fluent, self._owner, group.by_place, conditions))
        return replace(fluent, sign=sign)


def _places(atom: Fluent) -> set[str]:
    return variables_in(*atom.arguments[1:])


def _shared(groups: list[Group], filters: list[list[Literal]], needed: set[str]) -> list[set[str]]:
    """The variables that each group has to hand on.

    Groups that take a variable from the agent's place at the same time agree on it anyway.
    """
    own = [g.variables | variables_in(*f) for g, f in zip(groups, filters, strict=True)]
    shared: list[set[str]] = [set() for _ in groups]
    for name in set().union(*own):
        holders = [index for index, names in enumerate(own) if name in names]
        sites = {index: set(_sites(groups[index], name)) for index in holders}
        agreed = {holders[0]}
        for _ in holders:
            agreed |= {i for i in holders if any(sites[i] & sites[other] for other in agreed)}
        for index in holders if len(agreed) < len(holders) else holders[:1] * (name in needed):
            shared[index].add(name)
    return shared


def _sites(group: Group, name: str) -> Iterator[tuple[Time, tuple[int, ...]]]:
    """Where the variable stands: in the place at which time, and where within that."""

    def paths(term: Term) -> Iterator[tuple[int, ...]]:
        if term == variable(name):
            yield ()
        elif term.kind == "function":
            for position, argument in enumerate(term.arguments):
                yield from ((position, *path) for path in paths(argument))

    for atom in (atom for atom in group.atoms if not atom.sign):
        assert atom.time is not None
        for back, term in enumerate(reversed(atom.arguments[1:])):
            yield from ((atom.time.shifted(-back), path) for path in paths(term))
