"""When the two assistants of a backend get a core.

The backend has the cores to itself at first, so that an easy instance pays for neither.
"""

from __future__ import annotations

import math
import os
from dataclasses import dataclass

_PROOFS_AFTER_SECONDS = 1.0
_PLAN_AFTER_SHARE = 0.5
_PLAN_AFTER_SECONDS = 30.0

# The most that an assistant may have of the time since it was due.
_PROOFS_SHARE = 0.25
_FIRST_PLAN_SHARE = 0.8
_BETTER_PLAN_SHARE = 0.1
_GAP_SHARE = 0.5

# An assistant may run this far ahead of its share: usually enough to finish in one go.
_HEAD_START_SECONDS = 0.2


@dataclass
class Allowance:
    """An assistant's claim on one core, from the time that it is `due`."""

    due: float
    share: float
    credit: float = _HEAD_START_SECONDS

    def wants_core(self, elapsed: float) -> bool:
        return elapsed >= self.due and self.credit > 0

    def account(self, elapsed: float, seconds: float, ran: bool) -> None:
        if elapsed >= self.due:
            self.credit += seconds * (self.share - ran)


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def proofs_allowance(time_limit: float) -> Allowance:
    return Allowance(min(_PROOFS_AFTER_SECONDS, time_limit / 4), _PROOFS_SHARE)


def plan_allowance(time_limit: float, gap: float) -> Allowance:
    if gap > 0:
        return Allowance(0.0, _GAP_SHARE, credit=math.ulp(0))
    return Allowance(min(time_limit * _PLAN_AFTER_SHARE, _PLAN_AFTER_SECONDS), _FIRST_PLAN_SHARE)


def improving_share(gap: float) -> float:
    """The planner's share once it has a plan."""
    return _GAP_SHARE if gap > 0 else _BETTER_PLAN_SHARE
