"""What `sat` proves, the checker confirms."""

import collections
import random
from dataclasses import replace

import pytest

import mapfasp
from mapfasp.certificates.checker import check
from mapfasp.generators.instances import Recipe, generate
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance
from mapfasp.resources import MODELS
from mapfasp.rules.analysis.choices.outcomes import choices_of
from mapfasp.settings import DEFAULTS, Settings
from tests.backends.bottlenecks import crossing_streams, two_rooms
from tests.certificates.proving import certificate_of, seeds, tiny
from tests.rules.generated import random_case
from tests.tiny_instances import line, on_edges, random_instance, with_goal_sets, with_rule

pytestmark = pytest.mark.filterwarnings("ignore::mapfasp.InputWarning")


def assert_confirmed(instance, certificate, note=None):
    found = check(instance, certificate)
    assert found.status == ("optimal" if certificate["paths"] else "open"), (note, found)
    assert found.lower_bound == certificate["lower_bound"], (note, found)


def steps_in(certificate):
    yield from (lemma["kind"] for lemma in certificate["lemmas"])
    yield from (literal[0] for core in certificate["cores"] for literal in core)


def through_a_door(seed):
    """Agents leave a room for another. All share some goals there, or each has a few."""
    rng = random.Random(seed)
    graph = Graph.from_grid([[x != 2 or y == 1 for x in range(6)] for y in range(3)])
    here, there = (
        [v for v in range(graph.size) if graph.label(v)[0] in xs] for xs in ((0, 1), (3, 4, 5))
    )
    shared = rng.sample(there, rng.randint(4, 7)) if seed % 2 else None
    agents = [
        Agent.with_goals(f"a{start}", start, shared or rng.sample(there, 4))
        for start in rng.sample(here, 4)
    ]
    return Instance(
        graph,
        tuple(agents),
        own_capacities={v: 2 for v in range(graph.size) if rng.random() < 0.1},
        objective=rng.choice(["sum-of-costs", "sum-of-costs", "makespan"]),
        at_goal=rng.choice(["stay"] * 4 + ["vanish"]),
    )


def with_a_goal_left_vacant(seed):
    """Seed 0 is one of the few on which it pays to leave a goal with a price vacant."""
    return with_goal_sets(random_instance(148 + seed, most_vertices=9, most_agents=5), 148 + seed)


def parked_in_the_way(seed):
    """a's goal is on b's line, which may have a way round."""
    way_round = [(8, 12), *line(12, 16), (16, 10)] * (seed % 2)
    return on_edges([*line(0, 10), (11, 9), *way_round], [(11, 9), (0, 10)])


def test_every_kind_of_instance_and_of_step_is_confirmed():
    used = collections.Counter()
    for make, count in (
        (tiny, 60),
        (through_a_door, 30),
        (crossing_streams, 8),
        (parked_in_the_way, 2),
        (with_a_goal_left_vacant, 1),
    ):
        for seed in seeds(count):
            instance = make(seed)
            certificate = certificate_of(
                instance, most_delay=20 if make in (through_a_door, parked_in_the_way) else 6
            )
            assert_confirmed(instance, certificate, (make.__name__, seed))
            used.update(steps_in(certificate))
    assert set(used) == {"agent", "goal", "core", "dilemma", "target", "cut", "tolls"}


@pytest.mark.parametrize("conflicts", ["lazy", "eager", "callback"])
def test_a_proof_with_restarts_and_mutexes_is_confirmed(conflicts):
    settings = Settings(
        first_call_budget=1, least_shared_nodes=1, window_radius=1, least_target_delay=1
    )
    for seed in seeds(2):
        instance = generate(Recipe("obstacles", width=6, height=6), agents=10, seed=seed)
        assert_confirmed(
            instance, certificate_of(instance, settings=settings, conflicts=conflicts), seed
        )


def test_rules_in_corridors_are_confirmed():
    for seed in seeds(40):
        if (instance := two_rooms(seed)).rules:
            assert_confirmed(instance, certificate_of(instance), seed)


def test_an_interval_in_a_conditional_literal_is_a_disjunction():
    text = ":- time(T), at(B,1,T..T+1) : agent(B)."
    instance = with_rule(on_edges([(0, 1), (1, 2), (1, 3), (1, 4)], [(0, 2), (3, 4)]), text)
    certificate = certificate_of(instance)
    assert certificate["lower_bound"] == 6
    assert_confirmed(instance, certificate)


@pytest.mark.parametrize("at_goal", ["stay", "vanish"])
def test_a_core_may_rest_on_an_agent_that_it_does_not_name(at_goal):
    lanes = replace(on_edges([(0, 1), (2, 3), (3, 4)], [(0, 1), (2, 4)]), at_goal=at_goal)
    instance = with_rule(lanes, ":- _arrival(a,T), _arrival(b,S), T <= S.")
    certificate = {"format": 1, "objective": "sum-of-costs", "lower_bound": 5}
    certificate["cores"] = [[["agent", "a", 2]]]
    certificate["paths"] = {"a": [0, 0, 0, 1], "b": [2, 3, 4]}
    assert check(instance, certificate).status == "optimal"
    easier = with_rule(lanes, ":- _arrival(a,T), _arrival(b,S), T < S.")
    found = check(easier, certificate)
    assert (found.status, found.lower_bound) == ("wrong", 3)


def test_under_choices_the_bound_without_rules_is_certified():
    instance = mapfasp.load_instance(MODELS.parent / "instances/rules/pickup_and_delivery.yaml")
    result = mapfasp.solve(instance, certificate=True, time_limit=600)
    found = check(instance, result.certificate)
    bare = mapfasp.solve(replace(instance, rules=(), facts=None), time_limit=600)
    assert (found.status, found.lower_bound) == ("open", bare.cost)
    assert 0 < bare.cost < result.cost


def test_generated_rules_are_confirmed_or_named():
    statuses = collections.Counter()
    for seed in seeds(25):
        instance = random_case(seed).instance
        found = check(instance, certificate := certificate_of(instance, most_delay=4))
        assert found.status != "wrong", (seed, found)
        # A search over choices writes no cores.
        has_choices = choices_of(instance, DEFAULTS) is not None
        if certificate["paths"] and not (found.rules_left_out or has_choices):
            assert found.status == "optimal", (seed, found)
        statuses[found.status] += 1
    assert statuses["optimal"] >= 10 and statuses["open"] > 0


@pytest.mark.parametrize("rule", sorted(path.stem for path in (MODELS / "rules").glob("*.lp")))
def test_the_examples_of_the_built_in_rules(rule):
    instance = mapfasp.load_instance(MODELS.parent / "instances" / "rules" / f"{rule}.yaml")
    found = check(instance, certificate_of(instance, most_delay=100))
    if rule == "precedence":
        assert found.status == "open"
        assert found.lower_bound < found.cost
        assert found.rules_left_out == ("precedence:10",)
    elif rule == "pickup_and_delivery":
        assert (found.status, found.rules_left_out) == ("open", ())
    else:
        assert (found.status, found.rules_left_out) == ("optimal", ())
