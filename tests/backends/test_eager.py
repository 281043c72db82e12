"""What `clingo` and `cpsat` must both do, beyond what every backend does."""

import csv
import dataclasses

import pytest

from mapfasp.backends.registry import create_backend
from mapfasp.formats.instances.loading import load_instance
from mapfasp.problem.protocol import Infeasible
from tests.backends.eager import PASSING, both_backends, busy_grid, solved
from tests.tiny_instances import Recorder, line, on_edges, with_rule

SUITE_ROWS = [
    ("empty-8-8-random-1.scen", 24, 1),
    ("random-32-32-20-random-1.scen", 40, 1),
    ("room-32-32-4-random-1.scen", 50, 2),
    ("maze-32-32-2-random-1.scen", 30, 3),
    ("ost003d-random-1.scen", 60, 1),
]


@both_backends
@pytest.mark.parametrize(("scenario", "agents", "capacity"), SUITE_ROWS)
def test_known_optima_of_real_maps(movingai, backend, scenario, agents, capacity):
    rows = csv.DictReader((movingai / "optima.csv").read_text().splitlines())
    known = {(r["scenario"], int(r["agents"]), int(r["capacity"])): r["sum_of_costs"] for r in rows}
    instance = load_instance(movingai / scenario, agents=agents, capacity=capacity)
    assert solved(backend, instance)[0].cost == int(known[scenario, agents, capacity])


@pytest.mark.parametrize("seed", range(30))
def test_groups_and_cuts_agree_with_a_backend_that_has_neither(seed):
    instance = busy_grid(seed)
    costs = {name: solved(name, instance)[0].cost for name in ("clingo", "cpsat", "mdd-sat")}
    assert len(set(costs.values())) == 1, costs


@both_backends
def test_a_seed_fixes_the_plan(backend):
    instance = busy_grid(3, agents=10)
    first, progress = solved(backend, instance, seed=7)
    assert progress.figures["rounds"] > 0
    assert solved(backend, instance, seed=7)[0] == first


@both_backends
def test_the_size_of_the_model_is_reported(backend):
    answer, progress = solved(backend, PASSING)
    assert answer.cost == progress.bounds[-1] == 11
    assert progress.figures["variables"] > 0 and progress.figures["clauses"] > 0


@both_backends
@pytest.mark.parametrize(
    ("rule", "at_goal", "cost"),
    [
        (":- not at(a,1,2).", "stay", 3),
        # Time ends with the plan, so waiting on the goal cannot make it last.
        (":- not time(4).", "stay", 4),
        (":- not time(4).", "vanish", 4),
        (":- not at(a,2,2). :- not at(a,2,3).", "vanish", 5),
        (":- not at(a,2,2). :- not at(a,2,3).", "stay", 5),
        # The round's horizon is past 4, and the plan's end is not.
        (":- move(a,_,_,1). :- time(4).", "stay", 3),
        (":- move(a,_,_,1). :- at(a,2,4).", "stay", 3),
    ],
)
@pytest.mark.parametrize("objective", ["sum-of-costs", "makespan"])
def test_rules_see_exactly_the_plan(backend, rule, at_goal, cost, objective):
    instance = on_edges(line(0, 2), [(0, 2)], at_goal=at_goal, objective=objective)
    assert solved(backend, with_rule(instance, rule))[0].cost == cost


@both_backends
@pytest.mark.parametrize(("at_goal", "cost"), [("stay", 5), ("vanish", 3)])
def test_rules_see_parked_agents_and_not_vanished_ones(backend, at_goal, cost):
    apart = on_edges([(0, 1), *line(2, 4)], [(0, 1), (2, 4)], at_goal=at_goal)
    assert solved(backend, with_rule(apart, ":- at(a,1,T), move(b,3,4,T)."))[0].cost == cost


@both_backends
def test_a_rule_may_use_the_names_of_the_encoding(backend):
    rule = """
        #const n = 0.
        late(0,0..9). slack(0..1,9). leaves(0..1). may_leave(0..1). delay(0,5). node(0,0,0).
        contested(0..5,0..9). parked(0,2,0..9). crossed(0,1,1;1,0,1). entry(0,4,4). exit(0,0,0,0).
        :- at(a,5,_), late(n,n).
    """
    answer, _ = solved(backend, with_rule(PASSING, rule))
    assert answer.cost == 11 and 5 in answer.routes[1]


@both_backends
@pytest.mark.parametrize("objective", ["sum-of-costs", "makespan"])
@pytest.mark.parametrize("rule", [":- time(0).", ":- not time(1)."])
def test_a_rule_can_forbid_the_plan_of_no_agents(backend, objective, rule):
    instance = with_rule(dataclasses.replace(PASSING, agents=(), objective=objective), rule)
    assert isinstance(create_backend(backend, {}).solve(instance, Recorder(), 0), Infeasible)
