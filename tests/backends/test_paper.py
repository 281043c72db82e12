from pathlib import Path

import pytest

from mapfasp.backends.exhaustive.backend import ExhaustiveBackend
from mapfasp.backends.exhaustive.joint_search import JointSearch, cost_of
from mapfasp.backends.pysat_options import CARDINALITY_ENCODINGS, SOLVERS
from mapfasp.backends.registry import create_backend
from mapfasp.errors import InputError
from mapfasp.formats.instances.loading import load_instance
from mapfasp.problem.plan import labelled
from mapfasp.validation.validator import validate_plan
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

PASSING_PLACE = Path(__file__).parents[1] / "cases" / "passing_place.yaml"
both = pytest.mark.parametrize("backend", ["mdd-sat", "smt-cbs"])


def run(backend, instance, **options):
    progress = Recorder()
    answer = create_backend(backend, options).solve(instance, progress, 0)
    verdict = validate_plan(instance, labelled(instance, answer.routes))
    assert (verdict.violations, verdict.cost) == ((), answer.cost)
    return answer.cost, progress


@both
@pytest.mark.parametrize("solver", SOLVERS)
def test_one_bound_rises_by_one_on_every_solver(backend, solver):
    cost, progress = run(backend, load_instance(PASSING_PLACE), solver=solver)
    assert cost == 10
    assert len(progress.bounds) > 1
    assert progress.bounds == list(range(progress.bounds[0], 11))


@pytest.mark.parametrize("cardinality", CARDINALITY_ENCODINGS)
@pytest.mark.parametrize(("capacity", "cost"), [(1, 20), (2, 14), (3, 12), (4, 11)])
def test_five_agents_queue_for_a_door(cardinality, capacity, cost):
    instance = on_edges(line(0, 2), [(0, 2)] * 5, default_capacity=5, own_capacities={1: capacity})
    assert run("mdd-sat", instance, cardinality=cardinality)[0] == cost


def test_smt_cbs_forbids_a_whole_crowd_with_one_clause():
    instance = on_edges(line(0, 2), [(0, 2)] * 3, default_capacity=3, own_capacities={1: 2})
    # The crowd is found under the first bound, and carried to the second.
    cost, lazy = run("smt-cbs", instance)
    assert (cost, lazy.bounds, lazy.figures["refinements"]) == (7, [6, 7], 1)
    _, eager = run("mdd-sat", instance)
    assert eager.figures["refinements"] == 0
    assert eager.figures["clauses"] > lazy.figures["clauses"] > lazy.figures["variables"] > 0


@pytest.mark.parametrize("rule", MENDABLE_RULES)
def test_rules_see_exactly_the_plan(rule):
    changed = 0
    for seed in range(30):
        plain = random_instance(seed, most_vertices=4, most_agents=2, one_way=False)
        plain_cost = optimum(plain)
        if plain_cost is None or plain.graph.size < 3:
            continue
        instance = with_rule(plain, rule)
        expected = ExhaustiveBackend({}).solve(instance, Recorder(), 0).cost
        assert run("mdd-sat", instance)[0] == run("smt-cbs", instance)[0] == expected, seed
        changed += expected != plain_cost
    assert changed


@both
def test_goal_sets_cost_what_the_joint_search_finds(backend):
    changed = 0
    for seed in range(300):
        plain = random_instance(seed, most_vertices=6)
        instance = with_goal_sets(plain, seed)
        if (routes := JointSearch(instance).run()) is not None:
            cost, progress = run(backend, instance)
            assert cost == cost_of(instance, routes), seed
            changed += cost > progress.bounds[0]
    assert changed > 30


@pytest.mark.parametrize("rule", MENDABLE_RULES)
def test_rules_see_the_goal_that_is_reached_and_no_other(rule):
    compared = 0
    for seed in range(30):
        plain = random_instance(seed, most_vertices=4, most_agents=2, one_way=False)
        plain = with_goal_sets(plain, seed)
        if plain.graph.size > 2 and JointSearch(plain).run() is not None:
            instance = with_rule(plain, rule)
            expected = ExhaustiveBackend({}).solve(instance, Recorder(), 0).cost
            assert run("mdd-sat", instance)[0] == run("smt-cbs", instance)[0] == expected, seed
            compared += instance.has_goal_sets
    assert compared > 10


@both
def test_a_large_map(backend, movingai):
    instance = load_instance(movingai / "ost003d-random-1.scen", agents=20)
    assert run(backend, instance)[0] == 3004


@pytest.mark.parametrize(
    ("backend", "options", "message"),
    [
        ("mdd-sat", {"solver": "kissat"}, "is one of glucose4"),
        ("mdd-sat", {"cardinalty": "totalizer"}, "did you mean 'cardinality'"),
        ("smt-cbs", {"cardinality": "totalizer"}, "has no option 'cardinality'"),
    ],
)
def test_bad_options_are_refused(backend, options, message):
    with pytest.raises(InputError, match=message):
        create_backend(backend, options)
