"""Replaces plan atoms by features of a step, which keep only what the rest of the rule needs.

Steps with the same features are one letter to the automaton. So a rule about turning has a letter
for each direction, not for each edge.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from mapfasp.rules.analysis.automata.stepwise import LocalRule
from mapfasp.rules.analysis.binding import (
    absorb,
    context,
    equality,
    matched,
    static_literals,
)
from mapfasp.rules.analysis.steps import Group, groups_of, is_step_atom
from mapfasp.rules.analysis.terms import (
    ANONYMOUS,
    Aggregate,
    Atom,
    Element,
    Literal,
    Names,
    Term,
    Time,
    rewritten,
    variable,
    variables_in,
)


@dataclass(frozen=True)
class Feature:
    """`atom` holds for the `owner` after each step that meets the `conditions`."""

    atom: Atom
    owner: Term
    by_place: bool
    conditions: tuple[Literal, ...]


def with_features(rule: LocalRule, names: Names) -> tuple[LocalRule, list[Feature]]:
    if rule.owner is None:
        return rule, []
    extraction = _Extraction(rule.owner, set(rule.offsets), names)
    body = extraction.conjunction(rule.body, variables_in(rule.head), [], rule.head)
    head = body.pop()
    assert isinstance(head, Atom)
    return replace(rule, head=head, body=tuple(body)), extraction.features


class _Extraction:
    def __init__(self, owner: Term, times: set[str], names: Names) -> None:
        self.features: list[Feature] = []
        self._owner = owner
        self._given = variables_in(owner)
        self._times = times
        self._names = names

    def conjunction(
        self, literals: Sequence[Literal], outside: set[str], outer: list[Literal], *head: Atom
    ) -> list[Literal]:
        """The literals without plan atoms, and then the head, which may have changed too."""
        statics = [*outer, *static_literals(literals, self._times)]
        atoms = [x for x in literals if isinstance(x, Atom) and is_step_atom(x)]
        groups = groups_of([atom for atom in atoms if not atom.sign])
        negated = [atom for atom in atoms if atom.sign]
        rest = [*(x for x in literals if x not in atoms), *head]
        filters = []
        for group in groups:
            bound = matched(*(term for atom in group.atoms for term in atom.arguments[1:]))
            taken = absorb(static_literals(rest, self._times), bound, self._given)
            known = bound | self._given
            for atom in [x for x in negated if group.decides(x) and _places(x) <= known]:
                negated.remove(atom)
                group.atoms.append(atom)
            rest = [self._computed(x, bound, taken) for x in rest if x not in taken]
            taken += context(outer, group.variables, self._given)
            if not group.variables <= known:
                taken += context(statics, group.variables - known, self._given)
            filters.append(taken)
        needed = (outside if not head else set()) | variables_in(*rest, *negated)
        found: list[Literal] = []
        for group, taken, shared in zip(
            groups, filters, _shared(groups, filters, needed), strict=True
        ):
            found.append(self._feature(group, taken, shared, ""))
        for atom in negated:
            assert atom.time is not None
            positive = rewritten(replace(atom, sign=""), self._name_anonymous)
            assert isinstance(positive, Atom)
            filter_ = context(statics, _places(atom), self._given)
            found.append(
                self._feature(Group(atom.time, [positive]), filter_, _places(atom), atom.sign)
            )
        for index, literal in enumerate(rest):
            if isinstance(literal, Aggregate):
                known = outside | variables_in(*found, *rest[:index], *rest[index + 1 :])
                known |= variables_in(*(term for _, term in literal.guards))
                elements = tuple(
                    Element(
                        terms, tuple(self.conjunction(inner, known | variables_in(*terms), statics))
                    )
                    for terms, inner in literal.elements
                )
                literal = replace(literal, elements=elements)
            found.append(literal)
        return found

    def _name_anonymous(self, term: Term) -> Term | None:
        return self._names.variable() if term == ANONYMOUS else None

    def _computed(self, literal: Literal, bound: set[str], conditions: list[Literal]) -> Literal:
        """Arithmetic on the `bound` variables alone moves into the feature's conditions."""

        def named(term: Term) -> Term | None:
            names = variables_in(term)
            if term.kind != "operation" or term.has_interval or not names or not names <= bound:
                return None
            conditions.append(equality(name := self._names.variable(), term))
            return name

        return literal if isinstance(literal, Aggregate) else rewritten(literal, named)

    def _feature(self, group: Group, filters: list[Literal], shared: set[str], sign: str) -> Atom:
        arguments = tuple(map(variable, sorted(shared - self._given)))
        atom = Atom(self._names.predicate("step"), arguments)
        conditions = (*group.conditions(), *filters)
        self.features.append(Feature(atom, self._owner, group.by_place, conditions))
        return replace(atom, sign=sign, dynamic=True, time=group.time)


def _places(atom: Atom) -> set[str]:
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
