import dataclasses
import itertools

import clingo
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat.solvers import Solver

from mapfasp.errors import BackendError
from mapfasp.problem.facts import fact_lines
from mapfasp.rules.compiler import cnf
from mapfasp.rules.compiler.breaches import breaches
from mapfasp.rules.compiler.theory import PlanAtoms, Theory, Threshold
from mapfasp.rules.compiler.translation import compile_rules
from tests.rules.helpers import BAY, BAY_ROUTES, optimum_up_to, ruled

# Four atoms that may each be true or false.
OPEN = PlanAtoms([(0, x, 0) for x in range(4)], [], horizon=0)
INPUTS = "in(X) :- at(a,(X,0),0)."


def satisfiable(theory, assumptions):
    with Solver(name="glucose4") as solver:
        for clause in theory.clauses:
            solver.add_clause(clause)
        return solver.solve(assumptions)


def assert_same_as_clingo(text):
    theory = cnf.as_clauses(compile_rules(ruled(text), OPEN))
    for size in range(5):
        for true in itertools.combinations(range(4), size):
            control = clingo.Control(["--warn=none"])
            control.add(text + "".join([*fact_lines(BAY), *(f"at(a,({x},0),0)." for x in true)]))
            control.ground()
            values = [v if x in true else -v for (_, x, _), v in theory.at.items()]
            assert satisfiable(theory, values) == control.solve().satisfiable, true


@pytest.mark.parametrize(
    "text",
    [
        "seen :- in(X). :- not seen.",
        "seen :- agent(A), at(A,_,T). :- not seen.",
        "r(0) :- in(0). r((X+1)\\4) :- r(X), in(X). :- not r(3).",
        "p :- q. q :- p. p :- in(0). q :- in(1), in(2). :- not p.",
        "r(X) :- in(X). r(X) :- X = 0..3, 2 { r(0..3) }. :- not r(0).",
        "{ p } :- q. { q } :- p. { q } :- in(1). :- not p.",
        "p; q :- in(0). :- p, in(1). :- q, in(2). :- not p, not q, in(3).",
        ":- #sum{ 2000000000,X : in(X), X < 1; 7,X : in(X) } > 2000000010.",
        ":- at(a,V,0), edge(V,U), not at(a,U,0).",
        ":- at(a,V,0), edge(U,V), not at(a,U,0).",
        ":- vertex((X,0)), X < 4, not in(X).",
        ":- at(a,(X,Y),0), vertex((X,Y+1)).",
        ":- #sum{ C,V : capacity(V,C), not at(a,V,0) } > 3.",
    ],
)
def test_the_theory_allows_what_clingo_allows(text):
    assert_same_as_clingo(INPUTS + text)


ATOMS = st.sampled_from(["p", "q", "r", "s"])
LITERALS = st.builds(
    "{}{}".format,
    st.sampled_from(["", "", "", "not ", "not not "]),
    ATOMS | st.sampled_from(["in(0)", "in(1)", "in(2)", "in(3)"]),
)
SUMS = st.builds("#sum{{ 1,x : {}; 2,y : {}; 2,z : {} }} >= 3".format, *[LITERALS] * 3)
HEADS = ATOMS | st.just("") | st.builds("{{ {} }}".format, ATOMS)
RULES = st.builds("{} :- {}.".format, HEADS, st.lists(LITERALS | SUMS, max_size=2).map("; ".join))


@given(st.lists(RULES, min_size=3, max_size=8), LITERALS)
def test_any_normal_program_loops_included(rules, wanted):
    assert_same_as_clingo(f"{INPUTS} {' '.join(rules)} ok :- {wanted}. :- not ok.")


def test_a_head_cycle_is_refused_with_its_place():
    instance = ruled("p :- q.\nq :- p.\np; q :- at(a,(1,0),T).\n:- p, not time(5).")
    with pytest.raises(BackendError, match=r"r1\.lp:3: .*disjunction"):
        optimum_up_to(20, instance, "cpsat")
    assert optimum_up_to(20, instance, "clingo") == optimum_up_to(20, instance, "exhaustive") == 9


def test_a_constraint_is_one_clause():
    theory = compile_rules(ruled(":- at(a,(0,0),0), at(a,(1,0),0)."), OPEN)
    assert [sorted(clause) for clause in theory.clauses] == [[-2, -1]]
    assert theory.at.keys() == {(0, 0, 0), (0, 1, 0)}


@pytest.mark.parametrize("widest", [0, 100], ids=["adders", "counter"])
@given(
    st.lists(st.tuples(st.sampled_from([1, -1, 2, -2, 3, 4]), st.integers(1, 9)), max_size=5),
    st.integers(0, 20),
    st.sampled_from([5, -5]),
)
def test_a_threshold_as_clauses(widest, terms, bound, required):
    theory = Theory(5, clauses=[[required]], thresholds=[Threshold(5, tuple(terms), bound)])
    clauses = cnf.as_clauses(theory, widest)
    for values in itertools.product(*((v, -v) for v in range(1, 5))):
        reached = sum(weight for literal, weight in terms if literal in values) >= bound
        assert satisfiable(clauses, values) == (reached == (required > 0))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (":- time(5).", []),
        (":- move(A,U,V,T), move(A,V,U,T+1).", [{(1, 2), (1, 3)}]),
        (":- at(A,(2,0),T).", [{(0, 2)}, {(1, 1)}, {(1, 3)}]),
        ("bay :- at(_,(2,1),_). :- bay, at(a,(0,0),0..3).", [{(0, 0), (1, 2)}]),
        (":- #count{ T : at(b,(2,0),T) } > 1.", [{(1, 1), (1, 3)}]),
        (":- at(b,(2,1),T), time(T+2).", [{(1, 2), (0, 4)}]),
        ("ok :- not at(b,(2,1),2). :- not ok.", [{(1, 2)}]),
        ("1 { no(a;b) } 1. :- no(A), at(A,(1,0),T).", [{(0, 1), (1, 0)}]),
        (":- agent(a).", [set()]),
    ],
)
def test_breaches(text, expected):
    assert sorted(map(sorted, breaches(ruled(text), BAY_ROUTES))) == sorted(map(sorted, expected))


def test_a_parked_agent_can_breach_until_the_makespan_unless_it_vanishes():
    instance, routes = ruled(":- at(b,_,T), T > 2."), [[0, 1, 2, 3, 4, 4], [1, 2, 3]]
    assert breaches(instance, routes) == [{(1, 3)}, {(1, 4)}]
    assert breaches(dataclasses.replace(instance, at_goal="vanish"), routes) == []
