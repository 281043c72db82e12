"""What an instance may ask for beyond the plain problem, and how a backend declines it."""

from __future__ import annotations

from typing import NoReturn

from mapfasp.errors import BackendError
from mapfasp.problem.instance import Instance
from mapfasp.problem.protocol import Progress

FEATURES = ("makespan", "swaps", "vanish", "rules")


def features_of(instance: Instance) -> list[str]:
    used = (instance.objective == "makespan", instance.swaps, not instance.parks, instance.programs)
    return [feature for feature, is_used in zip(FEATURES, used, strict=True) if is_used]


def decline(progress: Progress, reason: str) -> NoReturn:
    """End with `error`, marked so that `fuzz` leaves the backend out and does not blame it."""
    progress.stats(unsupported=reason)
    raise BackendError(reason)
