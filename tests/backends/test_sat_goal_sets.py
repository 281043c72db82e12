"""Goal sets in `sat`: prices, vacant places, and the rules that read a chosen goal."""

import random
from dataclasses import replace

import pytest

from mapfasp.backends.sat.optimisation import objectives
from mapfasp.generators.tiny.instances import Shape, random_instance
from mapfasp.infeasibility.proofs import quick_proof
from mapfasp.problem.instance import Agent
from mapfasp.relaxation.goals.assignment import cheapest_assignment, first_assignment
from mapfasp.relaxation.goals.flow import solve_as_flow
from mapfasp.search.distances import Distances
from mapfasp.settings import Settings
from tests import tiny_instances
from tests.in_process import optimum
from tests.rules.generated import MAY_BE_REFUSED
from tests.tiny_instances import MENDABLE_RULES, Recorder, with_goal_sets, with_rule


def contested(instance, seed):
    """Draws goal sets until some goal has a price, if that happens soon."""
    for attempt in range(8):
        drawn = with_goal_sets(instance, 8 * seed + attempt)
        if (found := cheapest_assignment(Distances(drawn))) and found.prices:
            break
    return drawn


def without_rules(seed):
    return contested(tiny_instances.random_instance(seed, most_vertices=8, most_agents=5), seed)


def with_built_in_rules(seed):
    return contested(random_instance(Shape(size=3, agents=3, random_rules=True), 0, seed), seed)


def with_generated_rules(seed):
    return contested(random_instance(Shape(size=3, agents=3, generated_rules=True), 0, seed), seed)


def with_demanding_rules(seed):
    instance = tiny_instances.random_instance(seed, most_vertices=5, most_agents=3)
    return with_rule(contested(instance, seed), random.Random(seed).choice(MENDABLE_RULES))


@pytest.mark.parametrize("conflicts", ["lazy", "eager", "callback"])
def test_the_optimum_is_that_of_exhaustive_search(conflicts):
    costs = []
    for seed in range(200):
        if not quick_proof(instance := without_rules(seed)):
            costs.append(optimum(instance, "exhaustive", 8))
            assert optimum(instance, "sat", 8, conflicts=conflicts) == costs[-1], seed
    assert sum(cost is not None for cost in costs) >= 100


@pytest.mark.filterwarnings("ignore::mapfasp.errors.InputWarning")
@pytest.mark.parametrize("draw", [with_built_in_rules, with_generated_rules, with_demanding_rules])
def test_so_it_is_under_rules(draw):
    solved = 0
    for seed in range(40):
        if quick_proof(instance := draw(seed)):
            continue
        if any(MAY_BE_REFUSED.search(rule.text) for rule in instance.rules):
            continue
        expected = optimum(instance, "clingo", 3, shortcuts="off")
        solved += expected is not None
        for analysis in ("on", "off"):
            assert optimum(instance, "sat", 3, analysis=analysis) == expected, seed
    assert solved >= 10


def test_a_place_left_vacant_on_a_goal_with_a_price_is_paid_for(monkeypatch):
    charged = []
    charge = objectives.SumOfCosts.charge

    def spy(objective, routes):
        charged.append(charge(objective, routes))
        return charged[-1]

    monkeypatch.setattr(objectives.SumOfCosts, "charge", spy)
    no_bypasses = Settings(bypass_budget=0, bypass_budget_under_rules=0)
    for seed in range(200, 400):
        instance = replace(without_rules(seed), at_goal="stay", objective="sum-of-costs")
        if not quick_proof(instance):
            cost = optimum(instance, "sat", 8, settings=no_bypasses)
            assert cost == optimum(instance, "exhaustive", 8), seed
    assert sum(charged) >= 10


@pytest.mark.parametrize("objective", ["sum-of-costs", "makespan"])
def test_the_flow_of_interchangeable_agents_is_a_bound_and_mostly_a_plan(objective):
    settled = []
    for seed in range(300):
        instance = tiny_instances.random_instance(seed, most_vertices=8, most_agents=5)
        goals = [agent.goal for agent in instance.agents] + [0] * (seed % 2)
        agents = tuple(Agent.with_goals(a.name, a.start, goals) for a in instance.agents)
        instance = replace(instance, agents=agents, objective=objective)
        if (cost := tiny_instances.optimum(instance)) is None or not instance.has_goal_sets:
            continue
        progress, first = Recorder(), first_assignment(Distances(instance))
        flow = solve_as_flow(instance, max(first.lengths), progress)
        assert sum(first.lengths) <= progress.bounds[-1] or objective == "makespan", seed
        assert max(progress.bounds) <= cost == optimum(instance, "sat", 20), seed
        settled.append(flow is not None)
    assert sum(settled) > 0.9 * len(settled) > 100
