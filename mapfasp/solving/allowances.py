"""How the backend shares its processor with its *assistants*.

These are the planner, the proofs of infeasibility, the diagnosis, and the joint search for small
puzzles. The backend has the processor to itself at first, so that an easy instance pays for none of
them.
"""

from __future__ import annotations

import math
import os
from dataclasses import dataclass

from mapfasp.problem.instance import Instance
from mapfasp.solving.evidence import Evidence

_PROOFS_AFTER_SECONDS = 1.0
_PROOFS_SHARE = 0.25

# On a map with more vertices, the analysis of the rules is too dear to repeat early in a solve.
SMALL_MAP = 400

# Where the benchmarks with rules have a plan, the bound seldom rises by this share.
_RUNAWAY = 0.2

_PUZZLE_AFTER_SECONDS = 0.3
_PUZZLE_SHARE, _HARD_PUZZLE_SHARE = 0.3, 0.85
_MOST_ARRANGEMENTS = 10**9

# Moments of a solve: after this share of the time limit, but at most so many seconds.
_AT_ONCE = 0.03, 1.0
_SOON = 0.15, 5.0
_LATE = 0.45, 20.0
_LATE_UNDER_RULES = 0.65, 20.0
_AFTER_THE_PLANNER = 0.95, 25.0
_NEAR_THE_END = 0.8, math.inf
_LAST_CHANCE = 0.9, math.inf

# The planner's share of the time when it leads, when it is level with the backend, and otherwise.
_LEADING, _LEVEL, _TRAILING = 0.95, 0.5, 0.1

# The load is the number of steps on all shortest paths for each place on the map. On benchmark
# maps, proofs get hard at the first of these and are out of reach at the second.
_BUSY_LOAD, _CROWDED_LOAD = 2.5, 3.5
# Each unit of delay takes longer to prove than the last, so a backend is unlikely to double what
# it has proved. Outside a crowd, that shows only in a gap this many times the proved delay.
_CLEAR_GAP = 20
# In open space a crowd can have so little delay that the proof is in reach after all.
_NARROW_GAP = 0.05

# The planner repeats the backend's analysis of the rules, and grounds plans. In all, that takes
# about so many times as long as the backend took for its first bound.
_SETUPS_FOR_A_PLAN = 1.6
_MANY_STEPS = 4000
_ANALYSES_TO_WAIT = 3

# An assistant may run this far ahead of its share: usually enough to finish in one go.
_HEAD_START_SECONDS = 0.2


@dataclass
class Allowance:
    """An assistant gets a `share` of the processor's time, from `due` seconds into the solve.

    `credit` is the number of seconds for which it may run before it has to wait again.
    """

    due: float
    share: float
    credit: float = _HEAD_START_SECONDS

    def wants_processor(self, evidence: Evidence) -> bool:
        return evidence.elapsed >= self.due and self.credit > 0

    def idle_seconds(self, elapsed: float) -> float:
        """For how long the assistant will surely not run, unless a process reports something."""
        return max(self.due - elapsed, 0.0) if self.share > 0 else math.inf

    def account(self, elapsed: float, seconds: float, ran: bool) -> None:
        """Update the credit after `seconds`, in which the assistant `ran` or not."""
        if elapsed >= self.due:
            self.credit = min(self.credit + seconds * (self.share - ran), _HEAD_START_SECONDS)


class _PuzzleAllowance(Allowance):
    """Gives a joint search most of the time, once the proved delay is half the shortest paths."""

    def wants_processor(self, evidence: Evidence) -> bool:
        if evidence.first_bound and 2 * evidence.proved_delay >= evidence.first_bound:
            self.share = _HARD_PUZZLE_SHARE
        return super().wants_processor(evidence)


class _DiagnosisAllowance(Allowance):
    """Starts the diagnosis early if the bound keeps rising, as it does when there is no plan."""

    def wants_processor(self, evidence: Evidence) -> bool:
        if evidence.first_bound and evidence.proved_delay >= _RUNAWAY * evidence.first_bound:
            self.due = min(self.due, _PROOFS_AFTER_SECONDS)
        return super().wants_processor(evidence)


class PlanAllowance(Allowance):
    """The planner's allowance: large when a proof is out of reach, and small when it is near.

    `incremental` says whether the backend keeps its ground rules from one solver call to the next.
    """

    def __init__(
        self, instance: Instance, time_limit: float, gap: float, incremental: bool
    ) -> None:
        super().__init__(0.0, _LEVEL, credit=math.ulp(0) if gap > 0 else _HEAD_START_SECONDS)
        self._instance, self._time_limit, self._has_gap = instance, time_limit, gap > 0
        self._incremental = incremental

    def wants_processor(self, evidence: Evidence) -> bool:
        if not self._has_gap:
            self.due, self.share = self._due(evidence), self._share(evidence)
        return self.share > 0 and super().wants_processor(evidence)

    def _due(self, evidence: Evidence) -> float:
        instance, load = self._instance, self._load(evidence)
        if self._is_crowded(evidence):
            return self._moment(_AT_ONCE)
        if load > _BUSY_LOAD or (instance.objective == "makespan" and not instance.programs):
            return self._moment(_SOON)
        if evidence.is_analysing:
            # The planner would hold that analysis up, only to make the same one for itself.
            return self._moment(_NEAR_THE_END)
        # Much of a solve under rules goes into grounding, which proves nothing yet.
        late = self._moment(_LATE_UNDER_RULES if instance.programs else _LATE)
        if self._incremental and (evidence.first_bound or 0) > _MANY_STEPS:
            # The planner will need long too, so it waits only if the analysis has taken long.
            # A backend that is not incremental grounds in each round, and needs its time.
            searched = _ANALYSES_TO_WAIT * evidence.analysis_seconds
            late = min(late, max(self._moment(_LATE), searched))
            # A first plan takes nearly as long as the analysis did.
            late = min(late, self._moment(_LAST_CHANCE) - evidence.analysis_seconds)
        if evidence.pickled_analysis is not None:
            return late
        in_time = self._moment(_NEAR_THE_END) - _SETUPS_FOR_A_PLAN * evidence.first_bound_seconds
        return min(late, in_time)

    def _share(self, evidence: Evidence) -> float:
        if evidence.plan is None:
            return _LEADING
        if evidence.planner_has_stalled:
            return _TRAILING
        gap = (evidence.plan.verdict.cost - evidence.lower_bound) / (evidence.proved_delay + 1)
        is_rough = not evidence.plan.is_tidy
        is_far = evidence.plan.verdict.cost > (1 + _NARROW_GAP) * evidence.lower_bound
        if self._is_crowded(evidence) and gap > 1 and is_far:
            return _LEADING
        if self._instance.objective == "makespan":
            # The bound is often tight, and either side may find the plan that meets it.
            return _LEADING if is_rough else _LEVEL
        # A backend that has hardly run has proved little, which says nothing of a narrow gap.
        if evidence.elapsed < self._moment(_LATE):
            return _LEADING if gap > _CLEAR_GAP and is_far else 0.0
        if gap > _CLEAR_GAP or (is_rough and evidence.elapsed >= self._moment(_NEAR_THE_END)):
            return _LEADING
        return _LEVEL if gap > 1 else _TRAILING

    def _is_crowded(self, evidence: Evidence) -> bool:
        return self._load(evidence) > _CROWDED_LOAD * self._instance.default_capacity

    def _load(self, evidence: Evidence) -> float:
        """The steps of all shortest paths for each vertex of the map, judged by the first bound."""
        steps: float = evidence.first_bound or 0
        if self._instance.objective == "makespan":
            # The mean path is about half as long as the longest.
            steps *= len(self._instance.agents) / 2
        return steps / max(self._instance.graph.size, 1)

    def _moment(self, when: tuple[float, float]) -> float:
        return min(self._time_limit * when[0], when[1])


def affords_analysis(evidence: Evidence, time_limit: float) -> bool:
    """Whether a planner that starts now should analyse the rules, judging by the backend's time."""
    if evidence.pickled_analysis is not None:
        return True
    if evidence.is_analysing:
        return False
    if evidence.first_bound is None:
        return evidence.elapsed < min(time_limit * _SOON[0], _SOON[1])
    return evidence.elapsed + evidence.first_bound_seconds < time_limit


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def proofs_allowance(instance: Instance, time_limit: float) -> Allowance:
    kind = _PuzzleAllowance if instance.programs else Allowance
    return kind(min(_PROOFS_AFTER_SECONDS, time_limit / 4), _PROOFS_SHARE)


def diagnosis_allowance(instance: Instance, time_limit: float) -> Allowance:
    """The diagnosis waits for the planner on a large map, since a plan makes it needless."""
    is_small = instance.graph.size <= SMALL_MAP
    kind = Allowance if is_small else _DiagnosisAllowance
    share, seconds = _LATE if is_small else _AFTER_THE_PLANNER
    return kind(min(time_limit * share, seconds), _PROOFS_SHARE)


def puzzle_allowance(
    instance: Instance, time_limit: float, elapsed: float = 0.0
) -> Allowance | None:
    """The joint search's allowance, or None if the agents can stand in too many ways for it.

    `elapsed` is the time spent on importing the backend, which does not count as its head start.
    """
    size, agents = instance.graph.size, len(instance.agents)
    if not 1 < agents <= _MOST_ARRANGEMENTS.bit_length():
        return None
    places = sum(min(capacity, agents) for capacity in instance.own_capacities.values())
    places += (size - len(instance.own_capacities)) * min(instance.default_capacity, agents)
    if min(math.perm(places, agents), size**agents) > _MOST_ARRANGEMENTS:
        return None
    due = min(elapsed + _PUZZLE_AFTER_SECONDS, time_limit / 4)
    # Under rules it is less likely to give more than a bound.
    return Allowance(due, _TRAILING) if instance.programs else _PuzzleAllowance(due, _PUZZLE_SHARE)
