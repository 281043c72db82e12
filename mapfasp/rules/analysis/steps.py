"""The steps that an agent can take, numbered, and ASP that asks which of them fit some atoms."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mapfasp.problem.graph import Graph, IntArray
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import asp_term
from mapfasp.problem.state_graph import from_sorted_edges
from mapfasp.rules.analysis.binding import matched
from mapfasp.rules.analysis.form import Atom, Fluent, Literal, variables_in
from mapfasp.rules.analysis.terms import Time, variable
from mapfasp.rules.language.statement import AT, MOVE

STEP = variable("__Step'")

OF_THE_MAP = ("vertex", "edge", "capacity")
_DERIVED = {
    "__on": "__on(S,V) :- __step(S,_,Y), __place(Y,V).",
    "__from": "__from(S,U) :- __step(S,X,_), __place(X,U).",
    "__move": "__move(S,U,V) :- __step(S,X,Y), X != Y, __place(X,U), __place(Y,V).",
}


class StepTable:
    """Numbers the steps: the edges in order, then a wait on each vertex, then time 0 on each."""

    def __init__(self, instance: Instance) -> None:
        graph = self._graph = instance.graph
        self._starts = sorted({agent.start for agent in instance.agents})
        vertices = np.arange(graph.size)
        self.first_wait = len(graph.targets)
        self.first_start = self.first_wait + graph.size
        self.sources: IntArray = np.concatenate([graph.sources, vertices, np.full(graph.size, -1)])
        self.targets: IntArray = np.concatenate([graph.targets, vertices, vertices])

    def leaving(self, vertices: IntArray) -> tuple[IntArray, IntArray]:
        """Every step from one of `vertices`, as (index into `vertices`, step)."""
        first = self._graph.offsets[vertices]
        counts = self._graph.offsets[vertices + 1] - first + 1
        owner = np.repeat(np.arange(len(vertices)), counts)
        ends = counts.cumsum()
        steps = np.arange(len(owner)) + (first - ends + counts)[owner]
        steps[ends - 1] = self.first_wait + vertices
        return owner, steps

    def entering(self, vertices: IntArray) -> tuple[IntArray, IntArray]:
        """Every step into one of `vertices`, as (index into `vertices`, step)."""
        return self._by_target.edges_from(vertices)

    @cached_property
    def _by_target(self) -> Graph:
        steps = self.targets[: self.first_start].argsort(kind="stable")
        return from_sorted_edges(self._graph.size, self.targets[steps], steps)

    def numbers(self, sources: IntArray, targets: IntArray) -> IntArray:
        """The step from each source to its target."""
        edges = self._edge_keys.searchsorted(sources * self._graph.size + targets)
        return np.where(sources == targets, self.first_wait + targets, edges)

    @cached_property
    def _edge_keys(self) -> IntArray:
        return (self.sources * self._graph.size + self.targets)[: self.first_wait]

    def between(self, source: int, target: int) -> int:
        if source == target:
            return self.first_wait + target
        offsets, targets = self._graph.offsets.data, self._graph.targets.data
        step = offsets[source]
        while targets[step] != target:
            step += 1
        return step

    def program(self, literals: Iterable[Literal]) -> str:
        """The facts behind the atoms that `Group.conditions` gives."""
        names = {literal.name for literal in literals if isinstance(literal, Atom)}
        derived = [rule for name, rule in _DERIVED.items() if name in names]
        return "\n".join([self._places, self._steps if derived else "", *derived])

    @cached_property
    def _places(self) -> str:
        labels = self._graph.labels(range(self._graph.size))
        return "".join(f"__place({v},{asp_term(label)})." for v, label in enumerate(labels))

    @cached_property
    def _steps(self) -> str:
        steps = [*range(self.first_start), *(self.first_start + start for start in self._starts)]
        rows = zip(steps, self.sources[steps].tolist(), self.targets[steps].tolist(), strict=True)
        return "".join(map("__step(%d,%d,%d).".__mod__, rows))


@dataclass
class Group:
    """Plan atoms of one agent that the step to `time` decides."""

    time: Time
    atoms: list[Fluent] = field(default_factory=list)

    @property
    def by_place(self) -> bool:
        """Whether it is enough to know where the step ends. Then `STEP` counts vertices."""
        return all(atom.predicate == AT and atom.time == self.time for atom in self.atoms)

    @property
    def variables(self) -> set[str]:
        return variables_in(*(term for atom in self.atoms for term in atom.arguments[1:]))

    @property
    def bound(self) -> set[str]:
        """The variables to which the step gives values."""
        return matched(*(x for atom in self.atoms if not atom.sign for x in atom.arguments[1:]))

    def decides(self, atom: Fluent) -> bool:
        return atom.time == self.time or (
            atom.predicate == AT and atom.time == self.time.shifted(-1)
        )

    def conditions(self) -> list[Literal]:
        """The atoms, as conditions on `STEP`."""
        here = "__place" if self.by_place else "__on"
        return [
            Atom(
                "__move"
                if atom.predicate == MOVE
                else here
                if atom.time == self.time
                else "__from",
                (STEP, *atom.arguments[1:]),
                atom.sign,
            )
            for atom in self.atoms
        ]


def is_step_atom(literal: Literal) -> bool:
    return isinstance(literal, Fluent) and literal.predicate in (AT, MOVE)


def is_narrowed(conditions: Sequence[Literal]) -> bool:
    """Whether facts other than the map's pick the steps, so that few are likely to fit."""
    atoms = [atom for atom in conditions if isinstance(atom, Atom) and not atom.sign]
    places = variables_in(*(atom for atom in atoms if STEP in atom.terms))
    facts = (a for a in atoms if STEP not in a.terms and a.name not in OF_THE_MAP)
    return any(variables_in(atom) & places for atom in facts)


def groups_of(atoms: Sequence[Fluent]) -> list[Group]:
    """Positive plan atoms by step, the latest first. An `at` between two steps is in both."""
    times: Collection[Time] = {atom.time for atom in atoms if atom.time is not None}
    groups = []
    for time in sorted(times, key=lambda each: (-each.offset, each.variable)):
        group = Group(time)
        group.atoms = [atom for atom in atoms if group.decides(atom)]
        if not (group.by_place and time.shifted(1) in times):
            groups.append(group)
    return groups
