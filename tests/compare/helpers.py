import csv
import json
import sys
import time
from pathlib import Path

import psutil

from mapfasp.cli.main import main
from mapfasp.compare.config.reading import read_config
from mapfasp.compare.jobs import plan_jobs
from mapfasp.compare.outcome import Attempt, Outcome

ROOT = Path(__file__).parents[2]

# Its optimum is 3: one agent takes one step, and the other two.
TINY = """\
map: {dimensions: [3, 2]}
agents:
  - {name: a, start: [0, 0], goal: [1, 0]}
  - {name: b, start: [0, 1], goal: [2, 1]}
"""
TINY_PLAN = "Agent 0: (0,0)->(0,1)->\nAgent 1: (1,0)->(1,1)->(1,2)->\n"
OPEN = {"generate": "open", "width": 4, "height": 4}


def write_config(folder, **config):
    if not (folder / "tiny.yaml").exists():
        (folder / "tiny.yaml").write_text(TINY)
    path = folder / "config.yaml"
    path.write_text(json.dumps({"instances": "tiny.yaml", "solvers": "sat", **config}))
    return path


def jobs_of(folder, **config):
    return plan_jobs(read_config(write_config(folder, **config)))


def shell_solver(script, *arguments, name="peer", **settings):
    """An external solver. In the script, $0 is the scenario and $1 the first argument."""
    command = ["/bin/sh", "-c", script, "{scenario}", *map(str, arguments)]
    return {"name": name, "command": command, "cost": r"cost (-?\d+)", **settings}


def peers(*names):
    return [shell_solver("true", name=name) for name in names]


def attempt(job, status="optimal", cost=3, seconds=1.0, **fields):
    cost = cost if status in ("optimal", "feasible") else None
    return Attempt(job, Outcome(status=status, cost=cost, seconds=seconds, **fields))


def compare(config, *flags):
    return main(["compare", str(config), "--out", str(config.parent / "out"), *flags])


def compare_command(config, *flags):
    out = ["--out", str(config.parent / "out")]
    return [sys.executable, "-m", "mapfasp", "compare", str(config), *out, *flags]


def results(folder):
    with open(folder / "out" / "results.csv", encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def lines_of(path):
    return path.read_text().splitlines() if path.exists() else []


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "waited two minutes in vain"
        time.sleep(0.02)


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def gated_solver(folder):
    """Logs each start and its process id, and with 3 agents or more waits for the file `gate`."""
    script = (
        'echo "$1 $$" >> "$2/started"; '
        'while [ "$1" -ge 3 ] && [ ! -e "$2/gate" ]; do sleep 0.05; done; echo cost "$1"'
    )
    return shell_solver(script, "{agents}", folder)


def started(folder):
    """The (agents, process id) of each job of `gated_solver` that has started."""
    return [tuple(map(int, line.split())) for line in lines_of(folder / "started")]
