"""The letters of an automaton: which features each step has, for each kind of agent."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mapfasp.problem.arrays import distinct, ranked
from mapfasp.problem.graph import IntArray
from mapfasp.rules.analysis.automata.monitor import Given, Letter, Monitor, split_at_case
from mapfasp.rules.analysis.evaluation import show
from mapfasp.rules.analysis.facts import Facts
from mapfasp.rules.analysis.obstacles import RELATE_BY_FACTS, Declined
from mapfasp.rules.analysis.steps import STEP, StepTable, is_narrowed

_MOST_STEPS_ASKED = 1_500_000

# Up to this many letters, a table of vertices by letters is quicker than sorting.
_FEW_LETTERS = 32


@dataclass(frozen=True)
class Alphabet:
    """`letters[letter_of[step]]` are the atoms of a step. `followers` may come after a letter."""

    letter_of: IntArray
    letters: list[Letter]
    followers: list[list[int]]


def alphabets(
    facts: Facts, steps: StepTable, monitor: Monitor, agents: Sequence[int]
) -> list[Alphabet]:
    size = facts.instance.graph.size
    asked = sum(
        size if feature.by_place else len(steps.targets)
        for feature in monitor.features
        if not is_narrowed(feature.conditions)
    )
    if asked * len(agents) > _MOST_STEPS_ASKED:
        raise Declined("would be ground on too many steps of too many agents", RELATE_BY_FACTS)
    facts.put_off_if_large(asked * len(agents))
    lines = [f"__kind({index},{facts.agents[agent]})." for index, agent in enumerate(agents)]
    for feature in monitor.features:
        name, rest = monitor.given(feature.fluent.predicate, *feature.fluent.arguments)
        row = f"(__Kind',{int(feature.by_place)},{STEP},{name}0{rest})"
        lines.append(show(row, [f"__kind(__Kind',{feature.owner})", *feature.conditions]))
    conditions = [literal for feature in monitor.features for literal in feature.conditions]
    atoms: dict[tuple[str, str], dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for row in facts.ask(conditions, steps.program(conditions), *lines):
        kind, by_place, step, atom = row[1:-1].split(",", 3)
        atoms[kind, by_place][step].append(atom)
    found = []
    for kind in map(str, range(len(agents))):
        of_place, place_atoms = _numbered(atoms[kind, "1"], size)
        of_step, step_atoms = _numbered(atoms[kind, "0"], len(steps.targets))
        pairs, letter_of = ranked(of_step * len(place_atoms) + of_place[steps.targets])
        letters = [
            (monitor.time, *step_atoms[step], *place_atoms[place])
            for step, place in (divmod(pair, len(place_atoms)) for pair in pairs.tolist())
        ]
        found.append(Alphabet(letter_of, letters, _followers(steps, letter_of, len(letters))))
    return found


def _numbered(atoms: dict[str, list[str]], count: int) -> tuple[IntArray, list[list[Given]]]:
    numbers: dict[tuple[str, ...], int] = {(): 0}
    numbered = np.zeros(count, dtype=np.int64)
    own = [numbers.setdefault(tuple(each), len(numbers)) for each in atoms.values()]
    numbered[list(map(int, atoms))] = own
    return numbered, [list(map(split_at_case, each)) for each in numbers]


def _followers(steps: StepTable, letter_of: IntArray, count: int) -> list[list[int]]:
    if count <= _FEW_LETTERS:
        into = np.zeros((steps.first_start - steps.first_wait, count), dtype=np.float32)
        out = np.zeros_like(into)
        into[steps.targets, letter_of] = 1
        out[steps.sources[: steps.first_start], letter_of[: steps.first_start]] = 1
        return [np.flatnonzero(row).tolist() for row in into.T @ out]
    vertices, before = np.divmod(distinct(steps.targets * count + letter_of), count)
    owner, onward = steps.leaving(vertices)
    followers: list[list[int]] = [[] for _ in range(count)]
    for pair in distinct(before[owner] * count + letter_of[onward]).tolist():
        followers[pair // count].append(pair % count)
    return followers
