"""The two searches that can say `infeasible` or `optimal`, against the exhaustive backend."""

import dataclasses
from functools import cache

import pytest

from mapfasp.infeasibility.proofs import quick_proof
from mapfasp.planner.instance_arrays import arrays_of
from mapfasp.planner.joint import lacam, puzzles
from mapfasp.problem.instance import Agent
from mapfasp.problem.protocol import Infeasible, Optimum
from mapfasp.relaxation.goals.assignment import cheapest_assignment
from mapfasp.search.distances import Distances
from tests.planner.helpers import in_one_team, on_rows, verdict_on
from tests.tiny_instances import line, on_edges, optimum, random_instance, with_goal_sets


@cache
def cases():
    instances = [random_instance(seed, most_vertices=6) for seed in range(700)]
    instances += [with_goal_sets(each, seed) for seed, each in enumerate(instances)]
    return [(each, optimum(each)) for each in instances if quick_proof(each) is None]


def search_configurations(instance, seed=0, **limits):
    distances = Distances(instance)
    aimed = distances.aimed(cheapest_assignment(distances).goals)
    search = lacam.ConfigurationSearch(arrays_of(distances), seed, arrays_of(aimed), **limits)
    while (state := search.advance()) == lacam.SEARCHING:
        pass
    return state, search


def test_the_cases_have_every_feature_with_and_without_a_plan():
    for feature in (
        lambda each: each.own_capacities,
        lambda each: each.has_goal_sets,
        lambda each: each.graph.reverse is not each.graph,
        lambda each: each.objective == "makespan",
    ):
        assert {cost is None for each, cost in cases() if feature(each)} == {True, False}
    assert any(each.swaps for each, _ in cases())
    assert not all(each.parks for each, _ in cases())


def test_lacam_is_exhausted_exactly_when_there_is_no_plan():
    for seed, (instance, cost) in enumerate(cases()):
        state, search = search_configurations(instance, seed)
        assert state == (lacam.EXHAUSTED if cost is None else lacam.FOUND), seed
        assert cost is None or verdict_on(instance, search.routes()).cost >= cost


def test_the_joint_search_finds_the_optimum_or_that_there_is_none():
    for seed, (instance, cost) in enumerate(cases()):
        *bounds, answer = puzzles.solve_puzzle(instance, moves_for_a_bound=20)
        assert bounds == sorted(bounds)
        if cost is None:
            assert isinstance(answer, Infeasible), seed
        else:
            assert answer.cost == verdict_on(instance, answer.routes).cost == cost, seed
            assert max(bounds, default=0) <= cost


def test_a_search_that_runs_out_of_room_claims_nothing():
    deadlock = on_edges(line(0, 12), [(0, 12), (12, 0), (5, 6)])
    assert search_configurations(deadlock, most_bytes=1000)[0] == lacam.OUT_OF_ROOM
    news = puzzles.solve_puzzle(deadlock, most_nodes=31)
    assert not any(isinstance(each, Optimum | Infeasible) for each in news)


def test_lacam_dictates_more_joint_moves_than_an_integer_counts():
    trips = [(0, 1), (1, 0), *((v, v) for v in range(2, 45))]
    state, search = search_configurations(on_edges(line(0, 44), trips))
    assert (state, search.configurations) == (lacam.EXHAUSTED, 1)


def test_a_plan_is_found_although_the_cheapest_assignment_has_none():
    instance = on_edges(line(0, 5), [(1, 1), (2, 2)])
    agents = Agent.with_goals("a", 1, [4]), Agent.with_goals("b", 2, [2, 5])
    instance = dataclasses.replace(instance, agents=agents)
    assert [route[-1] for route in search_configurations(instance)[1].routes()] == [4, 5]
    assert list(puzzles.solve_puzzle(instance))[-1].cost == 6


@pytest.mark.parametrize("seed", range(3))
def test_teammates_trade_goals_and_need_not_pass(seed):
    comb = ["." * 11, *["@.@.@.@.@.@"] * 6]
    instance = in_one_team(on_rows(comb, 30, seed))
    state, search = search_configurations(instance)
    assert state == lacam.FOUND and verdict_on(instance, search.routes()).legal
    assert search.configurations < 100


def test_agents_back_out_of_corridors_to_pass_each_other():
    comb = ["." * 11, *["@.@.@.@.@.@"] * 6]
    for seed in range(5):
        instance = on_rows(comb, 8, seed)
        state, search = search_configurations(instance)
        verdict_on(instance, search.routes())
        assert state == lacam.FOUND
        assert search.configurations < 2000
