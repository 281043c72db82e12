import os
import sys

import psutil
import pytest

from mapfasp import validate
from mapfasp.compare.execution.external import why_unsupported
from mapfasp.compare.execution.job import run_job
from tests.compare.helpers import (
    OPEN,
    ROOT,
    TINY_PLAN,
    is_alive,
    jobs_of,
    shell_solver,
    wait_until,
)

WRITE_PLAN = 'printf "%s" "$2" > "$1"; '
JUMPING_PLAN = TINY_PLAN.replace("(1,1)->", "")


def outcome_of(folder, solver, **config):
    (job,) = jobs_of(folder, solvers=solver, **config)
    return run_job(job, folder)


@pytest.mark.parametrize(
    ("script", "settings", "status", "cost"),
    [
        ("echo cost 9; echo cost 3 >&2", {}, "optimal", 3),
        ("echo cost 6", {"cost_offset": -1, "cost_offset_per_agent": -1}, "optimal", 3),
        ("echo cost 3; exit 30", {"exit_codes": [10, 30]}, "optimal", 3),
        ("echo cost 3; exit 1", {}, "error", None),
        ("echo cost 3; kill -9 $$", {}, "error", None),
        ("echo cost -1", {}, "error", None),
        ("echo cost 3.5", {"cost": r"cost (\S+)"}, "error", None),
        ("echo done", {}, "error", None),
        ("echo Timeout, cost 3", {"gave_up": "^Timeout"}, "unknown", None),
        ("echo no way", {"infeasible": "no way"}, "infeasible", None),
    ],
)
def test_what_a_program_prints(script, settings, status, cost, tmp_path):
    outcome = outcome_of(tmp_path, shell_solver(script, **settings))
    assert (outcome.status, outcome.cost, outcome.validated) == (status, cost, None)


@pytest.mark.parametrize(
    ("plan", "script", "status", "cost", "validated"),
    [
        (TINY_PLAN, "echo cost 3", "optimal", 3, True),
        (TINY_PLAN, "echo cost 2", "error", None, False),
        (JUMPING_PLAN, "echo cost 2", "error", None, False),
        ("", "echo cost 3", "error", None, None),
        (TINY_PLAN, "echo Timeout, cost 3", "feasible", 3, True),
        (JUMPING_PLAN, "echo Timeout", "unknown", None, None),
    ],
)
def test_the_plan_of_a_program_is_validated(plan, script, status, cost, validated, tmp_path):
    solver = shell_solver(WRITE_PLAN + script, "{plan}", plan, gave_up="Timeout")
    outcome = outcome_of(tmp_path, solver)
    assert (outcome.status, outcome.cost, outcome.validated) == (status, cost, validated)


@pytest.mark.parametrize(
    ("script", "status"), [("echo cost 3", "error"), ("echo Timeout", "unknown")]
)
def test_judging_a_plan_by_endless_rules_stops(script, status, tmp_path, monkeypatch):
    def hasty_validate(*arguments, time_limit, **limits):
        assert time_limit == 600
        return validate(*arguments, time_limit=0.3, **limits)

    monkeypatch.setattr("mapfasp.compare.execution.external.validate", hasty_validate)
    (tmp_path / "endless.lp").write_text("n(0). n(X+1) :- n(X). :- n(-1), at(_,_,_).")
    settings = {"gave_up": "Timeout", "supports": ["rules"]}
    solver = shell_solver(WRITE_PLAN + script, "{plan}", TINY_PLAN, **settings)
    solver["command"][3] = "{instance}"
    outcome = outcome_of(tmp_path, solver, sweep={"rules": ["endless.lp"]}, limits={"time": 600})
    assert (outcome.status, outcome.cost) == (status, None)
    assert status == "unknown" or "cannot be judged: the time limit" in outcome.reason


def test_a_cost_after_the_time_limit_is_no_optimum(tmp_path):
    script = 'sleep "$1"; echo bound 2, cost 3'
    solver = shell_solver(script, "{time_limit}", lower_bound=r"bound (\d+)")
    outcome = outcome_of(tmp_path, solver, limits={"time": 0.05})
    assert (outcome.status, outcome.cost, outcome.lower_bound) == ("unknown", None, 2)
    assert outcome.limit == "time"


def test_a_program_and_its_children_are_killed_at_the_limit(tmp_path):
    marker = f"600.{os.getpid()}"
    solver = shell_solver(f"echo cost 3; timeout 700 sleep {marker}; true")
    outcome = outcome_of(tmp_path, solver, limits={"time": 0.3})
    assert (outcome.status, outcome.limit) == ("unknown", "time")
    assert outcome.seconds >= 0.3
    left = [p for p in psutil.process_iter(["cmdline"]) if marker in (p.info["cmdline"] or ())]
    wait_until(lambda: not any(map(is_alive, left)))


def test_running_out_of_memory_is_an_outcome(tmp_path):
    hog = "import time; data = b'x' * 80_000_000; time.sleep(600)"
    solver = shell_solver('"$1" -c "$2"; true', sys.executable, hog)
    outcome = outcome_of(tmp_path, solver, limits={"memory": 50})
    assert (outcome.status, outcome.limit) == ("unknown", "memory")
    assert outcome.peak_memory_mb > 50


def test_a_program_gets_its_files_and_its_arguments_as_text(tmp_path):
    (tmp_path / "run.sh").write_text('#!/bin/sh\necho "$2 $3" | cat - "$1" instance.map > "$4"')
    command = ["./run.sh", "{scenario}", "$(echo x); *", "k={agents}", str(tmp_path / "seen")]
    outcome_of(tmp_path, {"name": "p", "command": command, "files": "run.sh", "cost": "(.)"})
    assert (tmp_path / "seen").read_text().splitlines() == [
        "$(echo x); * k=2",
        "version 1",
        "0\tinstance.map\t3\t2\t0\t0\t1\t0\t0",
        "0\tinstance.map\t3\t2\t0\t1\t2\t1\t0",
        *("type octile", "height 2", "width 3", "map", "...", "..."),
    ]


def test_a_script_among_the_arguments_travels_with_the_job(tmp_path):
    (tmp_path / "peer.sh").write_text("echo cost 3")
    solver = shell_solver("") | {"command": ["sh", "peer.sh", "{map}"]}
    assert outcome_of(tmp_path, solver).cost == 3


@pytest.mark.parametrize(
    ("entry", "arguments", "supports", "cause"),
    [
        ({}, [], [], None),
        ({"capacity": 2}, ["{capacity}"], [], "does not support capacities"),
        ({"capacity": 2}, ["{capacity}"], ["capacities"], None),
        ({"capacity": 2}, [], ["capacities"], "no placeholder"),
        ({"wide_share": 0.5}, ["{capacity}"], ["capacities"], "no placeholder"),
        ({"wide_share": 0.5}, ["{mpf}"], ["capacities"], None),
        ({"rules": "no_following"}, ["{instance}"], [], "does not support rules"),
        ({"rules": "no_following"}, [], ["rules"], "only {instance}"),
        ({"rules": "no_following"}, ["{instance}"], ["rules"], None),
        ({"teams": 2}, ["{instance}"], [], "does not support goal_sets"),
        ({"teams": 2}, [], ["goal_sets"], "can hold goal sets"),
        ({"teams": 2}, ["{facts}"], ["goal_sets"], None),
        ({"teams": 2, "agents": 1}, [], [], None),
    ],
)
def test_a_program_never_gets_another_problem(entry, arguments, supports, cause, tmp_path):
    solver = shell_solver("", *arguments, supports=supports)
    (job,) = jobs_of(tmp_path, instances={**OPEN, "agents": 2, **entry}, solvers=solver)
    assert cause in why_unsupported(job) if cause else why_unsupported(job) is None


def test_our_job_needs_none_of_the_files_that_it_came_from(tmp_path):
    (tmp_path / "shut.lp").write_text(":- shut(V), at(A,V,T), T < 3.")
    (job,) = jobs_of(
        tmp_path, solvers="clingo", sweep={"rules": {"rules": "shut.lp", "facts": "shut((1,1))."}}
    )
    for path in tmp_path.iterdir():
        path.unlink()
    outcome = run_job(job, tmp_path)
    # b waits two steps for its cell to open.
    assert (outcome.status, outcome.cost, outcome.validated) == ("optimal", 5, True)
    assert outcome.seconds > outcome.stats["seconds"] > 0
    assert [rule["way"] for rule in outcome.stats["rules"]] == ["state graph"]
    assert outcome.stats["phase_seconds"]
    assert outcome.peak_memory_mb and outcome.machine["clingo"]
    assert not list(tmp_path.iterdir())


def test_our_time_out_is_an_outcome(tmp_path):
    outcome = outcome_of(
        tmp_path,
        {"backend": "mdd-sat", "assist": False},
        instances=str(ROOT / "tests" / "cases" / "corridor_deadlock.yaml"),
        limits={"time": 0.5},
    )
    assert (outcome.status, outcome.limit) == ("unknown", "time")


@pytest.mark.filterwarnings("ignore:the format 'mpf' cannot hold names")
@pytest.mark.parametrize(
    ("supports", "capacity", "vertex"),
    [([], 1, "(0,1,0)"), (["capacities"], 1, "(0,1,1,0)"), (["capacities"], 2, "(0,2,1,0)")],
)
def test_a_program_gets_one_form_of_mpf_at_every_capacity(supports, capacity, vertex, tmp_path):
    solver = shell_solver('cp "$1" "$2"', "{mpf}", tmp_path / "seen", supports=supports)
    outcome_of(tmp_path, solver, sweep={"capacity": capacity})
    assert (tmp_path / "seen").read_text().splitlines()[1] == vertex


def test_swaps_and_at_goal_reach_the_job_of_a_scenario(tmp_path):
    (tmp_path / "line.map").write_text("type octile\nheight 1\nwidth 3\nmap\n...\n")
    trips = ("0\t0\t2\t0", "1\t0\t1\t0")
    (tmp_path / "line.scen").write_text(
        "version 1\n" + "".join(f"0\tline.map\t3\t1\t{trip}\t2\n" for trip in trips)
    )
    variants = [{}, {"swaps": False}, {"swaps": False, "at_goal": "Vanish"}]
    instances = [{"file": "line.scen", **variant} for variant in variants]
    jobs = jobs_of(tmp_path, instances=instances, sweep={"swaps": True})
    costs = {job.case.source.name: run_job(job, tmp_path).cost for job in jobs}
    assert costs == {"line+swaps": 4, "line": None, "line+vanish": 2}
