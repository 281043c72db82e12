"""Counters without a cap get a state graph, and what only looks like one keeps its meaning."""

import pytest

from mapfasp.search.space import SearchSpace
from tests.rules.analysis.test_relaxations import GRID, is_legal, plans, walks, ways
from tests.tiny_instances import with_rule

KEPT = "n(A,0,0) :- agent(A). n(A,N,T) :- n(A,N,T-1), _stays(A,T). "
RAISED = KEPT + "n(A,N+1,T) :- n(A,N,T-1), move(A,_,_,T). "
ON_GOAL = "goal(A,V), move(A,_,V,T)"

COUNTERS = [
    RAISED + f":- n(A,N,T), {ON_GOAL}, N < 4.",
    RAISED + ":- n(A,N,T), _stays(A,T), at(A,(1,_),T), N \\ 3 = 1.",
    RAISED + ":- agent(A), not n(A,4,_).",
    RAISED + f"bad(a,2;b,4). copy(A,N+1,T) :- n(A,N,T-1), {ON_GOAL}. :- copy(A,N,_), bad(A,N).",
    KEPT + f"n(A,M,T) :- n(A,N,T-1), move(A,_,_,T), M = N+2. :- n(A,4,T), {ON_GOAL}.",
    KEPT + f"n(A,N,T) :- n(A,N-1,T-1), move(A,_,_,T). :- n(A,N,T), {ON_GOAL}, N < 3.",
]
NO_COUNTERS = [
    RAISED + ":- n(A,N,T), n(A,N,T+2), move(A,_,_,T+3).",
    RAISED + ":- agent(A), #count{ N : n(A,N,_) } = 5.",
    KEPT + "n(A,N+X-1,T) :- n(A,N,T-1), move(A,_,(X,_),T). :- n(A,N,T), N = 1, T > 3.",
]


@pytest.mark.parametrize("text", COUNTERS)
def test_a_counter_gets_a_state_graph_that_allows_just_the_legal_paths(text):
    instance = with_rule(GRID, text)
    space = SearchSpace(instance)
    assert ways(space) == {"state graph"}
    for routes in plans(text, 25):
        allowed = all(walks(space, agent, route) for agent, route in enumerate(routes))
        assert allowed == is_legal(instance, routes), routes


@pytest.mark.parametrize("text", NO_COUNTERS)
def test_a_number_that_is_read_in_another_way_gets_no_cap(text):
    analysis = SearchSpace(with_rule(GRID, text)).analysis
    assert not analysis.in_states and not analysis.mismatches
