import json
import random
from collections import Counter
from dataclasses import replace
from itertools import combinations, pairwise

import pytest

from mapfasp import build_instance, load_instance, solve
from mapfasp.cli.main import main
from mapfasp.export.adg.rules import KEPT, unkept_rules
from mapfasp.export.adg.writing import format_adg
from mapfasp.rules.language.loading import builtin_names, load_rule
from mapfasp.validation.validator import validate_plan
from tests.export.simulator import Fleet
from tests.own_backends import ROOT
from tests.rules.helpers import BAY, ruled
from tests.tiny_instances import on_edges


def walked(routes, **settings):
    """The instance that these routes solve, and their plan."""
    edges = {tuple(sorted(step)) for route in routes for step in pairwise(route)}
    trips = [(route[0], route[-1]) for route in routes]
    instance = on_edges([(u, v) for u, v in edges if u != v], trips, **settings)
    plan = {agent.name: route for agent, route in zip(instance.agents, routes, strict=True)}
    assert validate_plan(instance, plan).legal
    return instance, plan


def random_plan(seed, vertices, agents, steps):
    """Crowded random walks on a complete graph, which are rich in rotations and wide vertices."""
    rng = random.Random(seed)
    capacity = [rng.choice(rng.choice([[1], [1, 2], [2, 3]])) for _ in range(vertices)]
    swaps, vanish = rng.random() < 0.3, rng.random() < 0.3
    places = [v for v in range(vertices) for _ in range(capacity[v])]
    routes = [[v] for v in rng.sample(places, min(agents, len(places) - rng.randint(0, 1)))]
    present = routes
    for _ in range(steps):
        if vanish:
            present = [r for r in present if r[-2:] == r[-1:] * 2 or rng.random() < 0.85]
        for _ in range(100):
            targets = rng.sample(places, len(present))
            moves = {(r[-1], v) for r, v in zip(present, targets, strict=True) if r[-1] != v}
            if swaps or not any((v, u) in moves for u, v in moves):
                break
        else:
            targets = [route[-1] for route in present]
        for route, target in zip(present, targets, strict=True):
            route.append(target)
    used = range(1 + max(map(max, routes)))
    return walked(
        routes,
        own_capacities={v: capacity[v] for v in used},
        swaps=swaps,
        at_goal="vanish" if vanish else "stay",
    )


def actions_of(instance, plan):
    return json.loads(format_adg(instance, plan)[0])["actions"]


def waits_for_others(actions):
    """Pairs of an action and one of another agent that it comes after."""
    pairs = ((action, actions[other]) for action in actions for other in action["after"])
    return [(action, other) for action, other in pairs if action["agent"] != other["agent"]]


def waits(routes, **settings):
    """As text: `b2>a1` says that b's move at time 2 comes after a's at time 1."""
    pairs = waits_for_others(actions_of(*walked(routes, **settings)))
    return {f"{a['agent']}{a['time']}>{b['agent']}{b['time']}" for a, b in pairs}


def rotations(routes, **settings):
    actions = actions_of(*walked(routes, **settings))
    groups = {frozenset([a["id"], *a["together"]]) for a in actions if a["together"]}
    return sorted(map(len, groups))


def test_no_order_of_events_is_unsafe():
    for seed in range(60):
        instance, plan = random_plan(seed, vertices=3, agents=4, steps=3)
        assert Fleet(instance, actions_of(instance, plan)).fault_in_any_run() is None, seed


def test_random_delays_are_safe_and_end_on_the_goals():
    for seed in range(40):
        instance, plan = random_plan(seed, vertices=5, agents=9, steps=12)
        fleet, rng = Fleet(instance, actions_of(instance, plan)), random.Random(seed)
        assert [fleet.fault_in_a_random_run(rng) for _ in range(3)] == [None] * 3, seed
        assert validate_plan(instance, fleet.delayed_plan(rng)).legal, seed


def test_without_any_one_dependency_some_run_is_unsafe():
    faults = Counter()
    for seed in range(60):
        instance, plan = random_plan(seed, vertices=3 + seed % 2, agents=4, steps=5)
        actions = actions_of(instance, plan)
        for action, other in waits_for_others(actions):
            fewer = action | {"after": [each for each in action["after"] if each != other["id"]]}
            fleet = Fleet(instance, [fewer if each is action else each for each in actions])
            faults[fleet.fault_in_any_run(stuck=other["id"])] += 1
    assert set(faults) == {"overfull", "swap"}


def test_each_move_is_one_action_after_its_agents_last_and_after_none_that_is_later():
    for seed in range(30):
        instance, plan = random_plan(seed, vertices=5, agents=7, steps=6)
        actions = actions_of(instance, plan)
        assert [action["id"] for action in actions] == list(range(len(actions)))
        for name, path in plan.items():
            own = [action for action in actions if action["agent"] == name]
            moves = [(u, v, time) for time, (u, v) in enumerate(pairwise(path), 1) if u != v]
            assert [(a["from"], a["to"], a["time"]) for a in own] == moves
            assert all(first["id"] in second["after"] for first, second in pairwise(own))
        for action, other in waits_for_others(actions):
            assert other["id"] < action["id"] and other["time"] <= action["time"]


def test_the_simulator_finds_a_deadlock_and_random_delays_find_a_missing_dependency():
    instance, plan = walked([[1, 2], [0, 1]])
    first, second = actions_of(instance, plan)
    assert Fleet(instance, [first | {"after": [1]}, second]).fault_in_any_run() == "deadlock"
    fleet, rng = Fleet(instance, [first, second | {"after": []}]), random.Random(0)
    assert "overfull" in {fleet.fault_in_a_random_run(rng) for _ in range(20)}


def test_a_wide_vertex_holds_up_only_those_that_it_has_no_room_for():
    routes = [[1, 0, 2], [3, 3, 0, 4], [5, 5, 5, 0, 6]]
    assert waits(routes) == {"b2>a2", "c3>b3"}
    assert waits(routes, own_capacities={0: 2}) == {"c3>a2"}
    assert waits(routes, own_capacities={0: 3}) == set()


def test_a_parked_agent_keeps_its_place():
    routes = [[1, 0, 2], [3, 3, 0, 4], [5, 5, 5, 5, 5, 0]]
    assert waits(routes, own_capacities={0: 2}) == {"c5>a2"}


def test_opposite_crossings_between_wide_vertices_wait_unless_swaps_are_allowed():
    routes = [[0, 1], [0, 1], [1, 1, 0]]
    assert waits(routes, default_capacity=3) == {"c2>a1", "c2>b1"}
    assert waits(routes, default_capacity=3, swaps=True) == set()


def test_a_goal_is_free_once_its_agent_has_vanished():
    assert waits([[0, 1], [2, 2, 1], [3], [4, 3]], at_goal="vanish") == {"b2>a1"}


def test_moves_start_together_only_if_no_place_is_free_for_them():
    ring = [[0, 1], [1, 2], [2, 0]]
    assert rotations(ring) == [3]
    assert rotations(ring, own_capacities={0: 2}) == []
    assert rotations([*ring, [0]], own_capacities={0: 2}) == [3]
    assert rotations([[3, 0], *ring], own_capacities={0: 2}) == []
    assert rotations([*ring, [0, 3]], own_capacities={0: 2}) == []
    assert rotations([*ring, [0, 3], [3, 4], [4, 0]], own_capacities={0: 2}) == [3, 3]
    assert rotations([[0, 1], [1, 0]], swaps=True) == [2]


def test_a_solved_roadmap_with_corridors_and_goal_sets_is_safe():
    edges = [[u, v, 3] for u, v in combinations(("hall", "lab", "Room 2"), 2)]
    agents = [
        {"start": "hall", "goals": ["lab", "Room 2"]},
        {"start": "lab", "goal": "hall"},
        {"start": "hall", "goal": "lab"},
    ]
    capacities = [{"vertex": "hall", "capacity": 2}]
    data = {"roadmap": {"edges": edges}, "agents": agents, "capacities": capacities}
    instance = build_instance(data)
    actions = actions_of(instance, solve(instance).paths)
    assert waits_for_others(actions)
    assert Fleet(instance, actions).fault_in_any_run() is None


@pytest.mark.parametrize("name", KEPT)
def test_a_rule_that_is_said_to_be_kept_holds_under_delay(name):
    instance = load_instance(ROOT / "instances" / "rules" / f"{name}.yaml")
    assert not list(unkept_rules(instance))
    fleet, rng = Fleet(instance, actions_of(instance, solve(instance).paths)), random.Random(0)
    assert all(validate_plan(instance, fleet.delayed_plan(rng)).legal for _ in range(10))


def test_the_manual_says_of_every_built_in_rule_whether_it_is_kept():
    rows = (ROOT / "docs" / "export.md").read_text().splitlines()
    for name in builtin_names():
        (row,) = (row for row in rows if row.startswith("|") and f"`{name}`" in row.split("|")[1])
        instance = replace(BAY, rules=(load_rule(name, ROOT),))
        assert ("| Kept" in row) == (not list(unkept_rules(instance))), name


def test_no_following_is_not_kept_where_agents_vanish():
    instance, plan = walked([[0, 1], [2, 2, 2, 1]], at_goal="vanish")
    instance = replace(instance, rules=(load_rule("no_following", ROOT),))
    fleet, rng = Fleet(instance, actions_of(instance, plan)), random.Random(0)
    assert not all(validate_plan(instance, fleet.delayed_plan(rng)).legal for _ in range(10))
    assert [rule.name for rule in unkept_rules(instance)] == ["no_following"]


@pytest.mark.parametrize(
    ("rule", "facts", "places"),
    [
        ("wet((0,0)).\n:- wet(V), at(b,V,T).", None, [("r1.lp", 2)]),
        (":- _waits(a,_).", "wet((0,0)).", [("r1.lp", 1)]),
        ("wet(V) :- goal(_,V). #show mark(area(V),x) : at(a,V,0).", None, []),
        ("wet((0,0)).", "late :- time(9).", [("i.yaml", 10)]),
    ],
)
def test_a_users_text_that_reads_the_plan_is_not_taken_to_be_kept(rule, facts, places):
    assert [(r.file, r.line) for r in unkept_rules(ruled(rule, facts=facts))] == places


def test_the_command_warns_of_rules_and_refuses_an_illegal_plan(tmp_path, capsys):
    file = tmp_path / "plan.json"
    file.write_text(
        json.dumps({"paths": {"a": [[0, 0], [1, 0], [2, 0]], "b": [[1, 1], [1, 0], [0, 0]]}})
    )
    words = ["export", str(ROOT / "instances" / "capacity_two.yaml"), str(file), "--to", "adg"]
    assert main([*words, "--rule", "no_u_turns"]) == 0
    output, errors = capsys.readouterr()
    assert json.loads(output)["rules_not_kept"] == ["no_u_turns"]
    assert json.loads(output)["actions"][0].keys() >= {"id", "from", "to", "after", "together"}
    assert "may break the rule no_u_turns" in errors
    assert main([*words, "--capacity", "1"]) == 2
    output, errors = capsys.readouterr()
    assert not output and "plan.json: an illegal plan cannot be driven: agents a, b" in errors
