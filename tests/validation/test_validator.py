import itertools
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance
from mapfasp.validation.validator import validate_plan

LINE = Graph.from_grid([[True] * 4, [False, True, False, False]])


def judge(paths, graph=LINE, **settings):
    agents = tuple(Agent(n, graph.find(p[0]), graph.find(p[-1])) for n, p in paths.items())
    return validate_plan(Instance(graph, agents, **settings), paths)


def row(*xs):
    return [(x, 0) for x in xs]


def facts(verdict):
    return [(v.kind, v.agents, v.vertices, v.times) for v in verdict.violations]


def test_costs_are_last_arrivals():
    paths = {"a": row(0, 1, 0, 0, 0), "b": row(3, 3, 3, 2)}
    verdict = judge(paths)
    assert (verdict.legal, verdict.cost, verdict.sum_of_costs, verdict.makespan) == (True, 5, 5, 3)
    assert judge(paths, objective="makespan").cost == 3


def test_no_agents_is_a_legal_plan():
    assert judge({}).legal


def test_following_is_legal():
    assert judge({"a": row(0, 1, 2), "b": row(1, 2, 3)}).legal


def test_a_parked_agent_takes_a_place_unless_it_vanishes():
    paths = {"a": row(0, 1, 2, 3), "b": row(2)}
    assert facts(judge(paths)) == [("capacity", ("a", "b"), ((2, 0),), (2,))]
    assert judge(paths, default_capacity=2).legal
    assert judge(paths, at_goal="vanish").legal


def test_a_vanishing_agent_is_there_at_its_arrival():
    assert not judge({"a": row(0, 1), "b": row(2, 1, 0)}, at_goal="vanish").legal


def test_a_swap_is_illegal_whatever_the_capacity():
    paths = {"a": row(0, 1), "b": row(1, 0)}
    verdict = judge(paths, default_capacity=9)
    assert facts(verdict) == [("swap", ("a", "b"), ((0, 0), (1, 0)), (0, 1))]
    assert judge(paths, swaps=True).legal


def test_a_one_way_edge_is_not_crossed_backwards():
    graph = Graph.from_edges(["hall", "Room 2"], [(0, 1)])
    assert judge({"a": ["hall", "Room 2"]}, graph).legal
    (violation,) = judge({"a": ["Room 2", "hall"]}, graph).violations
    assert violation.message == (
        "agent a goes from Room 2 to hall between times 0 and 1, but there is no such edge"
    )


@pytest.mark.parametrize(
    ("plan", "kinds"),
    [
        ({"a": [[0, 0], [1, 0], [2, 0]]}, []),
        ({}, ["agents"]),
        ({"a": []}, ["agents"]),
        ({"a": row(0, 1, 2), "z": row(3)}, ["agents"]),
        ({"a": row(1, 2)}, ["start"]),
        ({"a": row(0, 1)}, ["goal"]),
        ({"a": row(0, 2)}, ["move"]),
        ({"a": [(0, 0), (0, 1), (1, 1), (1, 0), (2, 0)]}, ["vertex"]),
        ({"a": [(0, 0), "hall", (-1, 0), (2, 0)]}, ["vertex", "vertex"]),
    ],
)
def test_malformed_plans(plan, kinds):
    verdict = validate_plan(Instance(LINE, (Agent("a", 0, 2),)), plan)
    assert [violation.kind for violation in verdict.violations] == kinds


@given(
    st.lists(st.lists(st.integers(0, 3), min_size=1, max_size=5), min_size=1, max_size=4),
    st.integers(1, 2),
    st.sampled_from(["stay", "vanish"]),
)
def test_conflicts_match_the_definition(walks, capacity, at_goal):
    graph = Graph.from_edges(range(4), list(itertools.permutations(range(4), 2)))
    paths = {f"a{index}": walk for index, walk in enumerate(walks)}
    kinds = {
        v.kind for v in judge(paths, graph, default_capacity=capacity, at_goal=at_goal).violations
    }
    crowded, crossings = Counter(), set()
    for walk in walks:
        arrival = max((t for t in range(1, len(walk)) if walk[t] != walk[t - 1]), default=0)
        for time in range(5 if at_goal == "stay" else arrival + 1):
            crowded[walk[min(time, arrival)], time] += 1
        crossings |= {(u, v, t) for t, (u, v) in enumerate(itertools.pairwise(walk)) if u != v}
    assert ("capacity" in kinds) == (max(crowded.values()) > capacity)
    assert ("swap" in kinds) == any((v, u, t) in crossings for u, v, t in crossings)
