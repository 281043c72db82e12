"""Running one job, in a fresh process and a folder of its own."""

from __future__ import annotations

import json
import os
import sys
import tempfile
import threading
import time
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from mapfasp.backends.features import features_of
from mapfasp.compare.config.model import ExternalSolver, OwnSolver, Solver
from mapfasp.compare.execution import external, job_process
from mapfasp.compare.execution.machine import describe_machine, on_own_processors
from mapfasp.compare.execution.watching import Ending, watch
from mapfasp.compare.jobs import Job
from mapfasp.compare.machine_faults import MachineFault, fault_behind, is_machine_fault, probe_disk
from mapfasp.compare.outcome import Outcome
from mapfasp.errors import InputError
from mapfasp.system.files import reason_of

# A solver that knows the limit stops by itself, and needs a moment to report its plan and bound.
_GRACE_SECONDS = 10.0
# A certificate may take this many times the job's time limit to verify.
_VERIFY_FACTOR = 6
# The runner sets these when it has refuted a backend's answer.
_REFUTATIONS = ("illegal_plan", "claimed_cost", "claimed_bound")


def run_job(
    job: Job, scratch: Path | None = None, cancelled: threading.Event | None = None
) -> Outcome:
    """Whatever the solver does is an outcome. `scratch` is where to make the job's folder.

    Raises `MachineFault` when the machine failed the solver.
    """
    try:
        with (
            tempfile.TemporaryDirectory(
                prefix="mapfasp-", dir=scratch, ignore_cleanup_errors=True
            ) as name,
            on_own_processors(job.solver.threads) as pinned,
        ):
            outcome = _run_in(Path(name), job, cancelled or threading.Event())
            probe_disk(Path(name).parent)  # while the job's files still take their room
    except OSError as error:
        raise MachineFault(reason_of(error)) from error
    return replace(
        outcome,
        stats=outcome.stats | {"pinned": pinned},
        machine=describe_machine(),
        finished=datetime.now(UTC).isoformat(timespec="seconds"),
    )


def place_files(solver: Solver, folder: Path) -> None:
    for name, content in solver.files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        path.chmod(0o700)


def _run_in(folder: Path, job: Job, cancelled: threading.Event) -> Outcome:
    try:
        place_files(job.solver, folder)
        if isinstance(job.solver, OwnSolver):
            return _run_own(job, job.solver, folder, cancelled)
        return _run_external(job, job.solver, folder, cancelled)
    except OSError as error:
        if is_machine_fault(error):
            raise
        return Outcome(status="error", reason=f"the job could not be started: {error}")


def _run_external(
    job: Job, solver: ExternalSolver, folder: Path, cancelled: threading.Event
) -> Outcome:
    try:
        command = external.prepare(job, solver, folder)
    except InputError as error:  # one of its formats cannot hold the instance
        return Outcome.unsupported(error.cause)
    ending = watch(
        command,
        folder,
        kill_after=job.limits.time + _GRACE_SECONDS * solver.uses("time_limit"),
        memory_limit=job.limits.memory,
        cancelled=cancelled,
    )
    return _measured(external.interpret(job, solver, ending, folder), ending)


def _run_own(job: Job, solver: OwnSolver, folder: Path, cancelled: threading.Event) -> Outcome:
    # The job makes its own teams: written out, one set for 1,000 agents takes seconds to read.
    source = job.case.source
    instance = replace(job.case, source=replace(source, teams=1)).instance()
    # A scenario is read from the very files that an external solver gets.
    as_scenario = source.is_scenario and not features_of(instance)
    for placeholder in ("map", "scenario") if as_scenario else ("instance",):
        file, write = external.INSTANCE_FILES[placeholder]
        (folder / file).write_text(write(instance), encoding="utf-8")
    request = {
        "file": file,
        "capacity": job.case.capacity,
        "teams": source.teams,
        "check_time": solver.check_time,
        "settings": {
            "backend": solver.backend,
            "options": dict(solver.options),
            "memory_limit": job.limits.memory,
            "seed": job.case.seed,
            "gap": solver.gap,
            "threads": solver.threads,
            "assist": solver.assist,
            "certificate": solver.certificate,
        },
    }

    def run(task: str, seconds: float) -> Ending:
        timed = request | {"task": task, "deadline": time.time() + seconds}
        (folder / job_process.REQUEST).write_text(json.dumps(timed), encoding="utf-8")
        ending = watch(
            [sys.executable, "-P", "-m", job_process.__name__],
            folder,
            kill_after=seconds + solver.check_time + _GRACE_SECONDS,
            memory_limit=None,  # the runner holds its child to it, and keeps the plan and the bound
            cancelled=cancelled,
            environment=_python_environment(),
        )
        if ending.exit_code == os.EX_OSERR:
            raise MachineFault(ending.last_line or "the job's process could not write")
        return ending

    ending = run("check" if solver.check_time else "solve", job.limits.time)
    outcome = _measured(_own_answer(job, solver, ending, folder), ending)
    if outcome.lower_bound is None or not (folder / job_process.CERTIFICATE).is_file():
        return outcome
    (folder / job_process.ANSWER).unlink()
    ending = run("verify", _VERIFY_FACTOR * job.limits.time)
    found = _answer_in(folder) or {"status": "error", "reason": f"its process {ending.describe()}"}
    return replace(
        outcome,
        certificate=(folder / job_process.CERTIFICATE).read_text(encoding="utf-8"),
        stats=outcome.stats | {"verification": found | {"seconds": round(ending.seconds, 4)}},
    )


def _answer_in(folder: Path) -> dict[str, Any] | None:
    try:
        answer: dict[str, Any] = json.loads((folder / job_process.ANSWER).read_bytes())
    except (OSError, ValueError):
        return None
    return answer


def _own_answer(job: Job, solver: OwnSolver, ending: Ending, folder: Path) -> Outcome:
    if (answer := _answer_in(folder)) is None:
        if ending.killed_for == "time":
            return Outcome(status="unknown", limit="time", reason="the time limit was reached")
        return Outcome(status="error", reason=f"the job's process {ending.describe()}")
    stats, cost = answer.get("stats", {}), answer.get("cost")
    refuted = any(key in stats for key in _REFUTATIONS)
    outcome = Outcome(
        status="skipped" if "unsupported" in stats else answer["status"],
        cost=cost,
        lower_bound=answer.get("lower_bound"),
        validated=False if refuted else None if cost is None else True,
        reason=answer["reason"],
        limit=stats.pop("limit", None),
        peak_memory_mb=stats.pop("peak_memory_mb", None),
        stats=stats,
    )
    if outcome.solved and ending.seconds > job.limits.time and not solver.check_time:
        status = "unknown" if cost is None else "feasible"
        reason = f"proved {outcome.status} only after the time limit"
        return replace(outcome, status=status, limit="time", reason=reason)
    return outcome


def _measured(outcome: Outcome, ending: Ending) -> Outcome:
    if fault := fault_behind(outcome, ending.output):
        raise MachineFault(fault)
    return replace(
        outcome,
        seconds=round(ending.seconds, 4),
        cpu_seconds=round(ending.cpu_seconds, 4),
        peak_memory_mb=outcome.peak_memory_mb or ending.peak_memory_mb,
    )


def _python_environment() -> dict[str, str]:
    """The job imports what we would, although it starts in another folder."""
    path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
    return {"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": path}
