"""Finds the memories that agents can come to have, by having clingo run the monitor on each."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import product

from mapfasp.rules.analysis.automata.letters import Alphabet, Given, split_at_case
from mapfasp.rules.analysis.automata.monitor import Monitor
from mapfasp.rules.analysis.automata.stepwise import BROKEN, UNFINISHED
from mapfasp.rules.analysis.evaluation import shown
from mapfasp.rules.analysis.terms import Declined

# Two letters that are no step: time goes on without an agent that has vanished, or has ended.
GONE, ENDED = -1, -2

_MOST_ROUNDS = 500

# The phase of the clock, and the atoms that are remembered.
_Memory = tuple[int, tuple[Given, ...]]


@dataclass
class Transitions:
    """For one kind of agent. Memory 0 is the one before time 0.

    A memory and a letter lead nowhere if that breaks a constraint, and to several memories if
    something is guessed. After `ENDED`, a memory is `finished` if it breaks no final constraint.
    """

    agent: str
    alphabet: Alphabet
    first_letters: set[int]
    successors: dict[tuple[int, int], list[int]] = field(default_factory=dict)
    finished: set[int] = field(default_factory=set)
    memories: list[_Memory] = field(default_factory=lambda: [(0, ())])
    numbers: dict[_Memory, int] = field(default_factory=dict)

    def number(self, memory: _Memory) -> int:
        if memory not in self.numbers:
            self.numbers[memory] = len(self.memories)
            self.memories.append(memory)
        return self.numbers[memory]


def explore(monitor: Monitor, kinds: Sequence[Transitions], vanish: bool, effort: int) -> None:
    """Fill in the transitions. Raises `Declined` if that takes more atoms than `effort`."""
    if monitor.clock.phases > _MOST_ROUNDS:
        raise Declined(f"it tells more than {_MOST_ROUNDS} times apart")
    program = monitor.program()
    guesses = [[(f"{name}(", ",0)") for name in names] for names in product(*monitor.guesses)]
    endings = [GONE, ENDED] if vanish else [ENDED]
    pending = [(kind, 0, letter) for kind in kinds for letter in sorted(kind.first_letters)]
    for _ in range(_MOST_ROUNDS):
        if not pending:
            return
        batch = list(product(pending, guesses))
        cases = [_case(monitor, *asked, guess) for asked, guess in batch]
        if (effort := effort - sum(map(len, cases))) < 0:
            break
        outcomes = _run(program, cases)
        for kind, memory, letter in pending:
            kind.successors[memory, letter] = []
        pending = []
        for index, ((kind, memory, letter), _) in enumerate(batch):
            atoms = outcomes.get(str(index), [])
            kept = tuple(atom for atom in atoms if atom[0].startswith("__was"))
            flags = {name[:-1] for name, _ in atoms}
            if BROKEN in flags:
                continue
            after = kind.number((monitor.clock.phase(kind.memories[memory][0] + 1), kept))
            kind.successors[memory, letter].append(after)
            if letter == ENDED and UNFINISHED not in flags:
                kind.finished.add(memory)
            onward = [ENDED] if letter == ENDED else endings
            for follower in onward if letter < 0 else (*kind.alphabet.followers[letter], *onward):
                if (after, follower) not in kind.successors:
                    kind.successors[after, follower] = []
                    pending.append((kind, after, follower))
    raise Declined("it has too much to remember")


def _case(
    monitor: Monitor, kind: Transitions, memory: int, letter: int, guess: list[Given]
) -> Sequence[Given]:
    phase, remembered = kind.memories[memory]
    now = (
        kind.alphabet.letters[letter]
        if letter >= 0
        else [(f"{monitor.time}(", ",0)")] * (letter == GONE)
    )
    return (("__case(", f",{kind.agent},{phase})"), *remembered, *now, *guess)


def _run(program: str, cases: Iterable[Sequence[Given]]) -> dict[str, list[Given]]:
    facts = "".join(f"{a}{index}{b}." for index, case in enumerate(cases) for a, b in case)
    outcomes = defaultdict(list)
    for atom in shown(program, facts):
        before, after = split_at_case(atom)
        outcomes[atom[len(before) : -len(after)]].append((before, after))
    return outcomes
