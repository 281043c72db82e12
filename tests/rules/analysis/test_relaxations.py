"""State graphs and patterns against the validator, on enumerated plans."""

import dataclasses
import pickle
import random
from itertools import islice

import pytest

from mapfasp import build_instance
from mapfasp.backends.exhaustive.enumeration import PlanLister
from mapfasp.generators.tiny.instances import Shape, random_instance
from mapfasp.problem.plan import labelled, objective_value, trimmed
from mapfasp.rules.language.overflow import SumOverflow
from mapfasp.search.distances import Distances
from mapfasp.search.space import SearchSpace
from mapfasp.validation.rules import broken_rules
from tests.in_process import optimum
from tests.rules.wordings import ABOUT_ONE_AGENT, BETWEEN_AGENTS, TYING_AGENTS, WITH_TIMES_AS_VALUES
from tests.tiny_instances import with_rule

GRID = build_instance(
    {
        "map": {"rows": "...\n..."},
        "agents": [
            {"name": "a", "start": [0, 0], "goal": [2, 0]},
            {"name": "b", "start": [2, 1], "goal": [0, 1]},
        ],
    }
)


def random_route(rng, agent):
    route = [agent.start]
    while route[-1] != agent.goal or rng.random() < 0.3:
        route.append(rng.choice([route[-1], *GRID.graph.successors(route[-1])]))
        if len(route) > 9:
            route = [agent.start]
    return trimmed(route)


def plans(seed, count):
    rng = random.Random(seed)
    return [[random_route(rng, agent) for agent in GRID.agents] for _ in range(count)]


def is_legal(instance, routes):
    return not broken_rules(instance, list(labelled(instance, routes).values()))


def walks(space, agent, route):
    ends = space.distances.agent_graphs[agent].ends
    states = space.distances.states_of(agent, route) if ends else []
    return len(states) == len(route) and states[-1] in ends


def ways(space):
    return {handling.way for handling in space.analysis.handlings()}


@pytest.fixture(params=["stay", "vanish"])
def ruled(request):
    return lambda text: dataclasses.replace(with_rule(GRID, text), at_goal=request.param)


@pytest.mark.parametrize("text", ABOUT_ONE_AGENT)
def test_a_state_graph_keeps_every_legal_path_and_drops_others(ruled, text):
    instance = ruled(text)
    space = SearchSpace(instance)
    assert ways(space) == {"state graph"}
    dropped = 0
    for routes in plans(text, 60):
        if not all(walks(space, agent, route) for agent, route in enumerate(routes)):
            assert not is_legal(instance, routes), routes
            dropped += 1
    # A parked agent can wait for as long as a rule about the plan's end needs.
    assert dropped or "time(T+3)" in text or "not at(a,V,4)" in text


@pytest.mark.parametrize("text", BETWEEN_AGENTS)
def test_patterns_clash_exactly_in_illegal_plans(ruled, text):
    instance = ruled(text)
    space = SearchSpace(instance)
    assert ways(space) == {"pattern"}
    for routes in plans(text, 25):
        usage = space.usage()
        for agent, route in enumerate(routes):
            usage.add(agent, route)
        assert bool(usage.conflicts([0, 1])) != is_legal(instance, routes), routes


@pytest.mark.parametrize(
    "text", ABOUT_ONE_AGENT[::3] + BETWEEN_AGENTS + TYING_AGENTS + WITH_TIMES_AS_VALUES
)
def test_the_main_backends_find_the_optimum_of_the_reference(ruled, text):
    instance = ruled(text)
    expected = optimum(instance, "mdd-sat", 6)
    for backend in ("sat", "clingo", "cpsat"):
        assert optimum(instance, backend, 6) == expected, backend
    assert optimum(instance, "sat", 6, analysis="off") == expected


def lost_and_dropped(number):
    """Of some plans under generated rules: legal ones that the analysis rejects, and others."""
    instance = random_instance(Shape(generated_rules=True), 7, number)
    lister, lost, dropped = PlanLister(instance), [], 0
    try:
        space = SearchSpace(instance)
        least = objective_value(instance, Distances(instance).shortest)
        for routes in (
            r for cost in range(least, least + 6) for r in islice(lister.plans(cost), 0, 40, 5)
        ):
            usage = space.usage()
            for agent, route in enumerate(routes if usage else ()):
                usage.add(agent, route)
            clashes = usage and usage.conflicts(range(len(routes)))
            if clashes or not all(walks(space, *each) for each in enumerate(routes)):
                dropped += 1
                lost += [routes] * is_legal(instance, routes)
    except SumOverflow:
        pass
    return lost, dropped


@pytest.mark.filterwarnings("ignore::mapfasp.errors.InputWarning")
@pytest.mark.parametrize("batch", range(4))
def test_no_legal_plan_is_lost_under_generated_rules(batch):
    found = [lost_and_dropped(number) for number in range(batch * 30, batch * 30 + 30)]
    assert [lost for lost, _ in found if lost] == []
    assert sum(dropped > 0 for _, dropped in found) >= 5


def test_an_analysis_can_be_handed_to_another_process():
    instance = with_rule(GRID, ":- not at(a,(1,1),_). :- at(B,V,T-1), move(A,_,V,T), A != B.")
    first = SearchSpace(instance)
    second = SearchSpace(instance, known=pickle.loads(pickle.dumps(first.analysis.shortcuts())))
    assert second.distances.shortest == first.distances.shortest == [4, 2]
    assert second.analysis.handlings() == first.analysis.handlings()
    usage = second.usage()
    for agent, route in enumerate([[0, 3, 4, 1, 2], [5, 4, 3]]):
        usage.add(agent, route)
    assert usage.conflicts([0, 1])
