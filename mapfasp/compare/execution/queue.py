"""Which jobs to run next, given what is stored and what has failed."""

from __future__ import annotations

import heapq
from collections.abc import Mapping, Sequence

from mapfasp.compare.execution.external import why_unsupported
from mapfasp.compare.jobs import Job
from mapfasp.compare.outcome import Attempt, Outcome


class JobQueue:
    """Hands out jobs in the order planned.

    With `stop_after_failure`, a job waits for the one with the next fewer agents. Skipped jobs
    are worked out afresh on each run and never stored, so they follow a changed config.
    """

    def __init__(
        self, jobs: Sequence[Job], stored: Mapping[str, Outcome], stop_after_failure: bool
    ) -> None:
        self.jobs = jobs
        self._stored = stored
        self._places = {job: place for place, job in enumerate(jobs)}
        self._settled: dict[Job, Attempt] = {}
        self._ready: list[int] = []
        self._successors = _successors(jobs) if stop_after_failure else {}
        waiting = set(self._successors.values())
        for job in jobs:
            if job not in waiting:
                self._advance(job, failed=None)

    @property
    def settled(self) -> int:
        return len(self._settled)

    def attempts(self) -> list[Attempt]:
        return [self._settled[job] for job in self.jobs if job in self._settled]

    def peek(self) -> Job | None:
        """The next job that may start, if there is one now."""
        return self.jobs[self._ready[0]] if self._ready else None

    def take(self) -> Job:
        return self.jobs[heapq.heappop(self._ready)]

    def finish(self, job: Job, outcome: Outcome) -> None:
        attempt = self._settled[job] = Attempt(job, outcome)
        self._advance(self._successors.get(job), failed=job if attempt.failed else None)

    def _advance(self, job: Job | None, failed: Job | None) -> None:
        """Record stored and skipped outcomes from `job` on, until one has to run and is queued.

        It follows the jobs that differ only in having more agents. `failed` is an earlier one of
        them that failed.
        """
        while job is not None:
            if reason := why_unsupported(job):
                attempt = Attempt(job, Outcome.unsupported(reason))
            elif job.key in self._stored:
                attempt = Attempt(job, self._stored[job.key])
                failed = failed or (job if attempt.failed else None)
            elif failed:
                reason = f"the solver failed with {failed.case.agents} agents"
                attempt = Attempt(job, Outcome(status="skipped", reason=reason))
            else:
                heapq.heappush(self._ready, self._places[job])
                return
            self._settled[job] = attempt
            job = self._successors.get(job)


def _successors(jobs: Sequence[Job]) -> dict[Job, Job]:
    """For each job, the one that differs from it only in having the next more agents."""
    successors = {}
    latest: dict[object, Job] = {}
    for job in sorted(jobs, key=lambda job: job.case.agents):
        case = job.case
        chain = (case.source.name, case.capacity, case.rule_set.name, case.seed, job.solver.name)
        if chain in latest:
            successors[latest[chain]] = job
        latest[chain] = job
    return successors
