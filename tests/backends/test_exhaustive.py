from itertools import product

import pytest

from mapfasp.backends.exhaustive.backend import fits
from mapfasp.backends.exhaustive.enumeration import PlanLister
from mapfasp.backends.exhaustive.joint_search import JointSearch, cost_of
from mapfasp.infeasibility.proofs import quick_proof
from mapfasp.problem.plan import labelled, trimmed
from mapfasp.solving.solve import solve
from mapfasp.validation.validator import validate_plan
from tests.tiny_instances import line, on_edges, random_instance, with_rule


def all_routes(instance, agent, longest):
    walks = [[agent.start]]
    for _ in range(longest):
        walks = [[*w, v] for w in walks for v in (w[-1], *instance.graph.successors(w[-1]))]
    return [trimmed(walk) for walk in walks if walk[-1] == agent.goal]


def is_legal(instance, routes):
    return validate_plan(instance, labelled(instance, routes)).legal


def test_the_listed_plans_are_those_that_the_validator_accepts():
    listed = 0
    for seed in range(60):
        instance = random_instance(seed, most_vertices=4, most_agents=2)
        if quick_proof(instance):
            continue
        candidates = product(*(all_routes(instance, agent, 3) for agent in instance.agents))
        legal = [list(routes) for routes in candidates if is_legal(instance, routes)]
        for cost in range(4):
            plans = sorted(PlanLister(instance).plans(cost))
            assert plans == sorted(p for p in legal if cost_of(instance, p) == cost), seed
            listed += len(plans)
    assert listed > 400


def test_the_search_finds_a_legal_plan_and_none_is_cheaper():
    solved = 0
    for seed in range(300):
        instance = random_instance(seed, most_vertices=6, most_agents=3)
        bounds = []
        routes = JointSearch(instance).run(bounds.append)
        if routes is None:
            continue
        cost = cost_of(instance, routes)
        assert is_legal(instance, routes), seed
        assert max(bounds, default=0) == cost, seed
        lister = PlanLister(instance)
        assert not any(next(lister.plans(less), None) for less in range(min(cost, 9))), seed
        solved += 1
    assert solved >= 150


def test_a_rule_can_make_a_vanishing_agent_pass_its_goal():
    instance = on_edges(line(0, 2), [(0, 1)], at_goal="vanish")
    result = solve(with_rule(instance, ":- not time(2)."), "exhaustive", assist=False)
    assert result.paths == {"a": [0, 0, 1]}
    result = solve(with_rule(instance, ":- not at(a,2,_)."), "exhaustive", assist=False)
    assert result.paths == {"a": [0, 1, 2, 1]}


@pytest.mark.parametrize(("agents", "status"), [(3, "optimal"), (4, "error")])
def test_the_size_limit_is_stated(agents, status):
    instance = on_edges(line(0, 99), [(v, v + 1) for v in range(agents)])
    result = solve(instance, "exhaustive", assist=False)
    assert (fits(instance), result.status) == (status == "optimal", status)
    assert status == "optimal" or "up to 20,000,000" in result.reason
