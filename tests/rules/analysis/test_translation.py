"""The form of a rule: what is accepted, what is declined, and the optima that follow."""

import pytest

from mapfasp.rules.analysis.facts import Facts
from mapfasp.rules.analysis.form import Aggregate, Comparison, Fluent, Gap, times_in
from mapfasp.rules.analysis.symmetry import representatives
from mapfasp.rules.analysis.terms import Time, variable
from mapfasp.rules.analysis.ways import RuleAnalysis
from mapfasp.settings import Settings
from tests.rules.analysis.faulty import CASES, faulty
from tests.rules.helpers import optimum_up_to, ruled


def form_of(text):
    facts = Facts(ruled(text), Settings())
    return facts, facts.translation.rule(facts.rules.rules[0])


@pytest.mark.filterwarnings("ignore::mapfasp.errors.InputWarning")
@pytest.mark.parametrize("name", CASES)
def test_every_backend_finds_the_true_optimum(name):
    instance, optimum = faulty(name)
    for backend in ("sat", "clingo", "cpsat", "exhaustive"):
        assert optimum_up_to(6, instance, backend) == optimum, backend


def test_a_range_of_times_becomes_a_gap_and_a_reading_of_the_clock():
    _, rule = form_of(":- at(a,V,T), S = 2..T-1, not at(b,V,S+1).")
    assert [type(each) for each in rule.body] == [Fluent, Comparison, Gap, Fluent]
    assert times_in(*rule.body) == {"S", "T"}
    assert [str(each) for each in rule.body[1:3]] == ["S >= 2", "S <= T + (-1)"]
    assert rule.body[3].time == Time("S", 1)


def test_a_negated_fluent_has_no_arithmetic_and_no_anonymous_time():
    _, rule = form_of(":- start(a,(X,Y)), not at(a,(X/Y,Y),_).")
    assert [type(each) for each in rule.body[1:]] == [Comparison, Aggregate]
    assert not any(term.operators for term in rule.body[2].terms)


@pytest.mark.parametrize(
    "text",
    [
        ":- at(a,_,T), not 1 < T < 3.",
        ":- time(T), at(a,(1,0),T..T+1) : agent(a).",
        ":- time(T), at(a,(X+1,0),T) : X = 1..2.",
        ":- time(T), at(a,V,T) : agent(a).",
        ":- 2 { not not at(a,(1,0),T) : time(T) }.",
    ],
)
def test_what_is_declined_is_ground_exactly(text):
    ((_, way, obstacle),) = RuleAnalysis(ruled(text)).handlings()
    assert way == "exact grounding" and obstacle.hint


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (":- move(A,_,_,T), pace(A,N), T < N. pace(a,2). pace(b,2).", [0, 0]),
        (":- move(A,_,_,T), pace(A,N), T < N. pace(a,2). pace(b,2;b,3).", [0, 1]),
        (":- move(A,_,_,1), not #count{ X : has(A,X) } > 0. has(a,key).", [0, 1]),
        (":- move(A,_,_,1), A != c.", [0, 0]),
        (":- move(A,_,_,1), A != b.", [0, 1]),
        (":- move(A,_,_,1), tag(f(A)). tag(1).", [0, 1]),
        (":- at(A,A,1).", [0, 1]),
    ],
)
def test_agents_are_grouped_only_if_their_ground_inputs_are_equal(text, expected):
    facts, rule = form_of(text)
    assert representatives(facts, [(variable("A"), rule.body)]) == expected
