import errno
import json
import os
import resource
import subprocess
import tempfile
from pathlib import Path

import pytest

from mapfasp.compare.execution.job import run_job
from mapfasp.compare.machine_faults import MachineFault
from mapfasp.compare.store import STORE_NAME, stored_outcomes
from tests.compare.helpers import (
    compare,
    compare_command,
    jobs_of,
    results,
    shell_solver,
    write_config,
)

needs_full_device = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")


def failing_with(code):
    def fail(*_, **__):
        raise OSError(code, os.strerror(code))

    return fail


def test_a_run_that_cannot_write_stops_and_resumes(tmp_path):
    config = write_config(tmp_path, solvers=shell_solver("echo cost 3"))
    stopped = subprocess.run(
        compare_command(config),
        capture_output=True,
        text=True,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20)),
    )
    assert stopped.returncode == 2 and "Traceback" not in stopped.stderr
    assert (
        "could not run peer on tiny, 2 agents, capacity 1, seed 0: file too large."
        in stopped.stderr
    )
    assert stored_outcomes(tmp_path / "out") == {}
    assert compare(config) == 0
    assert [line["status"] for line in results(tmp_path)] == ["optimal"]


@pytest.mark.parametrize(
    ("owner", "name", "code"),
    [
        (tempfile, "mkdtemp", errno.ENOSPC),
        (Path, "write_text", errno.EDQUOT),
        (subprocess, "Popen", errno.EAGAIN),
        (tempfile, "TemporaryFile", errno.ENOSPC),
    ],
    ids=["the folder", "the instance", "the process", "after the solver"],
)
def test_a_fault_at_any_stage_is_no_outcome(owner, name, code, tmp_path, monkeypatch):
    (job,) = jobs_of(tmp_path, solvers=shell_solver("echo cost 3"))
    monkeypatch.setattr(owner, name, failing_with(code))
    with pytest.raises(MachineFault, match=os.strerror(code).lower()):
        run_job(job, tmp_path)


@needs_full_device
def test_a_program_that_meets_a_full_disk_has_no_outcome(tmp_path):
    (job,) = jobs_of(tmp_path, solvers=shell_solver('LC_ALL=C cat "$0" > /dev/full; echo sorry'))
    with pytest.raises(MachineFault, match="no space left"):
        run_job(job, tmp_path)


@needs_full_device
def test_our_job_that_cannot_write_its_answer_has_no_outcome(tmp_path, monkeypatch):
    (job,) = jobs_of(tmp_path)
    monkeypatch.setattr(
        "mapfasp.compare.execution.job.place_files",
        lambda _solver, folder: (folder / "mapfasp-answer.json").symlink_to("/dev/full"),
    )
    with pytest.raises(MachineFault, match="No space left"):
        run_job(job, tmp_path)


def test_a_program_that_cannot_be_started_is_the_solvers_error(tmp_path):
    (tmp_path / "run").write_text("no program")
    solver = {"name": "p", "command": ["./run", "{map}"], "files": "run", "cost": "(.)"}
    (job,) = jobs_of(tmp_path, solvers=solver)
    assert "could not be started" in run_job(job, tmp_path).reason


def test_a_full_disk_that_an_earlier_release_stored_counts_as_not_run(tmp_path):
    reason = "the job could not be started: [Errno 28] No space left on device"
    records = [
        {"format": 1, "key": key, "status": "error", "reason": why}
        for key, why in (("full", reason), ("crashed", "the program exited with code 7"))
    ]
    (tmp_path / STORE_NAME).write_text("".join(json.dumps(record) + "\n" for record in records))
    assert list(stored_outcomes(tmp_path)) == ["crashed"]
