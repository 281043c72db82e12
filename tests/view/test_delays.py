import pytest

from mapfasp import build_instance, validate
from mapfasp.validation.validator import validate_plan
from mapfasp.view.delays import Delay, Wait, delays_of
from tests.export.test_adg import random_plan, walked
from tests.tiny_instances import with_rule


def delays(instance, plan):
    return delays_of(instance, plan, validate_plan(instance, plan))


def waits(routes, **settings):
    """Those of the last agent."""
    return delays(*walked(routes, **settings))[len(routes) - 1].waits


def test_an_agent_waits_for_each_that_passes_in_turn():
    routes = [[1, 0, 2], [3, 3, 0, 4], [5, 5, 5, 0, 6]]
    assert waits(routes) == [Wait(0, 1, (0,), "0"), Wait(1, 2, (1,), "0")]


def test_a_wait_long_before_the_meeting_is_for_the_agent_that_it_avoids():
    assert waits([[7, 8, 9, 3, 5], [0, 0, 1, 2, 3, 4]]) == [Wait(0, 1, (0,), "3")]


@pytest.mark.parametrize(("swaps", "blockers"), [(False, (0,)), (True, ())])
def test_an_oncoming_agent_is_in_the_way_unless_swaps_are_allowed(swaps, blockers):
    (wait,) = waits([[0, 1], [1, 1, 0]], default_capacity=2, swaps=swaps)
    assert wait.blockers == blockers


def test_a_parked_agent_fills_a_vertex_but_is_not_waited_for():
    routes = [[0], [1, 0, 2], [3, 3, 0]]
    assert waits(routes, default_capacity=2) == [Wait(0, 1, (1,), "0")]
    assert waits([[4, 0], *routes[1:]], default_capacity=2) == [Wait(0, 1, (1,), "0")]
    assert waits(routes, default_capacity=2, at_goal="vanish") == [Wait(0, 1)]


def test_under_rules_an_earlier_stop_is_not_blamed_on_a_later_meeting():
    instance, plan = walked([[7, 8, 9, 2, 5], [0, 0, 1, 1, 2, 3]])
    assert [wait.blockers for wait in delays(instance, plan)[1].waits] == [(0,), (0,)]
    ruled = with_rule(instance, ":- move(b,_,_,1).")
    assert [wait.blockers for wait in delays(ruled, plan)[1].waits] == [(), (0,)]


def test_the_shortest_path_is_to_the_nearest_goal_and_later_waits_cost_nothing():
    agents = [{"name": "a", "start": [1, 0], "goals": [[0, 0], [4, 0]]}]
    instance = build_instance({"map": {"rows": "....."}, "agents": agents})
    plan = {"a": [(1, 0), (2, 0), (3, 0), (4, 0), (4, 0)]}
    assert delays(instance, plan) == {0: Delay(1, [], [(0, 1)])}
    assert delays(instance, {"a": [(1, 0), (4, 0)]}) == {}


def test_waits_cover_every_step_of_standing_and_a_needless_one_can_be_cut():
    cut = 0
    for seed in range(60):
        instance, plan = random_plan(seed, vertices=5, agents=4, steps=6)
        for index, delay in delays(instance, plan).items():
            name = instance.agents[index].name
            path = plan[name]
            standing = [
                t for t in range(len(path) - 1) if path[t] == path[t + 1] and len(set(path[t:])) > 1
            ]
            assert [t for wait in delay.waits for t in range(wait.start, wait.end)] == standing
            if delay.waits:
                last = delay.waits[-1]
                sooner = path[: last.end - 1] + path[last.end :]
                assert validate(instance, plan | {name: sooner}).legal == (not last.blockers), seed
                cut += not last.blockers
    assert cut > 10
