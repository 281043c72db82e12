"""When the assistants of a backend get the processor.

The backend has it to itself at first, so that an easy instance pays for none of them.
"""

from __future__ import annotations

import math
import os
from dataclasses import dataclass

from mapfasp.problem.instance import Instance
from mapfasp.solving.evidence import Evidence

_PROOFS_AFTER_SECONDS = 1.0
_PROOFS_SHARE = 0.25

_PUZZLE_AFTER_SECONDS = 0.3
_PUZZLE_SHARE, _HARD_PUZZLE_SHARE = 0.3, 0.85
_MOST_ARRANGEMENTS = 10**9

# When the planner is due: after this share of the time limit, but at most so many seconds.
_IN_A_CROWD = 0.03, 1.0
_FIRST_PLAN = 0.15, 10.0
_FIRST_PLAN_UNDER_RULES = 0.4, 20.0
_SECOND_HALF = 0.5, 30.0

# The planner's share of the time when it leads, when it is level with the backend, and otherwise.
_LEADING, _LEVEL, _TRAILING = 0.95, 0.5, 0.1

# No backend has proved an optimum on a benchmark map whose shortest paths cover it much more often.
_CROWDED_COVER = 3.5
# Each unit of delay takes longer to prove than the last, so a backend is unlikely to double what
# it has proved. Early on, the incumbent is too rough to tell unless the gap is far wider.
_EARLY_DOUBT = 20

# An assistant may run this far ahead of its share: usually enough to finish in one go.
_HEAD_START_SECONDS = 0.2


@dataclass
class Allowance:
    """An assistant's claim on one processor: a `share` of the time, once it is `due`."""

    due: float
    share: float
    credit: float = _HEAD_START_SECONDS

    def wants_processor(self, evidence: Evidence) -> bool:
        return evidence.elapsed >= self.due and self.credit > 0

    def account(self, elapsed: float, seconds: float, ran: bool) -> None:
        if elapsed >= self.due:
            self.credit = min(self.credit + seconds * (self.share - ran), _HEAD_START_SECONDS)


class _PuzzleAllowance(Allowance):
    """The joint search leads once the delay rivals the distances."""

    def wants_processor(self, evidence: Evidence) -> bool:
        if evidence.first_bound and 2 * evidence.proved_delay >= evidence.first_bound:
            self.share = _HARD_PUZZLE_SHARE
        return super().wants_processor(evidence)


class PlanAllowance(Allowance):
    """The planner's, which follows what is likely to pay: the proof, or a better plan."""

    def __init__(self, instance: Instance, time_limit: float, gap: float) -> None:
        super().__init__(0.0, _LEVEL, credit=math.ulp(0) if gap > 0 else _HEAD_START_SECONDS)
        self._instance, self._time_limit, self._has_gap = instance, time_limit, gap > 0

    def wants_processor(self, evidence: Evidence) -> bool:
        instance = self._instance
        if not self._has_gap:
            usual = _FIRST_PLAN_UNDER_RULES if instance.programs else _FIRST_PLAN
            self.due = self._moment(_IN_A_CROWD if self._is_crowded(evidence) else usual)
        self.share = self._share(evidence)
        if self._has_gap:
            self.share = _LEVEL
        return self.share > 0 and super().wants_processor(evidence)

    def _share(self, evidence: Evidence) -> float:
        if evidence.plan is None or evidence.cost is None:
            return _LEADING
        if evidence.planner_has_stalled:
            return _TRAILING
        by_makespan = self._instance.objective == "makespan"
        is_late = evidence.elapsed >= self._moment(_SECOND_HALF)
        is_clear = is_late or self._is_crowded(evidence)
        gap, proved = evidence.cost - evidence.lower_bound, evidence.proved_delay + 1
        if gap > proved * (1 if is_clear else _EARLY_DOUBT):
            # Under the makespan the bound is often tight, and either side may find the plan.
            return _LEVEL if by_makespan and not self._is_crowded(evidence) else _LEADING
        if not evidence.plan.is_tidy and (is_clear or by_makespan):
            return _LEADING
        return _LEVEL if by_makespan else _TRAILING if is_clear else 0.0

    def _is_crowded(self, evidence: Evidence) -> bool:
        """Judged by the first bound, which costs nothing here: it is that of the shortest paths."""
        instance = self._instance
        steps: float = evidence.first_bound or 0
        if instance.objective == "makespan":
            # The mean path is about half as long as the longest.
            steps *= len(instance.agents) / 2
        return steps > _CROWDED_COVER * instance.graph.size * instance.default_capacity

    def _moment(self, when: tuple[float, float]) -> float:
        return min(self._time_limit * when[0], when[1])


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def proofs_allowance(time_limit: float) -> Allowance:
    return Allowance(min(_PROOFS_AFTER_SECONDS, time_limit / 4), _PROOFS_SHARE)


def puzzle_allowance(instance: Instance, time_limit: float) -> Allowance | None:
    """None if the agents can stand in too many ways for a search through all of them."""
    size, agents = instance.graph.size, len(instance.agents)
    if not 1 < agents <= _MOST_ARRANGEMENTS.bit_length():
        return None
    places = sum(min(capacity, agents) for capacity in instance.own_capacities.values())
    places += (size - len(instance.own_capacities)) * min(instance.default_capacity, agents)
    if min(math.perm(places, agents), size**agents) > _MOST_ARRANGEMENTS:
        return None
    due = min(_PUZZLE_AFTER_SECONDS, time_limit / 4)
    # Under rules it is less likely to give more than a bound.
    return Allowance(due, _TRAILING) if instance.programs else _PuzzleAllowance(due, _PUZZLE_SHARE)
