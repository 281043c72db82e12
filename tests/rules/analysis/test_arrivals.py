"""Limits on arrivals: what they deny, what that saves, and the check on them."""

from dataclasses import replace

import pytest

from mapfasp import build_instance
from mapfasp.infeasibility.proofs import first_proof
from mapfasp.planner.incumbents import Incumbent, improving_plans
from mapfasp.rules.analysis.arrivals import construction
from mapfasp.search.space import SearchSpace
from mapfasp.settings import MODES
from tests.in_process import optimum
from tests.rules.analysis.test_relaxations import GRID, is_legal, plans, ways
from tests.rules.analysis.test_rule_check import solved
from tests.rules.helpers import judged
from tests.tiny_instances import with_rule

WINDOWS = [
    "from(a,4). from(b,5). :- from(A,F), _arrival(A,T), T < F.",
    "from(a,4). :- from(A,F), not _en_route(A,F-1).",
    "slot(a,1,1;a,4,5;b,3,4). ok(A) :- slot(A,F,L), _arrival(A,T), F <= T <= L. "
    ":- agent(A), not ok(A).",
    ":- _arrival(A,T), T \\ 3 != 1.",
    "end(A,T) :- agent(A), T = #max{ 0; S : move(A,_,_,S) }. :- end(b,T), T < 5.",
    "later(A,T) :- move(A,_,_,S), time(T), S > T. :- move(A,_,_,T), not later(A,T), T < 4.",
]
APART = [
    ":- _arrival(A,T), _arrival(B,S), A != B, |T-S| < 3.",
    ":- _arrival(A,T), _arrival(B,T), A != B.",
    ":- _arrival(a,T), _arrival(b,S), T < S+2.",
    ":- _arrival(a,S), _arrival(b,T), S != T+1.",
    ":- _arrival(a,T), not _en_route(b,T).",
    ":- time(T), #count{ A : _arrival(A,S), T <= S, S < T+2 } > 1.",
]


def obeys(limits, routes):
    times = [len(route) - 1 for route in routes]
    return all(limits.next_free(agent, time, times) == time for agent, time in enumerate(times))


def lanes(count, length, text):
    """Agents that never meet, and that would all arrive at the same time."""
    agents = [{"start": [0, y], "goal": [length, y]} for y in range(count)]
    scene = {"map": {"dimensions": [length + 1, count]}, "agents": agents}
    return with_rule(build_instance(scene), text)


@pytest.mark.parametrize("text", WINDOWS + APART)
def test_the_limits_deny_just_the_illegal_plans(text):
    instance = with_rule(GRID, text)
    space = SearchSpace(instance, MODES["late"])
    assert ways(space) == {"arrival times"}
    for routes in plans(text, 25):
        assert obeys(space.arrival_limits, routes) == is_legal(instance, routes), routes


@pytest.mark.parametrize("text", WINDOWS + APART)
def test_the_optimum_is_that_of_the_plain_encoding(text):
    others = {"at_goal": "vanish", "objective": "makespan"}
    for settings, backend in (({}, "sat"), (others, "sat"), ({}, "clingo")):
        instance = replace(with_rule(GRID, text), **settings)
        expected = optimum(instance, "clingo", 8, shortcuts="off")
        assert optimum(instance, backend, 8, analysis="late") == expected is not None


@pytest.mark.parametrize(
    "text",
    [
        ":- _arrival(A,T), at(A,(1,0),T-1).",
        ":- _arrival(A,T), _arrival(B,S), A != B, T + S < 9.",
        ":- N = #max{ S : move(a,_,_,S) }, _arrival(N,T), T < 4.",
        ":- N = #max{ S : move(a,_,_,S) }, #count{ A : agent(A) } >= N.",
        "ok(A) :- goal(A,V), at(A,V,T), T > 3. :- agent(A), not ok(A).",
    ],
)
def test_what_reads_more_than_arrivals_gets_no_limit(text):
    assert SearchSpace(with_rule(GRID, text)).arrival_limits is None


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        (":- _arrival(A,T), T < 700.", 12 * 700),
        (":- _arrival(A,T), _arrival(B,S), A != B, |T-S| < 3.", sum(range(5, 41, 3))),
        (":- time(T), #count{ A : _arrival(A,S), T-2 < S, S <= T } > 4.", 4 * (5 + 7 + 9)),
    ],
)
def test_the_first_bound_is_the_optimum_and_the_planner_meets_it(text, cost):
    instance = lanes(12, 5, text)
    space = SearchSpace(instance)
    assert not any(space.analysis.agent_graphs)
    assert space.lower_bound() == optimum(instance, "sat", cost) == cost
    *_, last = (each for each in improving_plans(instance, 0) if isinstance(each, Incumbent))
    assert (verdict := judged(instance, last.routes)).legal and verdict.cost == cost


def test_a_window_that_closes_too_soon_is_a_proof():
    instance = lanes(2, 30, ":- _arrival(A,T), T > 20.")
    assert "even alone" in SearchSpace(instance).lone_failure().reason
    assert first_proof(instance, ["states"]).agents == (0,)


@pytest.mark.parametrize("text", [WINDOWS[0], APART[0]])
def test_the_check_catches_limits_that_reach_a_step_too_far(text, monkeypatch):
    instance, tried = with_rule(GRID, text), construction._tried
    right, _ = solved(instance, "sat", analysis="late")

    def too_far(*arguments):
        return [(*row[:-1], row[-1] + step) for row in tried(*arguments) for step in (-1, 0, 1)]

    monkeypatch.setattr(construction, "_tried", too_far)
    assert solved(instance, "sat", analysis="unchecked")[0] != right
    cost, evidence = solved(instance, "sat", analysis="late")
    assert cost == right and evidence.stats["mismatches"]
