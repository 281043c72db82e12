"""The two searches that can say `infeasible` or `optimal`, against the exhaustive backend."""

from functools import cache

from mapfasp.infeasibility.proofs import quick_proof
from mapfasp.planner import lacam, puzzles
from mapfasp.planner.terrain import terrain_of
from mapfasp.problem.protocol import Infeasible, Optimum
from mapfasp.search.distances import Distances
from tests.planner.helpers import on_rows, verdict_on
from tests.tiny_instances import line, on_edges, optimum, random_instance


@cache
def cases():
    instances = (random_instance(seed, most_vertices=6) for seed in range(700))
    return [(each, optimum(each)) for each in instances if quick_proof(each) is None]


def search_configurations(instance, seed=0):
    search = lacam.ConfigurationSearch(terrain_of(instance, Distances(instance)), seed)
    while (state := search.advance()) == lacam.SEARCHING:
        pass
    return state, search


def test_the_cases_have_every_feature_with_and_without_a_plan():
    for feature in (
        lambda each: each.own_capacities,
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


def test_the_joint_search_finds_the_optimum_or_that_there_is_none(monkeypatch):
    monkeypatch.setattr(puzzles, "_MOVES_IN_A_CALL", 20)
    for seed, (instance, cost) in enumerate(cases()):
        *bounds, answer = puzzles.solve_puzzle(instance)
        assert bounds == sorted(bounds)
        if cost is None:
            assert isinstance(answer, Infeasible), seed
        else:
            assert answer.cost == verdict_on(instance, answer.routes).cost == cost, seed
            assert max(bounds, default=0) <= cost


def test_a_search_that_runs_out_of_room_claims_nothing(monkeypatch):
    deadlock = on_edges(line(0, 12), [(0, 12), (12, 0), (5, 6)])
    monkeypatch.setattr(lacam, "_MOST_BYTES", 1000)
    monkeypatch.setattr(puzzles, "_MOST_NODES", 31)
    assert search_configurations(deadlock)[0] == lacam.OUT_OF_ROOM
    assert not any(isinstance(x, Optimum | Infeasible) for x in puzzles.solve_puzzle(deadlock))


def test_agents_back_out_of_corridors_to_pass_each_other():
    comb = ["." * 11, *["@.@.@.@.@.@"] * 6]
    for seed in range(5):
        instance = on_rows(comb, 8, seed)
        state, search = search_configurations(instance)
        verdict_on(instance, search.routes())
        assert state == lacam.FOUND
        assert search.configurations < 2000
