"""A verified certificate as one of the independent checks."""

from __future__ import annotations

from collections.abc import Mapping

from mapfasp.crosschecking.judging import CERTIFICATE, REFUSED, best_cost
from mapfasp.problem.result import Result
from mapfasp.problem.verification import Verification


def certified_by(results: Mapping[str, Result]) -> str | None:
    """The first of those whose certificate would prove the best plan optimal, if it holds."""
    best = best_cost(results)
    claims = {name: r.certificate["lower_bound"] for name, r in results.items() if r.certificate}
    return next(
        (name for name, bound in claims.items() if best is not None and bound >= best), None
    )


def as_check(found: Verification, author: str, seconds: float) -> Result:
    """What the checker established of the certificate that the backend `author` wrote."""
    stats: dict[str, object] = {"seconds": round(seconds, 4)}
    if found.status == "wrong":
        stats[REFUSED] = author
    if found.limit is not None:
        stats["limit"] = found.limit
    is_optimal = found.status == "optimal"
    return Result(
        status="optimal" if is_optimal else "unknown",
        backend=CERTIFICATE,
        cost=found.cost if is_optimal else None,
        lower_bound=found.lower_bound,
        reason=found.reason,
        stats=stats,
    )
