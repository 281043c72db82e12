"""The search through the joint states of one group.

The group's part of a legal plan is a walk through these states that ends at the plan's makespan.
Agents outside the group may make that as late as they like, so a group that has arrived goes on
taking steps. If there are no others, the last step is a move.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product
from typing import NamedTuple, TypeAlias

from mapfasp.infeasibility.alone import distances_of
from mapfasp.infeasibility.joint.claims import FIRST_LEDGER, Claims, Ledger, Step
from mapfasp.infeasibility.joint.moves import UNBORN, Moves, Places
from mapfasp.infeasibility.joint.outline import on_outline, regions
from mapfasp.infeasibility.joint.watcher import Watcher
from mapfasp.infeasibility.scope import Effort
from mapfasp.rules.analysis.automata.monitor import FIRST_MEMORY, Memory
from mapfasp.rules.analysis.obstacles import Declined
from mapfasp.rules.analysis.patterns.pattern import Pattern
from mapfasp.rules.analysis.ways import RuleAnalysis
from mapfasp.rules.compiler.theory import PlanAtoms
from mapfasp.rules.language.statement import Statement

_STEPS_FOR_AN_AGENT = 5

# Watchers ground many steps at once. A search that is getting nowhere takes more at a time.
_STATES_FOR_EACH_IN_A_BATCH = 100
_LARGEST_BATCH = 64

# So many of a constraint's first rejections are kept, and so many of those are confirmed.
_REJECTIONS_KEPT, _SAMPLES = 200, 12


class _State(NamedTuple):
    places: Places
    ledger: Ledger
    memories: tuple[Memory, ...]


# A state, and the steps that the agents take from it.
_Way: TypeAlias = tuple[_State, Sequence[Step]]


class GroupSearch:
    """It tries promising states first, so that it ends early where there is a plan.

    On the `outline` of the map it follows only the constraints that read a few vertices.
    """

    def __init__(
        self, analysis: RuleAnalysis, agents: Sequence[int], effort: Effort, outline: bool = False
    ) -> None:
        instance, self._effort = analysis.instance, effort
        self._ends_by_a_move = len(agents) == len(instance.agents) and not outline
        self._watchers = list(_watchers(analysis, agents, effort))
        self._claims = Claims([] if outline else analysis.patterns, analysis.steps, agents)
        rules = {pattern.statement for pattern in self._claims.patterns}
        if outline:
            self._watchers = [x for x in self._watchers if None not in x.reads.values()]
            read = {v for x in self._watchers for own in x.reads.values() for v in own or ()}
            distances = on_outline(instance, agents, regions(instance.graph, read))
        else:
            distances = distances_of(analysis, agents)
            if any(analysis.journeys[agent] is not None for agent in agents):
                rules |= {x.statement for x in analysis.handlings() if x.way == "state graph"}
        rules |= {watcher.constraint for watcher in self._watchers}
        self.rules = [x.statement for x in analysis.handlings() if x.statement in rules]
        self._moves = Moves(distances, effort, shows_moves=not outline)
        memories = (FIRST_MEMORY,) * len(self._watchers)
        self._first = _State((UNBORN,) * len(agents), FIRST_LEDGER, memories)
        self._agents, self._earlier = agents, dict[_State, _Way | None]({self._first: None})
        self._rejected: dict[Statement, list[_Way]] = defaultdict(list)

    def rejected(self) -> dict[Statement, list[PlanAtoms]]:
        """For each constraint, a sample of the beginnings of plans that were seen to break it."""
        return {
            constraint: [self._atoms(way) for way in ways[:: 1 + len(ways) // _SAMPLES]]
            for constraint, ways in self._rejected.items()
        }

    def finds_a_way(self) -> bool | None:
        """False proves that there is no plan. None means that the effort has run out."""
        seen, heap = self._earlier, [(0, 0, self._first)]
        while heap:
            size = min(1 + len(seen) // _STATES_FOR_EACH_IN_A_BATCH, _LARGEST_BATCH, len(heap))
            batch = [heapq.heappop(heap)[2] for _ in range(size if self._watchers else 1)]
            for state, way in self._after(batch):
                if self._effort.left <= 0:
                    return None
                if self._may_end(state, way):
                    return True
                if state not in seen:
                    seen[state] = way
                    heapq.heappush(heap, (self._moves.distance(state.places), -len(seen), state))
            if self._effort.left <= 0:
                return None
        return False

    def _may_end(self, state: _State, way: _Way) -> bool:
        has_moved = not self._ends_by_a_move or any(x and x[0] != x[1] for x in way[1])
        if not (self._moves.have_arrived(state.places) and has_moved):
            return False
        for watcher, memory in zip(self._watchers, state.memories, strict=True):
            if not watcher.may_end(memory):
                self._reject(watcher.constraint, way, watcher.guesses)
                return False
        return True

    def _after(self, batch: Sequence[_State]) -> Iterator[tuple[_State, _Way]]:
        found = []
        for state in batch:
            for places, steps in self._moves.after(state.places):
                work = _STEPS_FOR_AN_AGENT * len(steps) * (1 + len(self._watchers))
                if not self._effort.spend(work + 2 * len(state.ledger[1])):
                    return
                if isinstance(ledger := self._claims.after(state.ledger, steps), Pattern):
                    self._reject(ledger.statement, (state, steps))
                else:
                    letters = (watcher.letter(steps) for watcher in self._watchers)
                    asked = list(zip(state.memories, letters, strict=True))
                    found.append((places, ledger, (state, steps), asked))
        for index, watcher in enumerate(self._watchers):
            watcher.learn(asked[index] for *_, asked in found)
        for places, ledger, way, asked in found:
            onward = [x.after[each].memories for x, each in zip(self._watchers, asked, strict=True)]
            for watcher, memories in zip(self._watchers, onward, strict=True):
                if not memories:
                    self._reject(watcher.constraint, way, watcher.guesses)
            for own in product(*onward):
                yield _State(places, ledger, own), way

    def _reject(self, constraint: Statement, way: _Way, after_a_guess: bool = False) -> None:
        """After a guess, it may be the guess that is wrong and not the steps."""
        if not after_a_guess and len(self._rejected[constraint]) < _REJECTIONS_KEPT:
            self._rejected[constraint].append(way)

    def _atoms(self, last: _Way) -> PlanAtoms:
        ways = [last]
        while (earlier := self._earlier[ways[-1][0]]) is not None:
            ways.append(earlier)
        steps = [
            (agent, *step, time)
            for time, (_, own) in enumerate(reversed(ways))
            for agent, step in zip(self._agents, own, strict=True)
            if step is not None
        ]
        at = [(agent, target, time) for agent, _, target, time in steps]
        return PlanAtoms(at, [x for x in steps if x[1] not in (-1, x[2])], len(ways) - 1)


def _watchers(analysis: RuleAnalysis, agents: Sequence[int], effort: Effort) -> Iterator[Watcher]:
    for rule, way, _ in analysis.handlings():
        is_left = way not in ("state graph", "pattern") and rule not in analysis.mismatches
        if is_left and rule.is_constraint and effort.left > 0:
            with suppress(Declined):
                yield Watcher(analysis, rule, agents, effort)
