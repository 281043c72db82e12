"""The plain encodings, against a search through joint states and against listed plans."""

import subprocess
import sys
from dataclasses import replace

import pytest

from mapfasp import InputError, build_instance, load_instance, solve
from mapfasp.backends.exhaustive.backend import ExhaustiveBackend
from mapfasp.backends.registry import create_backend
from mapfasp.problem.protocol import Infeasible
from tests import in_process
from tests.own_backends import CASES, ROOT
from tests.tiny_instances import (
    MENDABLE_RULES,
    Recorder,
    line,
    on_edges,
    optimum,
    random_instance,
    with_goal_sets,
    with_rule,
)

PLAIN = {"shortcuts": "off"}
ENCODINGS = {
    "clingo": ("clingo", PLAIN),
    "cpsat": ("cpsat", PLAIN),
    **{mode: ("sat", PLAIN | {"conflicts": mode}) for mode in ("eager", "lazy", "callback")},
}
PASSING = load_instance(CASES / "passing_place.yaml")


@pytest.fixture(params=ENCODINGS)
def encoding(request):
    return ENCODINGS[request.param]


def plain_optimum(instance, encoding, most_delay=12, **options):
    return in_process.optimum(instance, encoding[0], most_delay, **encoding[1], **options)


def test_random_instances_have_the_optimum_of_the_joint_search(encoding):
    solvable = 0
    for seed in range(70):
        instance = random_instance(seed, most_vertices=6, most_agents=4)
        instance = with_goal_sets(instance, seed) if seed % 3 == 0 else instance
        if (cost := optimum(instance)) is not None:
            solvable += 1
            assert plain_optimum(instance, encoding, cost) == cost, seed
    assert solvable > 35


@pytest.mark.parametrize("settings", [{}, {"at_goal": "vanish", "objective": "makespan"}], ids=str)
def test_rules_bind(encoding, settings):
    instance = on_edges([*line(0, 3), (1, 3)], [(0, 2), (3, 1)], **settings)
    for number, rule in enumerate(MENDABLE_RULES):
        ruled = with_rule(with_goal_sets(instance, number) if number % 2 else instance, rule)
        expected = ExhaustiveBackend({}).solve(ruled, Recorder(), 0).cost
        assert plain_optimum(ruled, encoding) == expected, rule


@pytest.mark.parametrize("upper_bound", [0, 7, 9, 10, 11, 500])
def test_a_wrong_upper_bound_changes_no_answer(encoding, upper_bound):
    assert plain_optimum(PASSING, encoding, upper_bound=str(upper_bound)) == 10


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (on_edges(line(0, 2), [(0, 2), (2, 0)]), "number of ways"),
        (on_edges(line(0, 2), [(0, 2), (2, 0)], at_goal="vanish"), "number of ways"),
        (with_rule(on_edges(line(0, 1), [(0, 1), (1, 0)]), ":- time(1)."), "number of ways"),
        (on_edges(line(0, 50), [(0, 5), (0, 9), (3, 20)]), "fit on their starts"),
        (on_edges(line(0, 50), [(0, 9), (1, 9), (3, 20)]), "fit on their goals"),
        (on_edges([(0, 1), (2, 3)], [(0, 1), (1, 3)]), "agent b cannot reach"),
        (with_rule(on_edges([(0, 1)], []), ":- time(0)."), "empty plan"),
    ],
)
def test_it_proves_by_itself_that_there_is_no_plan(encoding, instance, reason):
    answer = create_backend(*encoding).solve(instance, Recorder(), 0)
    assert isinstance(answer, Infeasible) and reason in answer.reason


def test_a_rule_may_need_a_plan_that_repeats_itself(encoding):
    instance = with_rule(on_edges([(0, 1)], [(0, 1)]), ":- not time(19).")
    assert plain_optimum(instance, encoding, most_delay=30) == 19


def test_no_agents_cost_nothing(encoding):
    assert plain_optimum(on_edges([(0, 1)], []), encoding) == 0


def test_names_stay_text(encoding):
    rooms = ["horizon", 'a "b"', "not", 7, "two\nlines"]
    agents = [
        {"name": "horizon", "start": rooms[0], "goal": rooms[4]},
        {"name": "a-b", "start": rooms[2], "goal": rooms[3]},
    ]
    edges = [[rooms[1], room] for room in (rooms[0], *rooms[2:])]
    instance = build_instance({"roadmap": {"edges": edges}, "agents": agents})
    assert plain_optimum(with_rule(instance, ":- move(horizon,horizon,_,1)."), encoding) == 5


def test_the_solver_gets_variables_where_the_fast_path_needs_none(encoding):
    result = solve(load_instance(ROOT / "instances/fleet.yaml"), encoding[0], options=encoding[1])
    assert (result.status, result.cost) == ("optimal", 35)
    assert result.stats["variables"] > 1000 and "proof_from" not in result.stats


@pytest.mark.parametrize("backend", ["clingo", "cpsat", "sat"])
def test_a_solve_loads_nothing_of_the_fast_path(backend):
    script = f"""
import sys, mapfasp
from mapfasp.solving.tasks import run_backend
instance = mapfasp.load_instance("instances/rules/turning.yaml")
plan = run_backend(lambda *_: None, instance, "{backend}", {PLAIN}, 0)
fast = ("mapfasp.search", "mapfasp.planner")
print(plan.verdict.cost, [name for name in sys.modules if name.startswith(fast)])
"""
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT) == b"5 []\n"


def test_shortcuts_on_is_the_fast_path():
    result = solve(replace(PASSING, swaps=True), options={"shortcuts": "on"})
    assert result.status == "optimal" and "shortcuts" not in result.stats


@pytest.mark.parametrize(
    ("backend", "settings", "cause"),
    [
        ("sat", {"options": {"shortcuts": "no"}}, "one of on, off"),
        ("cpsat", {"options": {"upper_bound": "9"}}, "needs shortcuts=off"),
        ("clingo", {"options": PLAIN | {"upper_bound": "-1"}}, "cost of a plan"),
        ("sat", {"options": PLAIN | {"analysis": "on"}}, "no analysis"),
        ("sat", {"options": PLAIN | {"conflict": "lazy"}}, "did you mean 'conflicts'"),
        ("sat", {"options": PLAIN, "gap": 0.1}, "needs the planner"),
        ("mdd-sat", {"options": PLAIN}, "no option 'shortcuts'"),
    ],
)
def test_bad_options_are_refused(backend, settings, cause):
    with pytest.raises(InputError, match=cause):
        solve(PASSING, backend, **settings)
