"""The search through the joint states of one group.

The group's part of a legal plan is a walk through these states that ends at the plan's makespan.
Agents outside the group may make that as late as they like, so a group that has arrived goes on
taking steps. If there are no others, the last step is a move.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product
from typing import NamedTuple, TypeAlias

from mapfasp.infeasibility.proofs.alone import distances_of
from mapfasp.infeasibility.proofs.budget import Budget
from mapfasp.infeasibility.proofs.groups.claims import NO_CLAIMS, Claims, OpenClaims, Step
from mapfasp.infeasibility.proofs.groups.monitor import GroupMonitor
from mapfasp.infeasibility.proofs.groups.moves import UNBORN, Moves, Places
from mapfasp.infeasibility.proofs.groups.outline import on_outline, regions
from mapfasp.infeasibility.proofs.joint_search import JointSearch
from mapfasp.rules.analysis.automata.monitor import FIRST_MEMORY, Memory
from mapfasp.rules.analysis.obstacles import Declined
from mapfasp.rules.analysis.patterns.pattern import Pattern
from mapfasp.rules.analysis.ways import RuleAnalysis
from mapfasp.rules.compiler.theory import PlanAtoms
from mapfasp.rules.language.statement import Statement

_STEPS_FOR_AN_AGENT = 5

# Monitors ground many steps at once. A search that is getting nowhere takes more at a time.
_STATES_FOR_EACH_IN_A_BATCH = 100
_LARGEST_BATCH = 64

# So many of a constraint's first rejections are kept, and so many of those are confirmed.
_REJECTIONS_KEPT, _SAMPLES = 200, 12


class _State(NamedTuple):
    places: Places
    open_claims: OpenClaims
    memories: tuple[Memory, ...]


# A state, and the steps that the agents take from it.
_Transition: TypeAlias = tuple[_State, Sequence[Step]]


class GroupSearch(JointSearch[_State, _Transition]):
    """A state has each agent's state, the open claims on patterns, and each monitor's memory.

    On the `outline` of the map it follows only the constraints that read a few vertices. `rules`
    are the constraints that it follows.
    """

    def __init__(
        self, analysis: RuleAnalysis, agents: Sequence[int], budget: Budget, outline: bool = False
    ) -> None:
        instance = analysis.instance
        self._ends_by_a_move = len(agents) == len(instance.agents) and not outline
        self._monitors = list(_monitors(analysis, agents, budget))
        self._claims = Claims([] if outline else analysis.patterns, analysis.steps, agents)
        rules = {pattern.statement for pattern in self._claims.patterns}
        if outline:
            self._monitors = [x for x in self._monitors if None not in x.reads.values()]
            read = {v for x in self._monitors for own in x.reads.values() for v in own or ()}
            distances = on_outline(instance, agents, regions(instance.graph, read))
        else:
            distances = distances_of(analysis, agents)
            if any(analysis.agent_graphs[agent] is not None for agent in agents):
                rules |= {x.statement for x in analysis.handlings() if x.way == "state graph"}
        rules |= {monitor.constraint for monitor in self._monitors}
        self.rules = [x.statement for x in analysis.handlings() if x.statement in rules]
        self._moves = Moves(distances, budget, shows_moves=not outline)
        memories = (FIRST_MEMORY,) * len(self._monitors)
        super().__init__(_State((UNBORN,) * len(agents), NO_CLAIMS, memories), budget)
        self._agents = agents
        self._rejected: dict[Statement, list[_Transition]] = defaultdict(list)

    def rejected(self) -> dict[Statement, list[PlanAtoms]]:
        """For each constraint, a sample of the beginnings of plans that were seen to break it."""
        return {
            constraint: [
                self._atoms(transition)
                for transition in transitions[:: 1 + len(transitions) // _SAMPLES]
            ]
            for constraint, transitions in self._rejected.items()
        }

    def batch_size(self) -> int:
        size = 1 + len(self.reached) // _STATES_FOR_EACH_IN_A_BATCH
        return min(size, _LARGEST_BATCH) if self._monitors else 1

    def distance(self, state: _State) -> int:
        return self._moves.distance(state.places)

    def may_end(self, state: _State, transition: _Transition) -> bool:
        has_moved = not self._ends_by_a_move or any(x and x[0] != x[1] for x in transition[1])
        if not (self._moves.have_arrived(state.places) and has_moved):
            return False
        for monitor, memory in zip(self._monitors, state.memories, strict=True):
            if not monitor.may_end(memory):
                self._reject(monitor.constraint, transition, monitor.guesses)
                return False
        return True

    def successors(self, states: Sequence[_State]) -> Iterator[tuple[_State, _Transition]]:
        found = []
        for state in states:
            for places, steps in self._moves.after(state.places):
                work = _STEPS_FOR_AN_AGENT * len(steps) * (1 + len(self._monitors))
                if not self.budget.spend(work + 2 * len(state.open_claims[1])):
                    return
                if isinstance(open_claims := self._claims.after(state.open_claims, steps), Pattern):
                    self._reject(open_claims.statement, (state, steps))
                else:
                    letters = (monitor.letter(steps) for monitor in self._monitors)
                    asked = list(zip(state.memories, letters, strict=True))
                    found.append((places, open_claims, (state, steps), asked))
        for index, monitor in enumerate(self._monitors):
            monitor.learn(asked[index] for *_, asked in found)
        for places, open_claims, transition, asked in found:
            onward = [x.after[each].memories for x, each in zip(self._monitors, asked, strict=True)]
            for monitor, memories in zip(self._monitors, onward, strict=True):
                if not memories:
                    self._reject(monitor.constraint, transition, monitor.guesses)
            for own in product(*onward):
                yield _State(places, open_claims, own), transition

    def _reject(
        self, constraint: Statement, transition: _Transition, after_a_guess: bool = False
    ) -> None:
        """Keep a rejected transition for clingo to confirm, unless a guess may have been wrong."""
        if not after_a_guess and len(self._rejected[constraint]) < _REJECTIONS_KEPT:
            self._rejected[constraint].append(transition)

    def _atoms(self, last: _Transition) -> PlanAtoms:
        transitions = [last]
        while (earlier := self.reached[transitions[-1][0]]) is not None:
            transitions.append(earlier)
        steps = [
            (agent, *step, time)
            for time, (_, own) in enumerate(reversed(transitions))
            for agent, step in zip(self._agents, own, strict=True)
            if step is not None
        ]
        at = [(agent, target, time) for agent, _, target, time in steps]
        return PlanAtoms(at, [x for x in steps if x[1] not in (-1, x[2])], len(transitions) - 1)


def _monitors(
    analysis: RuleAnalysis, agents: Sequence[int], budget: Budget
) -> Iterator[GroupMonitor]:
    for rule, way, _ in analysis.handlings():
        is_left = way not in ("state graph", "pattern") and rule not in analysis.mismatches
        if is_left and rule.is_constraint and budget.left > 0:
            with suppress(Declined):
                yield GroupMonitor(analysis, rule, agents, budget)
