"""The search through the joint states of one group.

The group's part of a legal plan is a walk through these states that ends at the plan's makespan.
Agents outside the group may make that as late as they like, so a group that has arrived goes on
taking steps. If there are no others, the last step is a move.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product
from typing import NamedTuple

from mapfasp.infeasibility.alone import distances_of
from mapfasp.infeasibility.joint.claims import FIRST_LEDGER, Claims, Ledger, Step
from mapfasp.infeasibility.joint.moves import UNBORN, Moves, Places
from mapfasp.infeasibility.joint.outline import on_outline, regions
from mapfasp.infeasibility.joint.watcher import Watcher
from mapfasp.infeasibility.scope import Effort
from mapfasp.rules.analysis.automata.monitor import FIRST_MEMORY, Memory
from mapfasp.rules.analysis.obstacles import Declined
from mapfasp.rules.analysis.ways import RuleAnalysis

_STEPS_FOR_AN_AGENT = 5

# Watchers ground many steps at once. A search that is getting nowhere takes more at a time.
_STATES_FOR_EACH_IN_A_BATCH = 100
_LARGEST_BATCH = 64


class _State(NamedTuple):
    places: Places
    ledger: Ledger
    memories: tuple[Memory, ...]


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

    def finds_a_way(self) -> bool | None:
        """False proves that there is no plan. None means that the effort has run out."""
        seen, heap = {self._first}, [(0, 0, self._first)]
        while heap:
            size = min(1 + len(seen) // _STATES_FOR_EACH_IN_A_BATCH, _LARGEST_BATCH, len(heap))
            batch = [heapq.heappop(heap)[2] for _ in range(size if self._watchers else 1)]
            for state, steps in self._after(batch):
                if self._effort.left <= 0:
                    return None
                if self._may_end(state, steps):
                    return True
                if state not in seen:
                    seen.add(state)
                    heapq.heappush(heap, (self._moves.distance(state.places), -len(seen), state))
            if self._effort.left <= 0:
                return None
        return False

    def _may_end(self, state: _State, steps: Sequence[Step]) -> bool:
        return (
            self._moves.have_arrived(state.places)
            and (not self._ends_by_a_move or any(step and step[0] != step[1] for step in steps))
            and all(
                watcher.may_end(memory)
                for watcher, memory in zip(self._watchers, state.memories, strict=True)
            )
        )

    def _after(self, batch: Sequence[_State]) -> Iterator[tuple[_State, Sequence[Step]]]:
        found = []
        for state in batch:
            for places, steps in self._moves.after(state.places):
                work = _STEPS_FOR_AN_AGENT * len(steps) * (1 + len(self._watchers))
                if not self._effort.spend(work + 2 * len(state.ledger[1])):
                    return
                if (ledger := self._claims.after(state.ledger, steps)) is not None:
                    letters = (watcher.letter(steps) for watcher in self._watchers)
                    asked = list(zip(state.memories, letters, strict=True))
                    found.append((places, ledger, steps, asked))
        for index, watcher in enumerate(self._watchers):
            watcher.learn(asked[index] for *_, asked in found)
        for places, ledger, steps, asked in found:
            onward = (x.after[each].memories for x, each in zip(self._watchers, asked, strict=True))
            for memories in product(*onward):
                yield _State(places, ledger, memories), steps


def _watchers(analysis: RuleAnalysis, agents: Sequence[int], effort: Effort) -> Iterator[Watcher]:
    for rule, way, _ in analysis.handlings():
        if way not in ("state graph", "pattern") and rule.is_constraint and effort.left > 0:
            with suppress(Declined):
                yield Watcher(analysis, rule, agents, effort)
