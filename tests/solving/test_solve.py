import json
import os
import pty
import random
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from mapfasp import InputError, LimitReached, build_instance, load_instance, solve, validate
from mapfasp.formats.instances.instance_yaml import write_instance
from mapfasp.planner import incumbents
from mapfasp.solving import tasks
from mapfasp.solving.allowances import usable_cores
from tests.own_backends import ROOT, python_program
from tests.solving.sleepers import claim_and_sleep, sleep_for_long
from tests.tiny_instances import line, on_edges, with_rule

ENDLESS = "n(0). n(X+1) :- n(X). :- n(-1), at(_,_,_)."
WAREHOUSE = ROOT / "instances" / "warehouse.yaml"

# A time limit that only `skip_ahead` reaches.
HOUR = 3600


def crowded(agents=170, side=16, **settings):
    """Far beyond any proof, but with plans."""
    cells = [[x, y] for x in range(side) for y in range(side)]
    draw = random.Random(0)
    trips = zip(draw.sample(cells, agents), draw.sample(cells, agents), strict=True)
    agents = [{"name": f"a{i}", "start": s, "goal": g} for i, (s, g) in enumerate(trips)]
    return build_instance({"map": {"dimensions": [side, side]}, "agents": agents, **settings})


def eventually(condition):
    deadline = time.monotonic() + 30
    while not (outcome := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return outcome


def ctrl_c():
    """A child would ignore it if the tests run in the background."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize("backend", ["clingo", "cpsat", "sat"])
def test_the_time_limit_ends_a_grounding(backend):
    instance = with_rule(on_edges(line(0, 3), [(0, 3)]), ENDLESS)
    before = psutil.Process().children()
    result = solve(instance, backend, time_limit=1.5)
    assert (result.status, result.paths, result.stats["limit"]) == ("unknown", None, "time")
    assert result.stats["seconds"] >= 1.5
    assert psutil.Process().children() == before


def test_the_time_limit_ends_cadical_and_keeps_its_bound(skip_ahead):
    instance, bounds = crowded(), []
    skip_ahead(HOUR, lambda evidence: evidence.stats.get("solver_calls") and any(bounds))
    result = solve(
        instance,
        options={"solver": "cadical195"},
        time_limit=HOUR,
        assist=False,
        on_progress=lambda seconds, bound, cost: bounds.append(bound),
    )
    assert (result.status, result.stats["limit"]) == ("unknown", "time")
    assert bounds == sorted(bounds)
    assert result.lower_bound >= bounds[-1] > 0


def test_the_memory_limit_gives_a_status():
    huge = with_rule(on_edges(line(0, 3), [(0, 3)]), "n(1..10**9). :- n(-1), at(_,_,_).")
    result = solve(huge, memory_limit=250, time_limit=HOUR, assist=False)
    assert (result.status, result.stats["limit"]) == ("unknown", "memory")


def test_a_time_out_comes_with_a_plan_and_its_gap(skip_ahead):
    instance = crowded(agents=110)
    skip_ahead(HOUR, lambda evidence: evidence.plan and evidence.lower_bound)
    result = solve(instance, time_limit=HOUR)
    verdict = validate(instance, result.paths)
    assert (result.status, verdict.legal, verdict.cost) == ("feasible", True, result.cost)
    assert result.gap == (result.cost - result.lower_bound) / result.lower_bound > 0


def test_a_gap_stops_the_search():
    result = solve(crowded(agents=110), gap=0.5)
    assert (result.status, "limit" in result.stats) == ("feasible", False)
    assert result.cost <= 1.5 * result.lower_bound


def test_a_plan_of_the_planner_that_breaks_a_rule_is_not_handed_in(monkeypatch):
    hasty, waiting = [0, 1, 2, 3], [0, 0, 1, 2, 3]
    news = [incumbents.Incumbent([route], "planted", True) for route in (hasty, waiting)]
    monkeypatch.setattr(incumbents, "improving_plans", lambda *_: news)
    instance, costs = with_rule(on_edges(line(0, 3), [(0, 3)]), ":- at(_,1,1)."), []
    tasks.run_planner(lambda _, plan: costs.append(plan.verdict.cost), instance, 0, 0, True, None)
    assert costs == [4]


@pytest.mark.parametrize("backend", ["clingo", "cpsat", "sat"])
def test_the_same_seed_gives_the_same_plan_with_or_without_a_fork(backend):
    instance = load_instance(WAREHOUSE)
    first = solve(instance, backend, seed=3)
    # A second thread, as a notebook has, rules out a fork.
    with ThreadPoolExecutor(1) as pool:
        second = pool.submit(solve, instance, backend, seed=3).result()
    assert first.status == "optimal"
    assert first.paths == second.paths


@pytest.mark.parametrize("assist", [True, False])
def test_two_threads_find_the_optimum(assist):
    result = solve(load_instance(WAREHOUSE), threads=2, assist=assist)
    assert (result.status, result.cost) == ("optimal", 67)


@pytest.mark.skipif(usable_cores() < 2, reason="needs two cores")
def test_a_second_thread_ends_the_solve_when_its_plan_meets_the_bound(tmp_path):
    options = {"command": python_program(tmp_path, "time.sleep(600)")}
    result = solve(on_edges(line(0, 3), [(0, 3)]), "program", options=options, threads=2)
    assert (result.status, result.cost) == ("optimal", 3)
    assert result.stats["proof_from"] == "planner"
    assert (result.stats["plan_from"], "limit" in result.stats) == ("neighbourhood search", False)


@pytest.mark.parametrize("backend", ["clingo", "cpsat", "sat"])
def test_an_agent_waits_rather_than_steps_aside(backend):
    trips = [([1, 4], [2, 4]), ([2, 0], [2, 5]), ([2, 1], [2, 6]), ([2, 2], [2, 7])]
    agents = [{"name": f"a{i}", "start": s, "goal": g} for i, (s, g) in enumerate(trips)]
    instance = build_instance({"map": {"dimensions": [4, 9]}, "agents": agents})
    result = solve(instance, backend, assist=False)
    assert (result.cost, result.paths["a0"]) == (20, [(1, 4)] * 5 + [(2, 4)])
    assert not {"plan_from", "proof_from"} & result.stats.keys()


def test_a_small_puzzle_is_solved_by_the_joint_search(monkeypatch):
    monkeypatch.setattr(tasks, "run_backend", sleep_for_long)
    ring = [*line(0, 7), (7, 0), (3, 8)]
    result = solve(on_edges(ring, [(0, 4), (1, 3), (2, 2), (3, 1), (4, 0)]))
    assert result.status == "optimal"
    assert result.stats["plan_from"] == result.stats["proof_from"] == "joint search"


def test_under_the_makespan_a_plan_that_meets_the_bound_ends_the_solve(monkeypatch, skip_ahead):
    monkeypatch.setattr(tasks, "run_backend", sleep_for_long)
    skip_ahead(30)  # to the planner's turn
    result = solve(on_edges(line(0, 3), [(0, 3)], objective="makespan"), time_limit=90)
    assert (result.status, result.cost, "limit" in result.stats) == ("optimal", 3, False)


def test_an_optimum_survives_a_limit_while_it_is_tidied(monkeypatch, skip_ahead):
    skip_ahead(HOUR, lambda evidence: "claimed" in evidence.stats)
    monkeypatch.setattr(tasks, "run_backend", claim_and_sleep)
    result = solve(on_edges(line(0, 3), [(0, 3)]), time_limit=HOUR, assist=False)
    assert (result.status, result.cost) == ("optimal", 3)
    assert result.stats["tidy_failure"] == "the time limit was reached"


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import sys, mapfasp\nprint('before')\n"
        "print(mapfasp.solve(mapfasp.load_instance(sys.argv[1])).cost)\n"
    )
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONUNBUFFERED"}
    output = subprocess.check_output([sys.executable, script, WAREHOUSE], env=environment)
    assert output.split() == [b"before", b"67"]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_process_outlives_its_parent(tmp_path, stop):
    program = python_program(tmp_path, "import subprocess; subprocess.run(['sleep', '600'])")
    parent = psutil.Popen(
        [sys.executable, "-m", "mapfasp", "solve", WAREHOUSE, "--program", program],
        stderr=subprocess.PIPE,
        preexec_fn=ctrl_c,
    )

    def family_with_sleeper():
        family = parent.children(recursive=True)
        try:
            return any(process.name() == "sleep" for process in family) and family
        except psutil.NoSuchProcess:
            return False

    family = eventually(family_with_sleeper)
    parent.send_signal(stop)
    errors = parent.communicate(timeout=30)[1]
    eventually(lambda: not any(map(is_alive, family)))
    assert b"Traceback" not in errors
    assert parent.returncode == (130 if stop == signal.SIGINT else -stop)


def test_a_terminal_shows_the_bound_and_json_stays_clean(tmp_path):
    file = tmp_path / "crowded.yaml"
    file.write_text(write_instance(crowded()))
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "mapfasp", "solve", file, "--json"]
    solving = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, preexec_fn=ctrl_c)
    os.close(terminal)
    shown = b""
    while b"lower bound" not in shown:
        more = os.read(screen, 4096)
        assert more, shown
        shown += more
    solving.send_signal(signal.SIGINT)
    assert json.loads(solving.communicate()[0])["status"] in ("unknown", "feasible")
    os.close(screen)


@pytest.mark.parametrize(
    "arguments",
    [{"time_limit": 0}, {"time_limit": float("nan")}, {"seed": -1}, {"threads": 0}, {"gap": -1}],
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(InputError):
        solve(on_edges(line(0, 1), [(0, 1)]), **arguments)


def test_validate_takes_json_paths_and_stops_a_grounding():
    instance = load_instance(WAREHOUSE)
    assert validate(instance, solve(instance).to_json()["paths"]).cost == 67
    with pytest.raises(InputError, match="not a vertex"):
        validate(instance, {"a": [[0, 0.5]]})
    with pytest.raises(LimitReached):
        validate(with_rule(on_edges(line(0, 1), [(0, 1)]), ENDLESS), {"a": [0, 1]}, time_limit=0.5)
