"""What became of a job."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from mapfasp.compare.jobs import Job, accepted_gap
from mapfasp.problem.result import relative_gap


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """`status` is a result's status, or `skipped`. `seconds` is the whole process's wall time.

    `validated` is True if a plan passed the validator, and False if the answer was refuted.
    `certificate` is the text of a job's certificate on its way to the store, which makes it a file.
    """

    status: str
    cost: int | None = None
    lower_bound: int | None = None
    validated: bool | None = None
    reason: str | None = None
    limit: str | None = None
    seconds: float | None = None
    cpu_seconds: float | None = None
    peak_memory_mb: float | None = None
    stats: dict[str, Any] = field(default_factory=dict)
    machine: dict[str, Any] = field(default_factory=dict)
    finished: str | None = None
    certificate: str | None = field(default=None, repr=False)

    @staticmethod
    def unsupported(reason: str) -> Outcome:
        return Outcome(status="skipped", reason=reason, stats={"unsupported": reason})

    @property
    def solved(self) -> bool:
        """Solved optimally, which includes a proof that there is no plan."""
        return self.status in ("optimal", "infeasible")

    @property
    def verification(self) -> dict[str, Any]:
        """What `verify --json` says of the job's certificate, with its `seconds`. May be empty."""
        return dict(self.stats.get("verification", {}))

    @property
    def gap(self) -> float | None:
        if self.cost is None or self.lower_bound is None:
            return None
        return relative_gap(self.cost, self.lower_bound)


@dataclass(frozen=True, eq=False)
class Attempt:
    """A job with its outcome: what one solver made of one instance."""

    job: Job
    outcome: Outcome

    @property
    def counts(self) -> bool:
        """Whether the attempt enters the statistics: not if the solver cannot take the instance."""
        return "unsupported" not in self.outcome.stats

    @property
    def succeeded(self) -> bool:
        """Whether the solver did what it was asked: a proof, or a plan within its gap."""
        outcome, allowed = self.outcome, accepted_gap(self.job.solver)
        within_gap = outcome.gap is not None and outcome.gap <= allowed and outcome.limit is None
        return outcome.solved or (allowed > 0 and within_gap)

    @property
    def failed(self) -> bool:
        return self.counts and not self.succeeded

    @property
    def par2(self) -> float:
        """The time of a success, or twice the limit."""
        seconds = self.outcome.seconds
        return seconds if self.succeeded and seconds is not None else 2 * self.job.limits.time
