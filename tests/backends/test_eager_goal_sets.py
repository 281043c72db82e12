"""Goal sets in `clingo` and `cpsat`, against the exhaustive search."""

import dataclasses
import random

import pytest

from mapfasp.formats.instances.loading import load_instance
from mapfasp.generators.tiny.rules import with_random_rules
from mapfasp.problem.instance import Agent
from mapfasp.relaxation.goals.prices import DualPrices
from mapfasp.relaxation.rounds import slack
from tests import in_process
from tests.backends.eager import both_backends, busy_grid, solved
from tests.tiny_instances import (
    MENDABLE_RULES,
    line,
    on_edges,
    optimum,
    random_instance,
    with_goal_sets,
    with_rule,
)

# These read on which vertex an agent is parked, and for how long.
PARKING_RULES = [
    ":- at(a,V,T), at(b,U,T), edge(U,V), T > 1.",
    ":- at(a,V,T), move(b,U,_,T), U < V, T > 0.",
    ":- time(T), not time(T+1), at(a,V,T), at(b,U,T), V <= U.",
    "ok :- at(a,V,2), at(a,V,3), not start(a,V). :- not ok.",
    "last(A,V) :- at(A,V,T), not time(T+1). :- last(a,V), not last(b,V+1), not last(b,V-1).",
    ":- at(A,V,T), goal(A,V), start(A,V), T = 2. :- not time(2).",
]


def choosing(instance, *goal_sets):
    agents = zip(instance.agents, goal_sets, strict=True)
    chosen = tuple(Agent.with_goals(agent.name, agent.start, goals) for agent, goals in agents)
    return dataclasses.replace(instance, agents=chosen)


def in_full_teams(instance, seed):
    """Teams whose goals hold just their agents, and perhaps an agent that is in none."""
    rng, capacity = random.Random(seed), instance.capacity
    vertices = rng.sample(range(instance.graph.size), instance.graph.size)
    goal_sets = [vertices[:: rng.choice([1, 2])]] * rng.randint(0, 1)
    while vertices and (wanted := len(instance.agents) - len(goal_sets)):
        goals = [vertices.pop() for _ in range(min(len(vertices), rng.randint(2, 4)))]
        while capacity[goals].sum() > wanted:
            goals.pop()
        goal_sets += [goals] * capacity[goals].sum()
    goal_sets += [agent.goals for agent in instance.agents[len(goal_sets) :]]
    return choosing(instance, *goal_sets)


def ruled_instance(seed):
    instance = with_goal_sets(random_instance(seed, most_vertices=5, most_agents=3), seed)
    if optimum(instance) is None:
        return None
    rng = random.Random(seed)
    if seed % 2:
        return with_random_rules(rng, instance)
    return with_rule(instance, rng.choice(MENDABLE_RULES + PARKING_RULES))


@pytest.mark.parametrize("draw_goals", [with_goal_sets, in_full_teams])
def test_random_optima(draw_goals):
    compared = 0
    for seed in range(200):
        instance = draw_goals(random_instance(seed, most_vertices=8, most_agents=5), seed)
        if (cost := optimum(instance)) is not None and cost <= 14:
            for backend in ("clingo", "cpsat"):
                assert solved(backend, instance, seed=seed)[0].cost == cost, (backend, seed)
            compared += 1
    assert compared > 100


@pytest.mark.parametrize("seed", range(10))
def test_prices_keep_the_optimum(seed, monkeypatch):
    instance = dataclasses.replace(busy_grid(seed), objective="sum-of-costs", at_goal="stay")
    instance = in_full_teams(instance, seed)
    costs = {in_process.optimum(instance, backend, 40) for backend in ("clingo", "cpsat")}
    monkeypatch.setattr(slack, "DualPrices", lambda distances, _: DualPrices(distances, {}))
    assert costs == {in_process.optimum(instance, "cpsat", 40)}


@both_backends
@pytest.mark.parametrize(("objective", "cost"), [("sum-of-costs", 271), ("makespan", 30)])
def test_teams_of_five_on_a_real_map(movingai, backend, objective, cost):
    file = movingai / "random-32-32-20-random-1.scen"
    instance = load_instance(file, agents=20, objective=objective)
    goals = [agent.goal for agent in instance.agents]
    instance = choosing(instance, *(goals[agent - agent % 5 :][:5] for agent in range(20)))
    assert solved(backend, instance)[0].cost == cost


@pytest.mark.parametrize("seed", range(60))
def test_random_optima_under_rules(seed):
    seeds = range(seed, seed + 6000, 60)
    instance = next(filter(None, map(ruled_instance, seeds)))
    cost = in_process.optimum(instance, "exhaustive", 2)
    for backend in ("clingo", "cpsat"):
        assert in_process.optimum(instance, backend, 2) == cost
        assert in_process.optimum(instance, backend, 2, analysis="off") == cost


@both_backends
@pytest.mark.parametrize(("at_goal", "ends"), [("stay", [3, 2]), ("vanish", [2, 2])])
def test_a_queue_fills_the_goals_from_the_far_end(backend, at_goal, ends):
    queue = choosing(on_edges(line(0, 3), [(1, 1), (0, 0)], at_goal=at_goal), [2, 3], [2, 3])
    assert [route[-1] for route in solved(backend, queue)[0].routes] == ends


@both_backends
def test_an_agent_that_may_end_anywhere_only_steps_aside(backend):
    bay = on_edges([*line(0, 4), (2, 5)], [(0, 4), (2, 2)])
    assert solved(backend, choosing(bay, [4], range(6)))[0].routes == [[0, 1, 2, 3, 4], [2, 5]]


@both_backends
@pytest.mark.parametrize("analysis", ["on", "off"])
def test_rules_see_an_agent_parked_on_the_goal_that_it_chose(backend, analysis):
    apart = choosing(on_edges([*line(0, 3), *line(4, 9)], [(1, 0), (4, 9)]), [0, 3], [9])
    instance = with_rule(apart, "seen :- at(a,3,T), at(b,9,T). :- not seen.")
    assert solved(backend, instance, {"analysis": analysis})[0].routes[0] == [1, 2, 3]
