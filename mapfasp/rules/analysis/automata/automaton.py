"""Deterministic automata over an agent's steps, which accept at least every legal path."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from mapfasp.problem.graph import BoolArray, IntArray
from mapfasp.rules.analysis.automata.exploration import ENDED, GONE, Transitions
from mapfasp.rules.analysis.obstacles import LESS_MEMORY, Declined
from mapfasp.rules.components import components

_MOST_MEMORIES = 100_000


@dataclass(frozen=True, eq=False)
class Automaton:
    """Memory `before[i]` and `letter[i]` lead to memory `after[i]`, and no others lead anywhere.

    They are sorted in that order. Memory 0 is the one before time 0. A path may end in a memory
    that is `complete`, or from which waiting on the goal leads to one.
    """

    letter_of: IntArray
    before: IntArray
    letter: IntArray
    after: IntArray
    complete: BoolArray

    def step(self, memories: IntArray, steps: IntArray) -> IntArray:
        """The memory after each step, or -1 where it breaks a rule."""
        if not len(self.before):
            return np.full(len(steps), -1)
        count = int(self.letter_of.max()) + 1
        known, asked = self.before * count + self.letter, memories * count + self.letter_of[steps]
        if len(self.complete) * count <= len(steps):
            table: IntArray = np.full(len(self.complete) * count, -1)
            table[known] = self.after
            return table.take(asked)
        places = known.searchsorted(asked)
        found = known.take(places, mode="clip") == asked
        return np.where(found, self.after.take(places, mode="clip"), -1)


def automaton_of(transitions: Transitions) -> Automaton | None:
    """Made by the subset construction, without dead ends. None if it forbids nothing."""
    successors = transitions.successors
    complete = _leading_to(
        transitions, _leading_to(transitions, _settled(transitions), ENDED), GONE
    )
    alive = _leading_to(transitions, complete, None)
    on_steps = [after for (_, letter), after in successors.items() if letter >= 0]
    if all(complete.intersection(after) for after in on_steps):
        return None
    subsets = [frozenset([0])]
    numbers = {subsets[0]: 0}
    rows: dict[tuple[int, int], int] = {}
    asked = dict.fromkeys((0, letter) for letter in sorted(transitions.first_letters))
    pending = list(asked)
    for memory, letter in pending:
        subset = frozenset(x for m in subsets[memory] for x in successors[m, letter] if x in alive)
        if not subset:
            continue
        if subset not in numbers:
            numbers[subset] = len(subsets)
            subsets.append(subset)
            if len(subsets) > _MOST_MEMORIES:
                raise Declined("has too much to remember", LESS_MEMORY)
        after = rows[memory, letter] = numbers[subset]
        for follower in transitions.alphabet.followers[letter]:
            if (after, follower) not in asked:
                asked[after, follower] = None
                pending.append((after, follower))
    table = np.array([(*key, rows[key]) for key in sorted(rows)], dtype=np.int64).reshape(-1, 3)
    ends = np.array([not complete.isdisjoint(subset) for subset in subsets])
    return Automaton(transitions.alphabet.letter_of, table[:, 0], table[:, 1], table[:, 2], ends)


def _settled(transitions: Transitions) -> set[int]:
    """The finished memories that can recur for ever once time has ended."""
    after_end = {
        m: after for (m, letter), after in transitions.successors.items() if letter == ENDED
    }
    loops = (g for g in components(after_end) if len(g) > 1 or g[0] in after_end[g[0]])
    return {memory for loop in loops for memory in loop} & transitions.finished


def _leading_to(transitions: Transitions, targets: Iterable[int], letter: int | None) -> set[int]:
    """The memories from which this letter alone, or else any, leads to one of the targets."""
    sources = defaultdict(list)
    for (memory, own), after in transitions.successors.items():
        if letter in (own, None):
            for each in after:
                sources[each].append(memory)
    found = set(targets)
    pending = list(found)
    while pending:
        fresh = set(sources[pending.pop()]) - found
        found |= fresh
        pending += fresh
    return found
