import dataclasses

import pytest

from mapfasp.errors import InputError, InputWarning
from mapfasp.validation.validator import validate_plan
from tests.rules.helpers import judged, ruled

BAY, MIDDLE = (2, 1), (2, 0)


def named(verdict):
    return [(v.line, v.agents, v.vertices, v.times) for v in verdict.violations]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (":- move(A,U,V,T), move(A,V,U,T+1).", [(1, ("b",), (MIDDLE, BAY), (2, 3))]),
        (":- at(b,(2,0),T).", [(1, ("b",), (MIDDLE,), (1,)), (1, ("b",), (MIDDLE,), (3,))]),
        ("bad :- at(_,(2,1),_).\n:- bad.", [(2, ("b",), (BAY,), (2,))]),
        (":- time(T), #count{ A : at(A,(2,_),T) } > 1.", [(1, ("a", "b"), (MIDDLE, BAY), (2,))]),
        (":- agent(A), not at(A,(2,1),_).", [(1, ("a",), (BAY,), ())]),
        ("saw(A,V) :- at(A,V,_).\n:- not saw(a,(2,1)).", [(2, ("a",), (BAY,), ())]),
        ("seen :- at(a,(2,1),T).\n:- not seen.", [(2, ("a",), (BAY,), ())]),
        ("\n1 { rest(A,T) : at(A,(2,1),T) } :- agent(A).", [(2, ("a",), (BAY,), ())]),
        ("odd :- at(A,(2,1),T), not odd.", [(1, ("b",), (BAY,), (2,))]),
        ("-p.\np :- at(A,(2,1),T).", [(2, ("b",), (BAY,), (2,))]),
        ("{ p }.\n:- p, time(1).\n:- not p, time(2).\n:- p.", [(3, (), (), (2,))]),
        ("p.\n-p.", [(2, (), (), ())]),
    ],
)
def test_a_violation_names_line_agents_vertices_and_times(text, expected):
    assert named(judged(ruled(text))) == expected


def test_the_message_and_the_file():
    (violation,) = judged(ruled(":- time(9).", facts="\n:- at(A,(2,1),T).")).violations
    assert (violation.kind, violation.file) == ("rule", "i.yaml")
    assert violation.message == "the rule at i.yaml:11 is broken by agent b on [2, 1] at time 2"


def test_the_message_gives_the_values_of_the_other_variables():
    rule = ":- task(Task,A,(X,Y),Due), not at(A,(X,Y),Due-Grace), Grace = 1."
    tasks = "task(mail,a,(2,1),3). task(tea,b,(2,1),3)."
    (violation,) = judged(ruled(rule, facts=tasks)).violations
    assert violation.message.endswith("a on [2, 1] at time 2, with Due = 3, Grace = 1, Task = mail")


def test_time_and_parked_agents_end_at_the_makespan():
    routes = [[0, 1, 2, 3, 4, 4, 4], [1, 2, 3]]
    stays = ruled(":- at(b,_,T), T > 2. :- time(5).")
    stays = dataclasses.replace(stays, default_capacity=2)
    assert [violation.times for violation in judged(stays, routes).violations] == [(3,), (4,)]
    assert judged(dataclasses.replace(stays, at_goal="vanish"), routes).legal


def test_rules_wait_until_the_plan_is_whole():
    verdict = validate_plan(ruled(":- not at(b,_,0)."), {"a": [(x, 0) for x in range(5)]})
    assert [violation.kind for violation in verdict.violations] == ["agents"]


def test_arithmetic_on_a_name_is_warned_of():
    with pytest.warns(InputWarning, match=r"r2\.lp:2: operation undefined"):
        assert judged(ruled("\n\n", "\n:- agent(A), T = 1..50, A+T > 0.")).legal


def test_a_sum_that_is_too_large_is_bad_input():
    with pytest.raises(InputError, match=r"r1\.lp:1: the weights of this #sum"):
        judged(ruled("{ p(1..3) }. :- #sum{ 2000000000,X : p(X) } < 2100000000."))
