import random

import numpy as np
import pytest

from mapfasp.backends.exhaustive.joint_search import distances_to_goals
from mapfasp.infeasibility.proofs import quick_proof, slow_proof
from mapfasp.infeasibility.proofs.budget import Budget
from mapfasp.infeasibility.proofs.deadlocks.arrangements import arrangements_proof
from mapfasp.infeasibility.proofs.deadlocks.passing import passing_proof
from mapfasp.infeasibility.proofs.deadlocks.scope import Scope, confined_groups
from mapfasp.infeasibility.proofs.reachability import stranded_agent
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance
from tests.tiny_instances import line, on_edges, optimum, random_instance

PLENTY = 10**9


def whole(instance):
    successors = {v: instance.graph.successors(v) for v in range(instance.graph.size)}
    return Scope(instance, range(len(instance.agents)), successors)


def test_overfull_starts_and_goals_are_named():
    crowd = on_edges(line(0, 3), [(0, 1), (0, 2), (0, 3)], own_capacities={0: 2})
    assert quick_proof(crowd) == "agents a, b and c start on 0, which holds 2"
    trips = [(0, 3), (1, 3)]
    assert quick_proof(on_edges(line(0, 3), trips)) == "agents a and b end on 3, which holds 1"
    assert quick_proof(on_edges(line(0, 3), trips, at_goal="vanish")) is None


def test_a_goal_against_a_one_way_edge_is_unreachable():
    instance = on_edges([(0, 1), (2, 3)], [(0, 3), (2, 1)], one_way=[(1, 2)])
    assert quick_proof(instance) == "agent b cannot reach its goal 1 from 2"


@pytest.mark.parametrize("kind", ["grid", "graph"])
def test_exactly_the_unreachable_goals_are_found(kind):
    rng = np.random.default_rng(1)
    outcomes = set()
    for _ in range(300):
        if kind == "grid":
            free = rng.random(rng.integers(1, 12, size=2)) < rng.uniform(0.55, 0.9)
            free[0, 0] = True
            graph = Graph.from_grid(free)
        else:
            graph = Graph.from_edges(range(9), rng.integers(9, size=(rng.integers(35), 2)))
        ends = rng.integers(graph.size, size=(3, 2)).tolist()
        instance = Instance(graph, tuple(Agent(str(i), *trip) for i, trip in enumerate(ends)))
        tables = distances_to_goals(instance)
        stranded = [a for a, (start, _) in enumerate(ends) if start not in tables[a]]
        assert stranded_agent(instance) == min(stranded, default=None)
        outcomes.add(bool(stranded))
    assert outcomes == {True, False}


def test_tiny_instances_are_proved_infeasible_exactly_when_they_are():
    infeasible = 0
    for seed in range(1200):
        instance = random_instance(seed, most_vertices=6, extra_edges=seed % 3)
        has_plan = optimum(instance) is not None
        assert (slow_proof(instance) is None) == has_plan, seed
        infeasible += not has_plan
    assert 200 < infeasible < 1000


def test_the_passing_proof_agrees_with_the_search_in_crowds():
    proved = 0
    for seed in range(700):
        instance = random_instance(seed, most_vertices=9, most_agents=6, extra_edges=seed % 2)
        if quick_proof(instance):
            continue
        scope = whole(instance)
        by_passing = passing_proof(scope, Budget(PLENTY))
        by_search = arrangements_proof(scope, Budget(PLENTY), PLENTY)
        if instance.graph.reverse is instance.graph:
            assert bool(by_passing) == bool(by_search), seed
        if not by_search:
            groups = [scope, *confined_groups(scope, Budget(10_000))]
            assert not any(passing_proof(group, Budget(PLENTY)) for group in groups), seed
        proved += bool(by_passing)
    assert proved > 50


def test_two_of_many_would_have_to_pass_in_a_long_corridor():
    trips = [(10 * i, 10 * i + 7) for i in range(300)]
    assert slow_proof(on_edges(line(0, 3000), trips)) is None
    trips[200:202] = (2000, 2017), (2010, 2007)
    reason = slow_proof(on_edges(line(0, 3000), trips))
    assert "agents a200 and a201 would have to pass each other" in reason
    assert "corridor from 0 to 3000" in reason
    assert slow_proof(on_edges(line(0, 3000), trips, swaps=True)) is None
    assert slow_proof(on_edges(line(0, 3000), trips, own_capacities={1500: 2})) is None


@pytest.mark.parametrize(("depth", "feasible"), [(9, True), (10, False)])
def test_a_dead_end_is_sorted_only_as_deep_as_the_free_places_reach(depth, feasible):
    """A ring of 10 free places has a dead end, whose agents at two depths must change places."""
    edges = [*line(0, 200), (0, 9)]
    goals = {v: v for v in range(10, 201)} | {9 + depth: 10 + depth, 10 + depth: 9 + depth}
    reason = slow_proof(on_edges(edges, list(goals.items())))
    assert (reason is None) == feasible
    assert feasible or "corridor from 9 to 200" in reason


def test_agents_keep_their_order_round_a_long_ring():
    ring = [*line(0, 499), (499, 0)]
    trips = [(5 * i, (5 * i + 123) % 500) for i in range(100)]
    assert slow_proof(on_edges(ring, trips)) is None
    trips[40], trips[41] = (trips[40][0], trips[41][1]), (trips[41][0], trips[40][1])
    assert "a40 and a41 would have to change their order" in slow_proof(on_edges(ring, trips))
    assert slow_proof(on_edges([], trips, one_way=ring, swaps=True)) is not None
    assert slow_proof(on_edges(ring, trips, at_goal="vanish")) is None


def test_vanishing_helps_only_if_somebody_can_arrive_first():
    stuck = on_edges(line(0, 900), [(400, 900), (500, 0), (100, 50)], at_goal="vanish")
    assert "none of agents a and b can reach its goal" in slow_proof(stuck)
    assert slow_proof(on_edges(line(0, 900), [(400, 899), (500, 0)], at_goal="vanish")) is None


def test_a_pair_in_a_one_way_lane_proves_a_large_instance_infeasible():
    side = 15
    hall = [(v, v + 1) for v in range(side * side) if (v + 1) % side]
    hall += [(v, v + side) for v in range(side * (side - 1))]
    rng = random.Random(0)
    trips = list(zip(rng.sample(range(200), 20), rng.sample(range(200), 20), strict=True))
    lane = line(224, 260)
    assert slow_proof(on_edges(hall, [*trips, (230, 250), (210, 240)], one_way=lane)) is None
    reason = slow_proof(on_edges(hall, [*trips, (230, 240), (210, 250)], one_way=lane))
    assert reason.startswith("agents u and v block each other on their way from 230 and 210")


def test_a_search_that_runs_out_of_effort_proves_nothing():
    scope = whole(on_edges(line(0, 30), [(0, 30), (30, 0)]))
    assert "465 in all" in arrangements_proof(scope, Budget(PLENTY), PLENTY)
    assert arrangements_proof(scope, Budget(500), PLENTY) is None
    assert arrangements_proof(scope, Budget(PLENTY), 500) is None
