from itertools import islice

import pytest

from mapfasp import load_instance
from mapfasp.infeasibility.proofs import quick_proof
from mapfasp.planner import incumbents, neighbourhoods
from mapfasp.planner.incumbents import Incumbent, improving_plans
from mapfasp.problem.protocol import Infeasible
from tests.own_backends import ROOT
from tests.planner.helpers import on_rows, verdict_on
from tests.tiny_instances import optimum, random_instance

ROOMS = ["....@....", ".........", "....@....", "@.@@@@.@@", "........."]


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(incumbents, "_LEAST_WORK_TO_STALL", 0)
    monkeypatch.setattr(incumbents, "_WORK_FOR_EACH_REPORT", 2)
    monkeypatch.setattr(incumbents, "_FIRST_WORK_FOR_A_DELAY", 0)
    monkeypatch.setattr(neighbourhoods, "_WORK_IN_A_CALL", 100)


def plans(instance, most=5, seed=0):
    news = islice(improving_plans(instance, seed), 1 + most)
    return [each.routes for each in news if isinstance(each, Incumbent)]


def test_the_news_is_true():
    for seed in range(120):
        instance = random_instance(seed, most_vertices=6)
        if quick_proof(instance):
            continue
        least = optimum(instance)
        bound, *news = islice(improving_plans(instance, seed), 4)
        assert isinstance(news[0], Infeasible if least is None else Incumbent)
        costs = [verdict_on(instance, x.routes).cost for x in news if isinstance(x, Incumbent)]
        assert costs == sorted(costs, reverse=True)
        assert least is None or bound <= least <= costs[-1]


@pytest.mark.parametrize(
    "settings", [{}, {"capacity": 2}, {"at_goal": "vanish"}, {"swaps": True}], ids=str
)
def test_neighbourhoods_improve_on_the_tidied_start(settings):
    instance = on_rows(ROOMS, 18, **settings)
    news = (each for each in improving_plans(instance, 0) if isinstance(each, Incumbent))
    tidied, later = islice((each.routes for each in news if each.is_tidy), 2)
    assert verdict_on(instance, tidied).cost > verdict_on(instance, later).cost


def test_under_the_makespan_it_ends_at_the_bound():
    instance = on_rows(["......"] * 5, 16, objective="makespan")
    bound, *_, last = islice(improving_plans(instance, 0), 20)
    assert (verdict_on(instance, last.routes).cost, last.is_tidy) == (bound, True)


def test_a_seed_fixes_the_plans():
    instance = on_rows(ROOMS, 12)
    assert plans(instance, 3, seed=1) == plans(instance, 3, seed=1) != plans(instance, 3, seed=2)


@pytest.mark.parametrize("rule", ["no_following", "closures", "edge_capacity"])
def test_plans_obey_the_rules(rule):
    instance = load_instance(ROOT / "instances" / "rules" / f"{rule}.yaml")
    assert [verdict_on(instance, routes) for routes in plans(instance, 3)]
