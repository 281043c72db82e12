"""Where jobs run. The local processors are the default, and need nothing started."""

from __future__ import annotations

import shutil
import threading
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Protocol

from mapfasp.compare.execution.job import run_job
from mapfasp.compare.jobs import Job
from mapfasp.compare.machine_faults import HOW_TO_RESUME, MachineFault
from mapfasp.compare.outcome import Outcome
from mapfasp.errors import InputError


class Executor(Protocol):
    def has_room(self, job: Job) -> bool:
        """Whether the job should be submitted now. Always true when nothing is running."""

    def submit(self, job: Job) -> None: ...

    def next_finished(self) -> tuple[Job, Outcome]:
        """Wait for one of the submitted jobs."""

    def close(self) -> None:
        """Give up the jobs that have not finished."""


class LocalExecutor:
    """Runs jobs on this machine. A job takes one of the workers for each of its threads."""

    def __init__(self, workers: int, scratch: Path) -> None:
        self._workers = workers
        self._scratch = scratch.resolve()
        self._threads = ThreadPoolExecutor(workers)
        self._running: dict[Future[Outcome], Job] = {}
        self._cancelled = threading.Event()
        self._scratch.mkdir(exist_ok=True)

    def has_room(self, job: Job) -> bool:
        busy = sum(running.solver.threads for running in self._running.values())
        return not busy or busy + job.solver.threads <= self._workers

    def submit(self, job: Job) -> None:
        self._running[self._threads.submit(run_job, job, self._scratch, self._cancelled)] = job

    def next_finished(self) -> tuple[Job, Outcome]:
        future = wait(self._running, return_when=FIRST_COMPLETED).done.pop()
        job = self._running.pop(future)
        try:
            return job, future.result()
        except MachineFault as fault:
            cause = f"this machine could not run {job.solver.name} on {job.case}: {fault}"
            raise InputError(f"{cause}. {HOW_TO_RESUME}", str(self._scratch.parent)) from fault

    def close(self) -> None:
        self._cancelled.set()
        self._threads.shutdown(cancel_futures=True)
        # This also takes away what a killed run left.
        shutil.rmtree(self._scratch, ignore_errors=True)
