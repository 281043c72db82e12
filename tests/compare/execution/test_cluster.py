import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest

from mapfasp.compare.execution import cluster
from mapfasp.errors import InputError
from tests.compare.helpers import (
    OPEN,
    compare_command,
    gated_solver,
    is_alive,
    lines_of,
    results,
    started,
    wait_until,
    write_config,
)

pytest.importorskip("distributed")

# Every listener is on loopback, on a port that the system chooses.
SCHEDULER = """
import asyncio, distributed
async def serve():
    loopback = {"host": "127.0.0.1", "port": 0, "dashboard_address": "127.0.0.1:0"}
    async with distributed.Scheduler(dashboard=False, **loopback) as scheduler:
        print(scheduler.address, flush=True)
        await scheduler.finished()
asyncio.run(serve())
"""
WORKER = """
import asyncio, distributed, sys
async def serve():
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": "."}
    async with distributed.Worker(sys.argv[1], nthreads=1, dashboard=False, **loopback) as worker:
        print(worker.address, flush=True)
        await worker.finished()
asyncio.run(serve())
"""


def test_a_run_survives_the_death_of_a_worker(tmp_path, monkeypatch):
    def start(command):
        process = stack.enter_context(
            subprocess.Popen(command, cwd=elsewhere, stdout=subprocess.PIPE, text=True)
        )
        stack.callback(process.kill)
        return process

    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    monkeypatch.setenv("TMPDIR", str(elsewhere))
    instances = {**OPEN, "agents": {"from": 1, "to": 6}}
    config = write_config(tmp_path, instances=instances, solvers=gated_solver(tmp_path))
    with ExitStack() as stack:
        address = start([sys.executable, "-c", SCHEDULER]).stdout.readline().strip()
        workers = [start([sys.executable, "-c", WORKER, address]) for _ in range(2)]
        assert all(worker.stdout.readline() for worker in workers)
        run = start(compare_command(config, "--scheduler", address))
        wait_until(lambda: sum(agents >= 3 for agents, _ in started(tmp_path)) == 2)
        waiting = {psutil.Process(pid): agents for agents, pid in started(tmp_path) if agents >= 3}
        (victim,) = [job for job in waiting if job.ppid() == workers[0].pid]
        workers[0].kill()
        wait_until(lambda: not is_alive(victim))
        (tmp_path / "gate").touch()
        assert run.wait(120) == 0
        assert [row["cost"] for row in results(tmp_path)] == list("123456")
        assert len(lines_of(tmp_path / "out" / "results.jsonl")) == 6
        assert [agents for agents, _ in started(tmp_path)].count(waiting[victim]) == 2

        assert start(compare_command(write_config(tmp_path), "--scheduler", address)).wait(120) == 0
        assert [(row["solver"], row["cost"]) for row in results(tmp_path)] == [("sat", "3")]


def test_an_address_that_makes_no_sense_is_an_input_error():
    with pytest.raises(InputError, match="no Dask scheduler answers at carrier-pigeon"):
        cluster.DaskExecutor("carrier-pigeon://127.0.0.1:1")
