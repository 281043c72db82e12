import dataclasses
import random
from functools import partial

import pytest

from mapfasp.backends.cpsat.backend import decide
from mapfasp.backends.cpsat.options import CpSatOptions
from mapfasp.problem.plan import labelled, trimmed
from mapfasp.relaxation.rounds.round import Member, Round, RoundRules
from mapfasp.relaxation.rounds.sizes import ModelSizes
from mapfasp.relaxation.rounds.stretches import Cutter
from mapfasp.search.distances import UNREACHABLE, Distances
from mapfasp.search.space import SearchSpace
from mapfasp.validation.validator import validate_plan
from tests.backends.eager import busy_grid
from tests.tiny_instances import Recorder, line, on_edges, with_goal_sets, with_rule


def round_of(instance, slacks, may_leave=lambda: True):
    distances = Distances(instance)
    members = tuple(
        Member(
            a,
            distances.shortest[a],
            s,
            distances.spans(a, s),
            may_leave(),
            distances.agent_graphs[a],
            distances.to_goal(a),
        )
        for a, s in enumerate(slacks)
    )
    return Round(instance, members, instance.objective == "sum-of-costs")


def solve_round(round_, seen=None):
    solver = partial(decide, CpSatOptions({}).parameters(0), ModelSizes(Recorder()))

    def watched(round_, stretches):
        if seen is not None:
            seen.extend(stretches)
        return solver(round_, stretches)

    return Cutter(watched).solve_round(round_)


def value(round_, answer):
    routes = answer and answer.routes
    if routes is None or not round_.minimise_delays:
        return routes and routes.count(None)
    return sum(
        member.slack + 1 if route is None else len(trimmed(route)) - 1 - member.shortest
        for member, route in zip(round_.members, routes, strict=True)
    )


@pytest.mark.parametrize("seed", range(120))
def test_cutting_keeps_the_optimum_of_a_round(seed):
    rng = random.Random(seed)
    instance = busy_grid(seed, side=rng.randint(4, 8), agents=rng.randint(2, 9))
    if seed % 3 == 0:
        instance = with_goal_sets(instance, seed)
        # No round is made for an agent that has no path.
        lengths = zip(instance.agents, Distances(instance).shortest, strict=True)
        agents = tuple(agent for agent, length in lengths if length < UNREACHABLE)
        instance = dataclasses.replace(instance, agents=agents)
    slacks = [rng.choice([0, 0, 1, 2, 4]) for _ in instance.agents]
    cut = round_of(instance, slacks, lambda: rng.random() < 0.8)
    watched = tuple(dataclasses.replace(each, watched=range(1000)) for each in cut.members)
    whole = dataclasses.replace(cut, members=watched, rules=RoundRules(0, None, None, None))
    answer = solve_round(cut)
    assert value(cut, answer) == value(whole, solve_round(whole))
    if answer is not None:
        planned = [pair for pair in zip(instance.agents, answer.routes, strict=True) if pair[1]]
        rest = dataclasses.replace(instance, agents=tuple(agent for agent, _ in planned))
        assert validate_plan(rest, labelled(rest, [route for _, route in planned])).legal


def test_only_the_crossing_of_two_long_roads_reaches_the_solver():
    # The roads 0..100 and 101..201 share their middle vertex, 50.
    edges = [*line(0, 100), *line(101, 150), (150, 50), (50, 152), *line(152, 201)]
    round_ = round_of(on_edges(edges, [(0, 100), (101, 201)]), [1, 1])
    stretches = []
    assert value(round_, solve_round(round_, stretches)) == 1
    assert [stretch.vertex.tolist() for stretch in stretches] == [[50, 50], [50, 50]]


def test_a_member_with_a_way_round_needs_no_solver():
    ring = on_edges([*line(0, 3), (3, 0)], [(0, 2), (1, 1)])
    stretches = []
    assert solve_round(round_of(ring, [0, 0]), stretches).routes == [[0, 3, 2], [1]]
    assert not stretches


def test_a_rule_does_not_see_a_member_parked_whose_delay_lies_beyond_its_stretch():
    rule = ":- at(a,V,2), V != 2. :- at(a,6,T), T < 9."
    instance = with_rule(on_edges(line(0, 6), [(0, 6)]), rule)
    rules = RoundRules(9, SearchSpace(instance).judge.forbidding(everything=True), None, None)
    round_ = round_of(instance, [5])
    members = (dataclasses.replace(round_.members[0], watched=range(3)),)
    round_ = dataclasses.replace(round_, members=members, rules=rules)
    assert value(round_, solve_round(round_)) <= 3
