import operator
import random
from itertools import product

import pytest
from clingo import Control

from mapfasp.errors import InputError
from mapfasp.infeasibility.proofs import slow_proof
from mapfasp.rules.language.overflow import ground_checked
from mapfasp.rules.language.parsing import add_trees
from mapfasp.rules.language.syntax import rule_set
from mapfasp.solving.solve import solve
from tests.in_process import optimum
from tests.own_backends import PLAIN
from tests.rules.helpers import BACKENDS, judged, optimum_up_to, ruled
from tests.tiny_instances import on_edges, with_rule

BOUND = (
    ":- #sum{ 1500000000,x : at(b,(2,1),2); -1500000000,y : at(a,(1,0),1) } > 1000000000, "
    "not at(a,(0,0),1)."
)
WRAP = ":- N = #sum{ 1500000000,x : at(b,(2,0),1); 1500000000,y : at(b,(2,1),2) }, N > 1000000000."
FROM_FACTS = "w(15*10**8). :- w(W), #sum{ W,x : at(b,(2,1),2); -W,y : at(a,(1,0),1) } > 10**9."


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("text", [BOUND, WRAP, FROM_FACTS])
def test_every_backend_refuses_a_sum_beyond_32_bits(text, backend):
    with pytest.raises(InputError, match=r"r2\.lp:2: the weights of this #sum"):
        optimum_up_to(12, ruled(":- time(90).", f"\n{text}"), backend)


def test_the_refusal_leaves_a_solve_with_a_users_encoding():
    with pytest.raises(InputError, match=r"r1\.lp:1: the weights"):
        solve(ruled(FROM_FACTS), "encoding", options={"file": str(PLAIN)})


@pytest.mark.parametrize(
    "text",
    [
        "odd :- #sum{ W,T : at(b,(2,1),T), W = 2*10**9; W : time(5), W = 10**9 } > 1, not odd.",
        "w(10**9). { p(1..3) }. odd :- w(W), #sum{ W,X : p(X) } > 1, not odd. :- not p(1).",
    ],
)
def test_the_solver_may_object_before_the_monitor_is_ground(text):
    with pytest.raises(InputError, match=r"r1\.lp:2: the weights"):
        optimum_up_to(12, ruled(f"\n{text} :- not time(6)."), "clingo")


def test_the_proofs_give_up_rather_than_refuse():
    assert slow_proof(ruled(":- #sum{ 100000000,T : time(T) } > 2000000000.")) is None


@pytest.mark.parametrize(
    "text",
    [
        "w(1..3,10**9). :- #sum{ W,I : w(I,W) } < 0.",
        ":- #sum+{ 10**9,T : time(T) } < 0.",
        ":- #sum{ |-2147483647-1| : time(0) } < 0.",
        "#sum{ 10**9,T : p(T) : time(T) } 5.",
        ":- N = #sum{ 10**9,T : time(T) }, M = #sum{ 10**9,T : time(T) }, N = 1, M = 1.",
        ":- K = #count{ A : agent(A) }, N = #sum{ K*10**9,T : time(T) }, M = N*N, not time(M).",
        ":- agent(A), #sum{ 10**9,(1;2;3) : at(A,_,0) } < 0, time(T;T+1) : time(T).",
    ],
)
def test_however_a_sum_is_worded(text):
    with pytest.raises(InputError, match=r"r1\.lp:1: the weights"):
        judged(ruled(text))


@pytest.mark.filterwarnings("ignore:.*(tuple ignored|undefined)")
@pytest.mark.parametrize(
    "text",
    [
        ":- #sum+{ -2*10**9,T : time(T) } > 0.",
        ":- #sum{ 2*10**9 : time(T); a : time(T); : time(T) } > 2147483647.",
        ":- time(T), #sum{ 2*10**9,T : time(T) } < 0.",
        ":- #sum{ 1\\0 : time(T); 4/(2\\(1-1)) : time(T) } > 0.",
        ":- #max{ 2*10**9,T : time(T) } < 0.",
        ":- #min{ 0-T : time(T) } > 0.",
        "n(1). :- n(N), #max{ T : time(T) } < 0-N.",
        ":- #max{ -1-T : time(T) } > 0.",
    ],
)
def test_large_numbers_that_fit_are_taken(text):
    assert judged(ruled(text)).legal


def test_a_sum_that_is_taken_is_right():
    """The cheapest plan has these atoms, and each costs more to avoid."""
    atoms = ["at(a,(1,0),1)", "at(b,(2,1),2)", "at(a,(4,0),4)"]
    compare = {">": operator.gt, "<=": operator.le, "=": operator.eq, "!=": operator.ne}
    sizes = [1, 7, 2**29, 2**30 - 2, 2**30, 1_500_000_000, 2**31 - 2, 2**31 - 1]
    rng, taken = random.Random(0), 0
    for _ in range(60):
        *weights, bound = (rng.choice(sizes) * rng.choice((1, -1)) for _ in range(4))
        sign = rng.choice(list(compare))
        elements = "; ".join(f"W,{n} : {atoms[n]}, W = {w}" for n, w in enumerate(weights))
        instance = ruled(f":- #sum{{ {elements} }} {sign} {bound}.")
        if sum(abs(weight) + weight % 2 for weight in weights) >= 2**31:
            with pytest.raises(InputError, match="the weights"):
                judged(instance)
            continue
        taken += 1
        broken = compare[sign](sum(weights), bound)
        assert judged(instance).legal != broken
        for backend in ("clingo", "cpsat", "sat"):
            assert optimum_up_to(8, instance, backend) == (None if broken else 8)
    assert taken >= 10


def test_the_least_integer_as_a_weight_that_reaches_the_solver():
    text = """load(a,(-2147483647-1)).
        odd :- agent(A), time(T), H = #sum{ W,S : move(A,_,_,S), load(A,W) }, H <= 2, not odd."""
    with pytest.raises(InputError, match=r"test\.lp:2: the weights"):
        optimum(with_rule(on_edges([(0, 1)], [(0, 0)]), text), "clingo", 4)


@pytest.mark.parametrize("function", ["#min", "#max"])
@pytest.mark.parametrize("comparison", ["< B", "<= B", "= B", "!= B", "> B", ">= B", "= N, N < B"])
def test_an_extreme_is_the_same_over_open_atoms_and_facts_or_is_refused(function, comparison):
    def answers(given, rules):
        control = Control(["0", "--warn=none"])
        control.add(given + "#show a/0. #show b/0. #show p/0.")
        add_trees(control, rules.trees)
        ground_checked(control)
        with control.solve(yield_=True) as models:
            return {frozenset(model.symbols(shown=True)) for model in models}

    values, refused = ["(-2147483647-1)", "-2147483647", "2147483646", "2147483647", "x"], 0
    for weight, bound in product(values, values):
        text = f"w({weight},{bound}). p :- w(W,B), {function}{{ W : a; 5 : b }} {comparison}."
        rules = rule_set(ruled(text))
        try:
            closed = [answers(given, rules) for given in ("", "a.", "b.", "a. b.")]
            assert answers("{ a; b }.", rules) == set().union(*closed), text
        except InputError as refusal:
            assert "r1.lp:1: this #min or #max" in str(refusal)
            refused += 1
    assert 0 < refused <= 13
