"""The proofs, for agents that may end on any of several vertices."""

from dataclasses import replace
from itertools import product

import numpy as np

from mapfasp.backends.exhaustive.joint_search import JointSearch
from mapfasp.infeasibility.proofs import quick_proof, slow_proof
from mapfasp.infeasibility.proofs.budget import Budget
from mapfasp.infeasibility.proofs.deadlocks.arrangements import arrangements_proof
from mapfasp.infeasibility.proofs.deadlocks.passing import passing_proof
from mapfasp.infeasibility.proofs.deadlocks.scope import confined_groups
from mapfasp.infeasibility.proofs.reachability import reachable
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance
from tests.infeasibility.test_proofs import PLENTY, whole
from tests.tiny_instances import line, on_edges, random_instance, with_goal_sets, with_rule


def choosing(edges, trips, **settings):
    plain = on_edges(edges, [(start, start) for start, _ in trips], **settings)
    agents = (Agent.with_goals(a.name, *trip) for a, trip in zip(plain.agents, trips, strict=True))
    return replace(plain, agents=tuple(agents))


def test_agents_that_outnumber_their_places_are_named():
    trips = [(0, [4, 5]), (1, [4, 5]), (2, [5]), (3, [0, 4])]
    reason = quick_proof(choosing(line(0, 5), trips))
    assert reason == "agents a, b and c can end only on 4 and 5, which hold 2"
    assert quick_proof(choosing(line(0, 5), trips, own_capacities={4: 2})) is None
    assert quick_proof(choosing(line(0, 5), trips, at_goal="vanish")) is None


def test_only_goals_that_can_be_reached_count():
    apart = [(0, 1), (2, 3)]
    assert quick_proof(choosing(apart, [(2, [0, 3])])) is None
    assert quick_proof(choosing(apart, [(2, [0, 1])])) == "agent a cannot reach 0 or 1 from 2"
    reason = quick_proof(choosing(apart, [(2, [0, 3]), (3, [1, 3])], one_way=[(1, 2)]))
    assert reason == "agents a and b can end only on 3, which holds 1"


def test_anywhere_on_a_huge_map():
    graph = Graph.from_grid(np.ones((700, 700), dtype=bool))
    agents = tuple(Agent.with_goals(str(i), i, range(graph.size)) for i in range(2000))
    assert slow_proof(Instance(graph, agents)) is None


def test_the_quick_proof_is_found_exactly_when_no_goals_can_be_assigned():
    outcomes = []
    for seed in range(400):
        instance = with_goal_sets(random_instance(seed, extra_edges=0), seed)
        successors = whole(instance).successors
        choices = [reachable(successors, a.start).intersection(a.goals) for a in instance.agents]
        fits = any(
            not instance.parks or all(ends.count(v) <= instance.capacity[v] for v in ends)
            for ends in product(*choices)
        )
        assert (quick_proof(instance) is None) == fits, seed
        outcomes.append(fits)
    assert outcomes.count(False) > 30


def test_tiny_instances_are_proved_infeasible_exactly_when_they_are():
    deadlocks = 0
    for seed in range(700):
        instance = with_goal_sets(
            random_instance(seed, most_vertices=6, extra_edges=seed % 2), seed
        )
        has_plan = JointSearch(instance).run() is not None
        assert (slow_proof(instance) is None) == has_plan, seed
        deadlocks += not has_plan and quick_proof(instance) is None
    assert deadlocks > 30


def test_passing_never_contradicts_the_search_in_crowds():
    proved = 0
    for seed in range(700):
        plain = random_instance(seed, most_vertices=9, most_agents=6, extra_edges=seed % 2)
        instance = with_goal_sets(plain, seed)
        if quick_proof(instance):
            continue
        scope = whole(instance)
        groups = [scope, *confined_groups(scope, Budget(10_000))]
        if any(passing_proof(group, Budget(PLENTY)) for group in groups):
            assert arrangements_proof(scope, Budget(PLENTY), PLENTY), seed
            proved += 1
    assert proved > 30


def test_a_rule_that_bars_the_first_goal_leaves_the_others():
    instance = choosing(line(0, 4), [(2, [0, 4])])
    assert slow_proof(with_rule(instance, ":- at(a,0,T).")) is None
    assert "agent a" in slow_proof(with_rule(instance, ":- at(a,(1;3),T)."))
