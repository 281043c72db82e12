"""No false bound passes. The plans that show one false come from the exhaustive search.

Certificates are offered without their plans, which would give a false bound away at once.
"""

import collections
import contextlib
import copy
import dataclasses
import functools
import itertools
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mapfasp.backends.exhaustive.joint_search import JointSearch
from mapfasp.backends.sat.conflicts.targets import Targets
from mapfasp.certificates.checker import check
from mapfasp.certificates.cores import Core
from mapfasp.certificates.distances import Distances
from mapfasp.certificates.document import Encounter, Hints, Lemma, Literal
from mapfasp.certificates.encoding import Encoding
from mapfasp.certificates.grounding import RuleRefuter
from mapfasp.certificates.lemmas import holds
from mapfasp.certificates.refutation import SatRefuter
from mapfasp.certificates.usable_rules import UsableRules
from mapfasp.errors import InputError
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent
from mapfasp.problem.plan import trimmed
from mapfasp.relaxation.mutexes.dilemmas import Dilemmas
from tests.certificates.proving import certificate_of, seeds, tiny
from tests.rules.generated import random_case
from tests.rules.helpers import judged
from tests.tiny_instances import line, on_edges, optimum, with_rule

pytestmark = pytest.mark.filterwarnings("ignore::mapfasp.InputWarning")


@functools.cache
def solved():
    """Tiny instances whose proofs have steps, with their optima and certificates."""
    cases = []
    for seed in seeds(75):
        if (best := optimum(instance := tiny(seed))) is not None:
            certificate = certificate_of(instance) | {"paths": None}
            if certificate["cores"] or certificate["lemmas"]:
                cases.append((instance, best, certificate))
    return cases


optimal_routes = functools.cache(lambda instance: JointSearch(instance).run())


def some_plans(instance, rng):
    """An optimal plan, and the same with one and two steps in which everybody waits."""
    routes = optimal_routes(instance)
    for _ in range(3):
        yield [trimmed(route) for route in routes]
        time = rng.randrange(max(map(len, routes)))
        routes = [[*route[: time + 1], *route[time:]] for route in routes]


def true_and_false_literals(distances, routes, rng):
    """Cores on every kind of term. The plan makes each literal of the last one false."""
    charges = [len(route) - 1 + distances.price(route[-1]) for route in routes]
    loads, capacity = (
        collections.Counter(route[-1] for route in routes),
        distances.instance.capacity,
    )
    values = {("agent", agent): charge for agent, charge in enumerate(charges)}
    values |= {("goal", g): p * int(capacity[g] - loads[g]) for g, p in distances.prices.items()}
    first = [Literal(*term, max(0, value + rng.randint(-2, 2))) for term, value in values.items()]
    values["core", 0] = sum(values[kind, number] > level for kind, number, level in first)
    last = [Literal(*term, value) for term, value in values.items()]
    return {0: Core(first, 1), 1: Core(last, 1)}


def encoded(instance, routes, rng):
    """A formula with prices and windows at random, and a clause that the plan makes false."""
    goals = sorted({goal for agent in instance.agents for goal in agent.goals})
    priced = rng.sample(goals, rng.randint(0, min(2, len(goals))) * instance.parks)
    distances = Distances(instance, {goal: rng.randint(1, 3) for goal in priced})
    windows = [range(rng.randint(0, 2), rng.randint(2, 14)) for _ in routes]
    encounters = [
        Encounter(
            {a: distances.least[a] + rng.randint(0, 2) for a in pair}, range(rng.randint(0, 3), 20)
        )
        for pair in [*itertools.combinations(range(len(routes)), 2)] * 4
    ]
    cores = true_and_false_literals(distances, routes, rng)
    encoding = Encoding(distances, cores, [], Hints(windows, encounters))
    clause = list(encoding.cores[1])
    for route, path in zip(routes, encoding.paths.values(), strict=True):
        nodes = set(enumerate(route))
        for time, vertex, at in (
            zip(path.mdd.times, path.mdd.vertices, path.at, strict=True) if path.mdd else ()
        ):
            clause.append(int(-at if (time, vertex) in nodes else at))
    return distances, encoding, clause


def test_every_legal_plan_satisfies_the_formula():
    rng = random.Random(0)
    for instance, _, _ in solved():
        for routes in some_plans(instance, rng):
            _, encoding, clause = encoded(instance, routes, rng)
            assert not SatRefuter(encoding.close()).implies(clause), (instance, routes)


def assert_satisfied_in_part(instance, routes, most, horizon):
    """An agent that costs more than its `most` has no nodes for that, so rules see only a part."""
    core = Core([Literal("agent", *each) for each in enumerate(most)], 1)
    distances, windows = Distances(instance, {}), [range(horizon + 1)] * len(routes)
    encoding, other_costs = Encoding(distances, {0: core}, [], Hints(windows, [])), []
    for route, path in zip(routes, encoding.paths.values(), strict=True):
        other_costs += [path.late(len(route) - 1), -path.late(len(route) - 2)]
    refuter = RuleRefuter(distances, encoding, UsableRules(instance), horizon)
    assert not refuter.implies(other_costs), (instance.rules, routes, most)


def test_every_legal_plan_satisfies_generated_rules_on_any_part_of_it():
    rng, tried = random.Random(0), 0
    for case in map(random_case, seeds(20)):
        legal = (plan for plan in case.plans[:12] if judged(case.instance, plan).legal)
        for plan in itertools.islice(legal, 2):
            routes = [trimmed(route) for route in plan]
            most = [len(route) - 1 + rng.choice([-2, -1, 0, 0, 1]) for route in routes]
            horizon = max(map(len, routes)) + rng.randint(-1, 1)
            assert_satisfied_in_part(case.instance, routes, most, horizon)
            tried += 1
    assert tried > 15


@pytest.mark.parametrize(
    ("is_used", "text"),
    [
        (True, ":- at(A,V,T), at(B,V,T+2), A != B, V = 2."),
        (True, ":- time(T), 2 { move(A,U,1,T) }."),
        (True, "w(a,1). :- time(T), #sum { W,A : at(A,1,T), w(A,W) } > 1."),
        (True, "seen(V,A) :- at(A,V,_). :- agent(A), not seen(1,A)."),
        (True, "{ on(A) } :- agent(A). :- on(A), move(A,_,_,3). :- agent(A), not on(A)."),
        (True, ":- #count { T : at(b,1,T) } < 1."),
        (True, "last(T) :- time(T), not time(T+1). :- last(3)."),
        (False, ":- not at(_,1,0)."),
        (False, ":- at(a,0,T), not at(b,1,T)."),
        (False, ":- not at(A,1,0) : agent(A)."),
        (False, ":- #count { A : at(A,1,0) } < 1."),
        (False, ":- #count { A : at(A,_,0) } = 1."),
        (False, ":- not 1 { at(A,1,0) }."),
        (False, ":- #false : at(A,1,0)."),
        (False, ":- #min { T : at(A,1,T) } > 0."),
        (False, "w(b,-2). :- #sum { W,A : at(A,1,0), w(A,W) } > -1."),
        (False, "p(A) :- at(B,1,0), agent(A). :- agent(A), not p(A)."),
        (False, "p(A) :- at(A,1,0). p(a) :- at(b,1,0). :- agent(A), not p(A)."),
        (False, "p(A) :- at(A,_,0). :- not p(a;b), at(a,0,0)."),
        (False, "p; q. q :- at(_,1,0). :- not q. :- p."),
        (False, "on_one :- at(_,1,0). not not on_one."),
    ],
)
def test_a_rule_is_used_only_if_no_other_agent_can_mend_it(is_used, text):
    instance = with_rule(on_edges(line(0, 2), [(0, 1), (1, 2)]), text)
    routes = [[0, 1], [1, 2]]
    assert judged(instance, routes).legal
    for most in ([1, 0], [0, 1], [1, 1]):
        assert_satisfied_in_part(instance, routes, most, horizon=2)
    assert UsableRules(instance).left_out == (() if is_used else ("test.lp:1",))


@pytest.mark.parametrize("objective", ["sum-of-costs", "makespan"])
def test_the_horizon_cuts_off_no_plan_below_the_bound(objective):
    instance = with_rule(on_edges(line(0, 1), [(0, 1)], objective=objective), ":- not time(3).")
    for bound, proved in ((3, 3), (4, 1)):
        claim = {"lower_bound": bound, "cores": [[["agent", "a", bound - 1]]]}
        assert check(instance, {"format": 1, "objective": objective, **claim}).lower_bound == proved


def test_no_lemma_holds_that_a_plan_contradicts():
    rng = random.Random(0)
    for instance, best, _ in solved():
        distances, size = Distances(instance, {}), instance.graph.size
        for routes in some_plans(instance, rng):
            costs = {agent: len(route) - 1 for agent, route in enumerate(routes)}
            lemmas = []
            for one, other in itertools.permutations(costs, 2):
                due = {one: costs[one], other: costs[other]}
                lemmas.append(Lemma("dilemma", due, times=range(rng.randint(0, 2), best + 2)))
                lemmas.append(Lemma("target", due, owner=one, passer=other))
                lemmas.append(Lemma("target", {one: costs[one]}, owner=one, passer=other))
            visited = [(vertex, time) for route in routes for time, vertex in enumerate(route)]
            nodes = rng.sample(visited, rng.randint(1, len(visited)))
            lemmas.append(Lemma("cut", costs, tolls=dict.fromkeys(nodes, 1)))
            tolls, prices = ({x: rng.randint(0, 2) for x in xs} for xs in (nodes, range(size)))
            lemmas.append(Lemma("tolls", bound=best + 1, tolls=tolls))
            lemmas.append(Lemma("tolls", bound=best + 1, tolls=tolls, prices=prices))
            assert [lemma for lemma in lemmas if holds(distances, lemma)] == [], (instance, routes)


def places_in(value):
    """Each container in a JSON value, with each of its keys."""
    keys = (
        value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    )
    for key in keys:
        yield value, key
        yield from places_in(value[key])


ODD_VALUES = [None, True, -1, 0, 1, 10**8, 10**30, 1.5, "a", "b", "core", "goal", [], {}, [[0, 1]]]


def damage(certificate, rng):
    places = list(places_in(certificate))
    holder, key = rng.choice(places)
    value, way = holder[key], rng.random()
    if type(value) is int and way < 0.8:
        holder[key] += rng.choice([-1, 1, 1, 2])
    elif way < 0.3:
        del holder[key]
    elif way < 0.7 and isinstance(holder, list):
        holder.insert(rng.randint(0, len(holder)), copy.deepcopy(value))
    else:
        other, its_key = rng.choice(places)
        holder[key] = copy.deepcopy(rng.choice([other[its_key], *ODD_VALUES]))


@settings(max_examples=len(seeds(400)))
@given(st.integers(0, 2**32))
def test_no_damage_proves_more_than_the_optimum(seed):
    rng = random.Random(seed)
    instance, best, certificate = rng.choice(solved())
    certificate = copy.deepcopy(certificate)
    if rng.random() < 0.5:
        # One more core, so that the sums come out right and only the search can object.
        agents = rng.sample(instance.agents, rng.randint(1, len(instance.agents)))
        certificate["cores"].append([["agent", a.name, rng.randint(1, best)] for a in agents])
    for _ in range(rng.randint(0, 3)):
        damage(certificate, rng)
    with contextlib.suppress(InputError):
        found = check(instance, certificate | {"lower_bound": best + 1})
        assert found.lower_bound <= best
        assert found.status == "wrong" or found.limit


def easier_than(instance, rng):
    graph, agent = instance.graph, instance.agents[0]
    yield dataclasses.replace(instance, swaps=True)
    yield dataclasses.replace(instance, at_goal="vanish")
    yield dataclasses.replace(instance, own_capacities={}, default_capacity=3)
    wider = {**instance.own_capacities, rng.randrange(graph.size): 3}
    yield dataclasses.replace(instance, own_capacities=wider)
    edges = [*zip(graph.sources, graph.targets, strict=True), rng.sample(range(graph.size), 2)]
    yield dataclasses.replace(instance, graph=Graph.from_edges(range(graph.size), edges))
    freer = Agent.with_goals(agent.name, agent.start, [*agent.goals, rng.randrange(graph.size)])
    yield dataclasses.replace(instance, agents=(freer, *instance.agents[1:]))
    yield dataclasses.replace(instance, agents=instance.agents[:-1])


def test_a_certificate_proves_nothing_false_of_an_easier_instance():
    rng, refused = random.Random(0), 0
    for instance, _, certificate in solved():
        for easier in easier_than(instance, rng):
            found, best = check(easier, certificate), optimum(easier)
            assert found.lower_bound <= best
            assert found.status == "wrong" or certificate["lower_bound"] <= best
            refused += found.status == "wrong"
    assert refused > len(solved())


def test_a_solver_whose_dilemmas_are_too_strong_is_caught(monkeypatch):
    cases, behind, fooled = solved(), Dilemmas.behind, 0

    def too_strong(*arguments):
        for dilemma in behind(*arguments):
            yield dilemma._replace(deadlines=tuple(time + 1 for time in dilemma.deadlines))

    monkeypatch.setattr(Dilemmas, "behind", too_strong)
    for instance, best, _ in cases:
        certificate = certificate_of(instance) | {"paths": None}
        if certificate["lower_bound"] > best:
            fooled += 1
            assert check(instance, certificate).reason.endswith("dilemma, does not hold")
    assert fooled >= 3


def test_a_solver_that_overlooks_a_way_round_is_caught(monkeypatch):
    # a's goal is in b's way, and b has a way round that is 4 steps longer.
    edges = [*line(0, 10), (11, 9), (8, 12), *line(12, 16), (16, 10)]
    instance = on_edges(edges, [(11, 9), (0, 10)])
    assert check(instance, certificate_of(instance, 20)).cost == optimum(instance) == 15
    monkeypatch.setattr(Targets, "_length_without", lambda *_: 30)
    certificate = certificate_of(instance, 20)
    assert certificate["lower_bound"] > 15
    assert check(instance, certificate).reason.endswith("target, does not hold")
