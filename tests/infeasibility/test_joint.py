"""The joint states of a group lose no legal plan."""

import random
from dataclasses import replace
from itertools import combinations

import pytest

from mapfasp.errors import InputError
from mapfasp.generators.tiny.rule_text.templated import templated_rules
from mapfasp.generators.tiny.rules import with_random_rules
from mapfasp.infeasibility.proofs import slow_proof
from mapfasp.infeasibility.proofs.budget import Budget
from mapfasp.infeasibility.proofs.groups.outline import regions
from mapfasp.infeasibility.proofs.groups.search import GroupSearch
from mapfasp.problem.instance import Agent
from mapfasp.problem.plan import labelled, trimmed
from mapfasp.rules.analysis.choices.outcomes import choices_of
from mapfasp.rules.analysis.ways import RuleAnalysis
from mapfasp.settings import DEFAULTS
from mapfasp.validation.validator import validate_plan
from tests.infeasibility.test_rules import random_rule
from tests.tiny_instances import line, on_edges, optimum, random_instance, with_rule

pytestmark = pytest.mark.filterwarnings("ignore::mapfasp.errors.InputWarning")


def is_legal(instance, routes):
    try:
        return validate_plan(instance, labelled(instance, routes)).legal
    except InputError:
        return False


def strolls(rng, instance, longest):
    """The instance with goals where random walks end, and those walks, which do not collide."""
    while True:
        routes = [[agent.start] for agent in instance.agents]
        for route in routes:
            for _ in range(rng.randint(0, longest)):
                route.append(rng.choice([route[-1], *instance.graph.successors(route[-1])]))
        agents = (
            Agent.with_goals(agent.name, route[0], [route[-1], *[agent.goal] * rng.randint(0, 1)])
            for agent, route in zip(instance.agents, routes, strict=True)
        )
        walked, routes = replace(instance, agents=tuple(agents)), list(map(trimmed, routes))
        if is_legal(walked, routes):
            return walked, routes


def legal_plan_under_rules(seed, kind):
    rng = random.Random(seed)
    plain = random_instance(seed, most_vertices=rng.choice([5, 8]), most_agents=3)
    instance, routes = strolls(rng, plain, 3 if kind == "generated" else 7)
    for _ in range(4):
        if kind == "built-in":
            ruled = with_random_rules(rng, instance)
        elif kind == "generated":
            ruled = with_rule(instance, templated_rules(rng, instance, optimum(instance)))
        else:
            ruled = with_rule(instance, random_rule(rng, instance.graph.size))
        if ruled.programs and is_legal(ruled, routes):
            return ruled, routes
    return None


def follows(analysis, group, routes, outline):
    """Whether the search of this group takes the plan's own steps, and may end with them."""
    search = GroupSearch(analysis, group, Budget(10**9), outline)
    if outline:
        read = {v for each in search._monitors for own in each.reads.values() for v in own}
        routes = [regions(analysis.instance.graph, read)[route].tolist() for route in routes]
    padded = max(map(len, routes)) if analysis.instance.parks else 0
    paths = [[-1, *routes[a], *routes[a][-1:] * (padded - len(routes[a]))] for a in group]
    states = {search.first}
    for time in range(max(map(len, routes))):
        taken = tuple(tuple(path[time : time + 2]) if path[time + 1 :] else None for path in paths)
        states = {state for state, (_, steps) in search.successors(list(states)) if steps == taken}
    return any(search.may_end(state, (state, taken)) for state in states)


def check(seed, kind):
    """How many groups followed a legal plan."""
    if (found := legal_plan_under_rules(seed, kind)) is None:
        return 0
    instance, routes = found
    analysis, agents = RuleAnalysis(instance), range(len(routes))
    groups = [group for size in agents for group in combinations(agents, size + 1)]
    for group in groups:
        for outline in (False, True):
            assert follows(analysis, group, routes, outline), (seed, kind, group, outline)
    if choices := choices_of(instance, DEFAULTS):
        assert any(is_legal(choices.settled(each), routes) for each in choices.outcomes()), (
            seed,
            kind,
        )
    assert slow_proof(instance, 4) is None, (seed, kind)
    return len(groups)


@pytest.mark.parametrize(("kind", "seeds"), [("built-in", 12), ("generated", 6), ("shared", 30)])
def test_every_group_can_follow_a_legal_plan(kind, seeds):
    assert sum(check(seed, kind) for seed in range(seeds)) > seeds


@pytest.mark.parametrize(
    "rule",
    [
        "seen :- at(_,3,_). :- not seen.",
        ":- at(a,1,T), not at(_,3,T).",
        ":- move(a,_,_,T), #count { A : move(A,_,_,T) } < 2.",
        ":- not time(5). :- move(a,_,_,T), T > 1.",
    ],
)
def test_an_agent_is_not_blamed_for_what_another_can_mend(rule):
    instance = with_rule(on_edges([(0, 1), *line(2, 4)], [(0, 1), (2, 3)]), rule)
    assert GroupSearch(RuleAnalysis(instance), [0], Budget(10**6)).run()


def test_a_search_that_runs_out_of_effort_proves_nothing():
    instance = with_rule(on_edges(line(0, 30), [(0, 30), (30, 0)]), ":- at(a,0,1).")
    assert GroupSearch(RuleAnalysis(instance), [0, 1], Budget(10**7)).run() is False
    for steps in range(0, 3000, 97):
        assert GroupSearch(RuleAnalysis(instance), [0, 1], Budget(steps)).run() is None
