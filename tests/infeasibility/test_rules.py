"""Proofs that the rules leave no plan."""

import random
from dataclasses import replace
from pathlib import Path

import pytest

from mapfasp.backends.plain.mdd import Reach
from mapfasp.export.bounded import export_bounded
from mapfasp.formats.instances.loading import load_instance
from mapfasp.infeasibility.proofs import METHODS, first_proof, slow_proof
from mapfasp.problem.instance import Program
from mapfasp.rules.language.loading import load_rule
from mapfasp.solving.solve import solve
from tests.export.test_bounded import read_clingo
from tests.infeasibility.unsolvable import CASES
from tests.tiny_instances import line, on_edges, optimum, random_instance, with_rule

CROSSING = [(0, 1), (1, 2), (3, 1), (1, 4)]


def crossing(rule, facts, **settings):
    """Agent a goes from 0 to 2 and b from 3 to 4, both by way of 1."""
    instance = on_edges(CROSSING, [(0, 2), (3, 4)], **settings)
    return replace(instance, rules=(load_rule(rule, Path()),), facts=Program("f", facts, "f"))


@pytest.mark.parametrize(
    ("rule", "too_much", "enough", "blamed"),
    [
        ("deadlines", "deadline(b,1).", "deadline(b,2).", "agent b cannot reach its goal 4"),
        ("deadlines", "deadline(a,2;b,2).", "deadline(a,2;b,3).", "agents a and b cannot reach"),
        ("barred_zones", "zone(z,1). barred(a,z).", "zone(z,4). barred(a,z).", "agent a cannot"),
        ("barred_zones", "zone(z,0). barred(a,z).", "zone(z,0). barred(b,z).", "agent a cannot"),
        ("one_way", "one_way(2,1).", "one_way(1,2).", "agent a cannot reach its goal 2"),
        ("closures", "closed(0..1,1,1).", "closed(1,1,30).", "agent a cannot reach"),
    ],
)
def test_built_in_rules(rule, too_much, enough, blamed):
    reason = slow_proof(crossing(rule, too_much))
    assert blamed in reason
    assert rule in reason
    assert slow_proof(crossing(rule, enough)) is None


@pytest.mark.parametrize(
    "rule",
    [
        ":- move(_,_,_,T), T < 100.",
        ":- move(_,_,_,T), 100 > T.",
        ":- move(_,_,_,T), 0 < T < 100.",
        ":- move(_,_,_,T), not T > 100.",
        ":- move(_,_,_,T), T > 0, T \\ 2 = 1.",
        ":- move(_,_,_,T), T > 0, not open(T). open(100..200).",
        ":- move(_,_,_,1).",
        "T > 100 :- move(_,_,_,T).",
        ":- move(_,_,_,T), not time(100).",
        "late :- time(100). :- move(_,_,_,_), not late.",
        "late ; never. late :- time(1). :- move(_,_,_,_), never.",
    ],
)
def test_a_ban_that_ends_proves_nothing(rule):
    assert slow_proof(with_rule(on_edges(line(0, 2), [(0, 2)]), rule)) is None


def random_rule(rng, size):
    agent, time = rng.choice("abA"), rng.randrange(5)
    u, v = rng.randrange(size), rng.randrange(size)
    when = rng.choice([f"T > {time}", f"{time} <= T", f"T < {time}", f"T = {time}", "T >= 0"])
    return rng.choice(
        [
            f":- at(b,{u},T), not met(T-1). met(T) :- at(a,{v},T). met(T) :- met(T-1), time(T).",
            f":- at(A,{u},T), agent(B), A < B, not been(B,T). "
            f"been(A,T) :- at(A,{v},S), time(T), S < T.",
            f"seen :- at(_,{u},T), {when}. :- not seen.",
            f":- at(a,{u},T), not at(b,{v},T), {when}.",
            f":- move(a,_,_,T), not move(_,_,{v},T).",
            f":- move(a,_,_,T), not move(b,_,_,T+{time - 2}).",
            f":- move(A,_,V,T), at(B,V,T+{time - 2}), A != B.",
            f":- at(A,{u},T), at(B,{u},S), A != B.",
            f":- at({agent},{u},T), time(T+{time}).",
            f":- at({agent},{u},T), at(B,{v},T), not time(T+{time}).",
            f":- time(T), #count {{ A : move(A,_,_,T) }} = {time % 3}, {when}.",
            f":- move(A,_,_,T), move(B,_,_,T+{time % 2}), A != B, T \\ 3 != {time % 3}.",
            f":- goal(A,V), at(A,V,T), at(B,{u},T+{time + 7}), T < 12.",
            f":- at({agent},{u},T), {when}.",
            f":- move({agent},U,V,T), {when}.",
            f":- move({agent},{u},V,T), {when}.",
            f":- at(a,{u},T), at(b,{v},T), {when}.",
            f":- at({agent},V,T), at({agent},V,T+1), {when}.",
            f":- time({time + 1}).",
            f"1 {{ pick({u}); pick({v}) }} 1. :- pick(V), not at(a,V,_). :- at(a,{time},_).",
            f"p :- not q. q :- not p. :- p, at(a,{u},T), {when}. :- q, not at(b,{v},_).",
            f":- #count {{ T : at(a,V,T) }} > {time + 1}.",
        ]
    )


def test_no_plan_is_found_where_a_proof_says_that_there_is_none():
    proved = 0
    for seed in range(40):
        rng = random.Random(seed)
        plain = random_instance(seed, most_vertices=4, most_agents=3)
        if optimum(plain) is None:
            continue
        instance = with_rule(plain, "\n".join(random_rule(rng, plain.graph.size) for _ in "12"))
        if slow_proof(instance) is not None:
            proved += 1
            bound = Reach(instance).least_cost + 15
            assert read_clingo(export_bounded(instance, "clingo", bound)) is None, seed
    assert proved > 8


def test_a_short_deadline_on_a_large_map(movingai):
    instance = load_instance(movingai / "ost003d-random-1.scen", agents=10)
    shortest = Reach(instance).shortest[7]
    late = with_rule(instance, f":- move(a7,_,_,T), T >= {shortest}.")
    assert "agent a7 cannot reach its goal" in slow_proof(late)


@pytest.mark.parametrize("name", CASES)
def test_what_users_write_is_proved(name, tmp_path):
    proof = first_proof(CASES[name].load(tmp_path), METHODS)
    assert {"abcdefgh"[agent] for agent in proof.agents} >= set(CASES[name].agents)


def test_a_cyclic_precedence_is_found_among_many_agents():
    side = 30
    hall = [(v, v + 1) for v in range(side * side) if (v + 1) % side]
    hall += [(v, v + side) for v in range(side * (side - 1))]
    instance = on_edges(hall, [(v, 899 - v) for v in range(14)])
    facts = Program("f", "before(a,1,b,20). before(c,897,h,892). before(h,892,c,897).", "f")
    instance = replace(instance, rules=(load_rule("precedence", Path()),), facts=facts)
    assert first_proof(instance, METHODS).agents == (2, 7)


def test_solve_reports_it():
    result = solve(crossing("deadlines", "deadline(b,1)."), "smt-cbs")
    assert (result.status, "agent b" in result.reason) == ("infeasible", True)
