"""Goal sets in a schedule: its searches head for one goal for each agent, or for any.

Aimed searches are quick, since the distances lead straight to the goal, and no agent takes the goal
that another needs. Only free searches can change who goes where.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from mapfasp.planner.instance_arrays import InstanceArrays, arrays_of
from mapfasp.planner.prioritised.drafting import all_agent_arrays, on_the_map
from mapfasp.planner.prioritised.schedule import Schedule
from mapfasp.search.agent_arrays import AgentArrays
from mapfasp.search.distances import UNREACHABLE, Distances

_ENTRIES_FOR_A_LABEL = 20
_TURNS_FOR_THE_BETTER = 5


class Aiming:
    """Switches a schedule's searches between one goal for each agent, and any goal of its set.

    Without goal sets, the two are the same.
    """

    def __init__(self, schedule: Schedule, distances: Distances) -> None:
        self._schedule, self._distances = schedule, distances
        self._has_choice = distances.instance.has_goal_sets
        self._on_the_map = on_the_map(distances) if self._has_choice else distances
        self._free = self._aimed = schedule.arrays, schedule.graphs
        self._goals: list[int] = []

    def can_reach(self, goals: Sequence[int]) -> bool:
        """Whether the state graphs let each agent i end on `goals[i]`."""
        return max(self._distances.aimed(goals).shortest) < UNREACHABLE

    def arrays(self, goals: Sequence[int]) -> InstanceArrays:
        """The instance's arrays, with agent i bound for `goals[i]`."""
        return self._towards(goals)[0]

    @contextmanager
    def at(self, goals: Sequence[int] | None) -> Iterator[None]:
        """Within this block, agent i is bound for `goals[i]`. With None, all goals stay open."""
        if goals is not None:
            self._schedule.steer(*self._towards(goals))
        try:
            yield
        finally:
            self._schedule.steer(*self._free)

    def _towards(self, goals: Sequence[int]) -> tuple[InstanceArrays, list[AgentArrays]]:
        if self._has_choice and list(goals) != self._goals:
            arrays = arrays_of(self._on_the_map.aimed(goals))
            self._aimed = arrays, all_agent_arrays(arrays, self._distances.aimed(goals))
            self._goals = list(goals)
        return self._aimed


class TakingTurns:
    """Runs a search with fixed and with free goals in turn, and the more useful kind for longer."""

    def __init__(
        self,
        schedule: Schedule,
        aiming: Aiming,
        advance: Callable[[], None],
        by_makespan: bool,
        least_work: int,
    ) -> None:
        self._schedule, self._aiming, self._advance = schedule, aiming, advance
        self._by_makespan = by_makespan
        entries = sum(graph.size for graph in schedule.graphs)
        self._work = max(least_work, entries // _ENTRIES_FOR_A_LABEL)
        self._is_aimed = False
        self._rates = {True: 1.0, False: 0.0}
        self._began, self._until, self._sum = schedule.work, 0, self._sum_of_costs()

    def advance(self) -> None:
        schedule = self._schedule
        if schedule.work >= self._until:
            self._change()
        costs, least = schedule.table.costs, schedule.shortest
        with self._aiming.at(schedule.table.last_vertices() if self._is_aimed else None):
            if costs.max() > least.max() if self._by_makespan else costs.sum() > least.sum():
                self._advance()
            else:
                self._change()

    def _change(self) -> None:
        work, now = self._schedule.work, self._sum_of_costs()
        if work > self._began:
            self._rates[self._is_aimed] = (self._sum - now) / (work - self._began)
        self._is_aimed = not self._is_aimed
        is_better = self._rates[self._is_aimed] > self._rates[not self._is_aimed]
        self._began, self._sum = work, now
        self._until = work + self._work * (_TURNS_FOR_THE_BETTER if is_better else 1)

    def _sum_of_costs(self) -> int:
        return int(self._schedule.table.costs.sum())
