"""What an instance may ask for beyond the plain problem, and how a backend declines it."""

from __future__ import annotations

from typing import NoReturn

from mapfasp.errors import BackendError
from mapfasp.problem.instance import Instance
from mapfasp.problem.protocol import Progress

GOAL_SETS = "goal_sets"
FEATURES = ("makespan", "swaps", "vanish", "rules", GOAL_SETS)


def features_of(instance: Instance) -> list[str]:
    used = {
        "makespan": instance.objective == "makespan",
        "swaps": instance.swaps,
        "vanish": not instance.parks,
        "rules": bool(instance.programs),
        GOAL_SETS: instance.has_goal_sets,
    }
    return [feature for feature in FEATURES if used[feature]]


def decline(progress: Progress, reason: str) -> NoReturn:
    """End with `error`, marked so that `fuzz` leaves the backend out and does not blame it."""
    progress.stats(unsupported=reason)
    raise BackendError(reason)
