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

# A turn is long enough to pay for the new tables of distances that it begins with.
_LEAST_WORK_IN_A_TURN = 20_000
_ENTRIES_FOR_A_LABEL = 20
_TURNS_FOR_THE_BETTER = 5


class Aiming:
    """Without goal sets, this does nothing."""

    def __init__(self, schedule: Schedule, distances: Distances) -> None:
        self._schedule, self._distances = schedule, distances
        self._has_choice = distances.instance.has_goal_sets
        self._on_the_map = on_the_map(distances) if self._has_choice else distances
        self._free = self._aimed = schedule.arrays, schedule.graphs
        self._goals: list[int] = []

    def can_reach(self, goals: Sequence[int]) -> bool:
        """Whether the state graphs let each agent end on its one of these."""
        return max(self._distances.aimed(goals).shortest) < UNREACHABLE

    def arrays(self, goals: Sequence[int]) -> InstanceArrays:
        return self._towards(goals)[0]

    @contextmanager
    def at(self, goals: Sequence[int] | None) -> Iterator[None]:
        """Meanwhile the schedule is aimed at these goals, if any. At all other times it is free."""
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
    """A search that is aimed and free in turn. The kind that gained more last time gets longer."""

    def __init__(
        self, schedule: Schedule, aiming: Aiming, advance: Callable[[], None], by_makespan: bool
    ) -> None:
        self._schedule, self._aiming, self._advance = schedule, aiming, advance
        self._by_makespan = by_makespan
        entries = sum(graph.size for graph in schedule.graphs)
        self._work = max(_LEAST_WORK_IN_A_TURN, entries // _ENTRIES_FOR_A_LABEL)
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
