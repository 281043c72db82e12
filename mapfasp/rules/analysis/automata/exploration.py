"""Finds the memories that agents can come to have, by having clingo run the monitor on each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product

from mapfasp.rules.analysis.automata.letters import Alphabet
from mapfasp.rules.analysis.automata.monitor import FIRST_MEMORY, Letter, Memory, Monitor
from mapfasp.rules.analysis.obstacles import LESS_MEMORY, Declined

# Two letters that are no step: time goes on without an agent that has vanished, or has ended.
GONE, ENDED = -1, -2

_MOST_ROUNDS = 500


@dataclass
class Transitions:
    """The nondeterministic automaton of symmetric agents. Memory 0 is the one before time 0.

    A memory and a letter lead nowhere if that breaks a constraint, and to several memories if
    something is guessed. After `ENDED`, a memory is `finished` if it breaks no final constraint.
    """

    agent: str
    alphabet: Alphabet
    first_letters: set[int]
    successors: dict[tuple[int, int], list[int]] = field(default_factory=dict)
    finished: set[int] = field(default_factory=set)
    memories: list[Memory] = field(default_factory=lambda: [FIRST_MEMORY])
    numbers: dict[Memory, int] = field(default_factory=dict)

    def number(self, memory: Memory) -> int:
        if memory not in self.numbers:
            self.numbers[memory] = len(self.memories)
            self.memories.append(memory)
        return self.numbers[memory]


def explore(monitor: Monitor, kinds: Sequence[Transitions], vanish: bool, budget: int) -> None:
    """Fill in the transitions. Raises `Declined` if that takes more atoms than `budget`."""
    if monitor.clock.phases > _MOST_ROUNDS:
        raise Declined(f"tells more than {_MOST_ROUNDS} times apart", LESS_MEMORY)
    endings = [GONE, ENDED] if vanish else [ENDED]
    empty: dict[int, Letter] = {GONE: (monitor.time,), ENDED: ()}
    pending = [(kind, 0, letter) for kind in kinds for letter in sorted(kind.first_letters)]
    for _ in range(_MOST_ROUNDS):
        if not pending:
            return
        cases = [
            (kind.agent, kind.memories[memory], empty[x] if x < 0 else kind.alphabet.letters[x])
            for kind, memory, x in pending
        ]
        if (budget := budget - monitor.size(cases)) < 0:
            break
        batch, pending = pending, []
        for (kind, memory, letter), outcome in zip(batch, monitor.step(cases), strict=True):
            kind.successors[memory, letter] = list(map(kind.number, outcome.memories))
            if letter == ENDED and outcome.is_finished:
                kind.finished.add(memory)
            onward = [ENDED] if letter == ENDED else endings
            followers = onward if letter < 0 else (*kind.alphabet.followers[letter], *onward)
            for step in product(kind.successors[memory, letter], followers):
                if step not in kind.successors:
                    kind.successors[step] = []
                    pending.append((kind, *step))
    raise Declined("has too much to remember", LESS_MEMORY)
