"""Runs the processes of one solve on its cores, until an answer or a limit."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from mapfasp.problem.protocol import Infeasible
from mapfasp.problem.result import Result
from mapfasp.solving.allowances import Allowance
from mapfasp.solving.checked_plans import CheckedPlan
from mapfasp.solving.evidence import Evidence
from mapfasp.solving.tasks import INFEASIBILITY_PROOFS, JOINT_SEARCH
from mapfasp.solving.transcript import Transcript
from mapfasp.system.memory import tree_mb
from mapfasp.system.process import POLL_SECONDS, Limit, Worker, wait_for

BACKEND, PROOFS, PLANNER, PUZZLE = "backend", "proofs", "first_plan", "puzzle"
DIAGNOSIS = "diagnosis"

# What a result calls each assistant when the proof is its work.
_PROVERS = {PROOFS: INFEASIBILITY_PROOFS, PLANNER: "planner", PUZZLE: JOINT_SEARCH}
_PROVERS[DIAGNOSIS] = _PROVERS[PROOFS]

_PROGRESS_SECONDS = 0.25

# Each look at the jobs takes time from them, so it is seldom while nothing can be due.
_LONGEST_WAIT_SECONDS = 0.125
_MOST_MB_IN_A_SECOND = 8000


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the bound and the incumbent that the solve had by then."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


@dataclass(eq=False)
class Job:
    """A child process: a copy of the backend, or an assistant.

    One without an `allowance` has a processor to itself.
    """

    name: str
    task: Callable[..., object]
    # Or what gives them when the job starts.
    arguments: Sequence[object] | Callable[[], Sequence[object]]
    allowance: Allowance | None = None
    worker: Worker | None = None
    running: bool = False

    @property
    def assists(self) -> bool:
        return self.name != BACKEND


@dataclass
class Supervisor:
    """Starts, pauses and stops the `jobs`, and passes what they report on to `evidence`.

    With a `gap`, even one of 0, it stops as soon as the incumbent is proved that close. With a
    `transcript`, only the proof that is written there can end the solve before a limit.
    """

    jobs: list[Job]
    evidence: Evidence
    time_limit: float
    memory_limit: float | None
    gap: float | None
    on_progress: Callable[[float, int, int | None], None] | None
    transcript: Transcript | None = None
    # That there is no plan.
    claim: Infeasible | None = None
    # An optimal plan that is being tidied.
    _optimum: CheckedPlan | None = None
    _memory_due: float = 0.0

    def run(self) -> Result:
        result = None
        try:
            try:
                result = self._supervise()
            finally:
                self._close_all()
        except KeyboardInterrupt:
            if result is None and self._optimum is not None:
                result = self._untidied("the solve was interrupted")
            raise Interrupted(self._certified(result or self.evidence.interrupted())) from None
        return self._certified(result)

    def _certified(self, result: Result) -> Result:
        return self.transcript.certified(result) if self.transcript else result

    def _supervise(self) -> Result:
        evidence, reported = self.evidence, 0.0
        while (result := self._step()) is None:
            if self.on_progress and evidence.elapsed >= reported + _PROGRESS_SECONDS:
                reported = evidence.elapsed
                self.on_progress(reported, evidence.lower_bound, evidence.cost)
        return result

    def _step(self) -> Result | None:
        evidence = self.evidence
        self._share_cores()
        began = time.monotonic()
        workers = [job.worker for job in self.jobs if job.worker]
        wait_for(workers, min(self._quiet_seconds(), self.time_limit - evidence.elapsed))
        self._account(time.monotonic() - began)
        for job in list(self.jobs):
            for kind, content in job.worker.receive() if job.worker and job in self.jobs else ():
                if (result := self._handle(job, kind, content)) is not None:
                    return result
        bound = self.transcript.best.bound if self.transcript else evidence.lower_bound
        if self.gap is not None and self._optimum is None and evidence.within(self.gap, bound):
            return evidence.stopped(None)
        if evidence.elapsed >= self.time_limit:
            return self._stopped("time")
        return self._check_memory() if evidence.elapsed >= self._memory_due else None

    def _quiet_seconds(self) -> float:
        now = self.evidence.elapsed
        idle = (job.allowance.idle_seconds(now) for job in self.jobs if job.allowance)
        return max(min([self._memory_due - now, *idle]), POLL_SECONDS)

    def _account(self, seconds: float) -> None:
        """Charge the last `seconds` to the assistants' allowances, in order of priority.

        Time in which one assistant ran earns no credit for those after it.
        """
        for job in self.jobs:
            if job.allowance:
                job.allowance.account(self.evidence.elapsed, seconds, job.running)
                if job.running:
                    return

    def _stopped(self, limit: Limit) -> Result:
        if self._optimum is None:
            return self.evidence.stopped(limit)
        return self._untidied(f"the {limit} limit was reached")

    def _untidied(self, cause: str) -> Result:
        assert self._optimum is not None
        self.evidence.stats["tidy_failure"] = cause
        return self.evidence.optimal(self._optimum)

    def _share_cores(self) -> None:
        """Run the jobs that own a processor, but lend one to the first assistant that is due."""
        chosen = [job for job in self.jobs if job.allowance is None]
        # A backend that is starting, or handing in its plan, would only be held up.
        for job in self.jobs if self.evidence.phase not in ("start", "validate") else ():
            if job.allowance and job.allowance.wants_processor(self.evidence) and chosen[-1].worker:
                chosen[-1] = job
                break
        for job in self.jobs:
            if (job in chosen) == job.running:
                continue
            job.running = not job.running
            if job.worker is None:
                arguments = job.arguments() if callable(job.arguments) else job.arguments
                job.worker = Worker(job.task, arguments)
            elif job.running:
                job.worker.resume()
            else:
                job.worker.pause()

    def _handle(self, job: Job, kind: str, content: Any) -> Result | None:
        # A diagnosis grounds text that we have cut, and paths that no backend would try.
        if kind == "input_error" and job.name == DIAGNOSIS:
            kind, content = "failure", str(content)
        if kind == "input_error":
            raise content
        if self.transcript and self._transcribe(self.transcript, job, kind, content):
            return None
        if kind == "value" and isinstance(content, Infeasible):
            self.claim = content
            return self.evidence.infeasible(content.reason, _PROVERS.get(job.name))
        if kind == "value" and content is not None:
            return self.evidence.optimal(content)
        if kind == "optimum":
            self._optimum = content
            self._keep_only(job)
        elif kind not in ("value", "failure"):
            self.evidence.note(kind, content, _PROVERS.get(job.name))
            if kind == "plan":
                self._dismiss_all([each for each in self.jobs if each.name in (PROOFS, DIAGNOSIS)])
            elif kind == "stats" and "mismatches" in content and not job.assists:
                # These may still believe what the backend has refuted.
                doubted = (BACKEND, PROOFS, DIAGNOSIS)
                self._dismiss_all([x for x in self.jobs if x.name in doubted and x is not job])
        elif self._optimum is not None:
            return self._untidied(content)
        elif job.assists:
            self._dismiss(job, content)
        else:
            return self.evidence.error(content)
        return None

    def _transcribe(self, transcript: Transcript, job: Job, kind: str, content: Any) -> bool:
        """Whether the message is one that a certificate changes, and has been dealt with."""
        if kind == "proof":
            transcript.add(job, content)
            self.evidence.note("bound", content.bound)
            return True
        if kind == "stats" and "mismatches" in content and not job.assists:
            transcript.void()
        if job.assists and kind in ("optimum", "value") and isinstance(content, CheckedPlan):
            self.evidence.note("plan", content._replace(is_tidy=kind == "value"))
            self.evidence.note("bound", content.verdict.cost, content.source)
            if kind == "value":
                self._dismiss(job, None)
            return True
        return False

    def _keep_only(self, job: Job) -> None:
        job.allowance = None
        self._dismiss_all([each for each in self.jobs if each is not job])

    def _dismiss_all(self, jobs: list[Job]) -> None:
        for job in jobs:
            self._dismiss(job, None)

    def _check_memory(self) -> Result | None:
        used = {job: tree_mb(job.worker.pid) for job in self.jobs if job.worker}
        self.evidence.note("memory", sum(used.values()))
        room = (self.memory_limit or math.inf) - sum(used.values())
        if room >= 0:
            safe_seconds = min(room / _MOST_MB_IN_A_SECOND, _LONGEST_WAIT_SECONDS)
            self._memory_due = self.evidence.elapsed + safe_seconds
            return None
        # The assistants go first, so that they never cost a backend its answer.
        for job in used:
            if job.assists and self._optimum is None:
                self._dismiss(job, "the memory limit was reached")
                return None
        return self._stopped("memory")

    def _dismiss(self, job: Job, failure: str | None) -> None:
        if failure is not None:
            self.evidence.stats[f"{job.name}_failure"] = failure
        self.jobs.remove(job)
        if job.worker:
            job.worker.close()

    def _close_all(self) -> None:
        with ExitStack() as closing:
            for job in self.jobs:
                if job.worker:
                    closing.callback(job.worker.close)
