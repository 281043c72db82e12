import dataclasses
import math
import time
from itertools import islice

import pytest

from mapfasp import load_instance
from mapfasp.infeasibility.proofs import quick_proof
from mapfasp.planner.incumbents import Incumbent, improving_plans
from mapfasp.problem.instance import Agent
from mapfasp.problem.protocol import Infeasible
from mapfasp.settings import Settings
from tests.own_backends import ROOT
from tests.planner.helpers import in_one_team, on_rows, verdict_on
from tests.tiny_instances import line, on_edges, optimum, random_instance, with_goal_sets, with_rule

RULE_EXAMPLES = sorted((ROOT / "instances" / "rules").glob("*.yaml"))
ROOMS = ["....@....", ".........", "....@....", "@.@@@@.@@", "........."]

IMPATIENT = Settings(
    work_for_each_report=2,
    first_work_for_a_delay=0,
    least_work_to_stall=0,
    work_in_a_call=100,
    least_work_in_a_turn=100,
)


def news_of(instance, seed, deadline=math.inf, analysis=True):
    settings = dataclasses.replace(IMPATIENT, enabled=analysis)
    return improving_plans(instance, seed, deadline, settings)


def plans(instance, most=5, seed=0):
    news = islice(news_of(instance, seed, time.monotonic() + 60), 1 + most)
    return [each.routes for each in news if isinstance(each, Incumbent)]


def test_the_news_is_true():
    solvable = []
    for seed in range(240):
        instance = random_instance(seed, most_vertices=6)
        if seed >= 120:
            instance = with_goal_sets(instance, seed)
        if quick_proof(instance):
            continue
        least = optimum(instance)
        bound, *news = islice(news_of(instance, seed), 4)
        assert isinstance(news[0], Infeasible if least is None else Incumbent)
        costs = [verdict_on(instance, x.routes).cost for x in news if isinstance(x, Incumbent)]
        assert costs == sorted(costs, reverse=True)
        assert least is None or bound <= least <= costs[-1]
        solvable.append(least is not None)
    assert solvable.count(True) >= 100 and solvable.count(False) >= 3


@pytest.mark.parametrize(
    "settings", [{}, {"capacity": 2}, {"at_goal": "vanish"}, {"swaps": True}], ids=str
)
def test_neighbourhoods_improve_on_the_tidied_start(settings):
    instance = on_rows(ROOMS, 18, **settings)
    news = (each for each in news_of(instance, 0) if isinstance(each, Incumbent))
    tidied, later = islice((each.routes for each in news if each.is_tidy), 2)
    assert verdict_on(instance, tidied).cost > verdict_on(instance, later).cost


def test_under_the_makespan_it_ends_at_the_bound():
    instance = on_rows(["......"] * 5, 16, objective="makespan")
    bound, *_, last = islice(news_of(instance, 0), 20)
    assert (verdict_on(instance, last.routes).cost, last.is_tidy) == (bound, True)


def test_a_seed_fixes_the_plans():
    instance = on_rows(ROOMS, 12)
    assert plans(instance, 3, seed=1) == plans(instance, 3, seed=1) != plans(instance, 3, seed=2)


@pytest.mark.parametrize("file", RULE_EXAMPLES, ids=lambda file: file.stem)
def test_every_example_with_rules_gets_legal_plans(file):
    instance = load_instance(file)
    assert [verdict_on(instance, routes) for routes in plans(instance, 3)]


@pytest.mark.parametrize("file", RULE_EXAMPLES, ids=lambda file: file.stem)
def test_so_it_does_if_the_agents_share_their_goals(file):
    instance = in_one_team(load_instance(file))
    assert [verdict_on(instance, routes) for routes in plans(instance, 3)]


def test_neighbourhoods_leave_the_assignment_where_that_pays():
    # Six agents in a hall. The near exit lets one out in a step, and the far one is next to it.
    hall = on_edges([(0, 1), (0, 2), (2, 3)], [(0, 1)] * 6, own_capacities={0: 6}, at_goal="vanish")
    agents = tuple(Agent.with_goals(agent.name, 0, [1, 3]) for agent in hall.agents)
    hall = dataclasses.replace(hall, agents=agents)
    assert verdict_on(hall, plans(hall)[-1]).cost == optimum(hall) == 15


@pytest.mark.parametrize("analysis", [True, False])
@pytest.mark.parametrize(
    "rule",
    [
        ":- at(a,1,_).",
        ":- at(a,V,T), at(b,U,T), edge(U,V), T > 0.",
        ":- time(T), not time(T+1), at(a,1,T), at(b,0,T).",
    ],
)
def test_repair_finds_another_goal(rule, analysis):
    instance = with_rule(on_edges(line(0, 5), [(2, 1), (0, 0)]), rule)
    agents = Agent.with_goals("a", 2, [1, 5]), instance.agents[1]
    instance = dataclasses.replace(instance, agents=agents)
    _, first = islice(news_of(instance, 0, time.monotonic() + 60, analysis), 2)
    assert verdict_on(instance, first.routes).cost >= 3


@pytest.mark.parametrize("analysis", [True, False])
def test_an_agent_waits_for_what_a_rule_requires_of_another(analysis):
    rule = """
        been(T) :- at(b,9,T).  been(T+1) :- been(T), time(T+1).
        :- at(a,1,T), not been(T).
    """
    instance = with_rule(on_edges([(0, 1), *line(2, 9)], [(0, 1), (2, 9)]), rule)
    _, first = islice(news_of(instance, 0, analysis=analysis), 2)
    assert verdict_on(instance, first.routes).cost >= 14


@pytest.mark.parametrize(
    ("rule", "cost"),
    [
        (":- not at(a,0,_).", 6),
        (":- move(A,_,_,T), move(A,_,_,T+1).", 3),
        (":- move(A,_,_,T), T \\ 3 != 0.", 6),
        (":- at(A,3,T), T < 40.", 41),
    ],
)
def test_one_agent_takes_its_best_path_under_a_rule(rule, cost):
    instance = with_rule(on_edges(line(0, 4), [(2, 4)]), rule)
    assert verdict_on(instance, plans(instance, 1)[0]).cost == cost
