"""The statements that the analyses read have the answer sets of the text that the user wrote."""

import os
import random

import clingo
import pytest

from mapfasp.errors import InputError
from mapfasp.infeasibility.proofs import slow_proof
from mapfasp.rules.language.overflow import OVERFLOW
from mapfasp.rules.language.parsing import add_trees
from mapfasp.rules.language.syntax import rule_set
from tests.rules.helpers import BACKENDS, judged, optimum_up_to, ruled

COUNT = int(os.environ.get("MAPFASP_POOL_RULES", "150"))

GATE = """has(a,badge). has(b,escort).
open :- has(A,(badge;escort)) : agent(A).
:- at(A,(2,0),T), not open."""
BOTH = ":- at(A,((1,0);(2,0)),1) : agent(A)."

# Every way for `q` and `r` to be true is an answer set, so a rule is tried on all its inputs.
INPUTS = "#const k = 2. d(1..2). { q(1..3) }. { r(1,1); r(1,2); r(2,2) }. s(2) :- p(1)."

GRAMMAR = {
    "T": ["1", "2", "k", "G", "G", "(1;2)", "(G;3)", "(1..2)", "(3;1..2)", "(G+1;a)", "(k;1)+1"],
    "U": ["X", "X", "X", "(X;3)", "(1;2)", "(X;G)", "(2;3)-X+X", "(X..2;3)", "$T$", "(X;X/0)"],
    "SIGN": ["", "", "", "not ", "not not "],
    "ATOM": ["q($T$)", "r($T$,$T$)", "p($T$)", "s($T$)", "-p($T$)", "q(1;2)", "r(1,1;G,2)"],
    "PLAIN": ["$SIGN$$ATOM$", "$SIGN$$ATOM$", "$SIGN$$T$ < $T$", "not r($T$,_)", "0 < $T$ < 3"],
    "LOCAL": ["q($U$;3)", "r(X,$U$)", "r($U$,$U$)", "p($U$)", "s($U$)", "-p($U$)", "$U$ < $U$"],
    "OWN": ["p($U$)", "p(X;3-X)", "s($U$)", "t(X,$U$)", "-p($U$)", "not q($U$)", "X < $U$"],
    "IF": ["d(X)", "q(X)", "r(X,$T$)", "d(X), $SIGN$$LOCAL$", "X = (1;2)", "q(X;X+1)", "p(X)"],
    "F": ["#count", "#sum", "#sum+", "#min", "#max"],
    "OP": ["<", "<=", "=", "!=", ">", ">="],
    "PART": [
        "$PLAIN$",
        "$SIGN$$LOCAL$ : $IF$",
        "$SIGN$$LOCAL$ : $IF$",
        "r($U$,(_;3)) : $IF$",
        "r(X,(Y;3)) : $IF$",
        "r(Y,$T$) : ; q(Y) : ",
        "$SIGN$$F${ $U$ : $IF$; $T$,x : $PLAIN$ } $OP$ $T$",
        "$SIGN$$T$ { $SIGN$$LOCAL$ : $IF$; $PLAIN$ } $T$",
    ],
    "HEAD": [
        "",
        "o",
        "p($T$)",
        "p($T$)",
        "not q($T$)",
        "p($T$); s($T$)",
        "$OWN$ : $IF$",
        "$OWN$ : $IF$; s($T$)",
        "$OWN$ : $IF$; $OWN$ : $IF$",
        "$T$ { $OWN$ : $IF$ } $T$",
        "$F${ $U$ : $OWN$ : $IF$ } $OP$ $T$",
    ],
    "G": ["d(G)", "G = 1", "q(G)", "G = #count{ X : q(X) }", "G = (1;2)"],
    "RULE": ["$HEAD$ :- $G$; $PART$.", "$HEAD$ :- $G$; $PART$; $PART$.", "$HEAD$ :- $G$."],
}


def drawn(rng, template):
    pieces = template.split("$")
    return "".join(drawn(rng, rng.choice(GRAMMAR[p])) if n % 2 else p for n, p in enumerate(pieces))


def is_users(atom):
    return not atom.startswith(("pool'", OVERFLOW))


def answer_sets(text="", trees=()):
    # clasp's preprocessing of equivalences can lose answer sets of disjunctive programs.
    control = clingo.Control(["0", "--warn=none", "--eq=0"])
    control.add(text)
    add_trees(control, trees)
    control.ground()
    with control.solve(yield_=True) as models:
        return {frozenset(filter(is_users, str(model).split())) for model in models}


def test_statements_and_their_printed_form_mean_what_the_text_means():
    rng, rewritten = random.Random(0), 0
    for _ in range(COUNT):
        rule = drawn(rng, "$RULE$")
        try:
            rules = rule_set(ruled(INPUTS + rule))
        except InputError as error:
            assert "no fixed meaning" in error.cause, rule
            continue
        trees = [statement.tree for statement in (*rules.facts, *rules.rules)]
        printed = "\n".join(map(str, trees))
        expected = answer_sets(INPUTS + rule)
        assert answer_sets(trees=trees) == answer_sets(printed) == expected, rule
        assert answer_sets("\n".join(map(str, rules.trees))) == expected, rule
        rewritten += "pool'" in printed
    assert rewritten > COUNT // 5


def test_a_new_predicate_takes_no_name_of_the_users():
    rules = rule_set(ruled(f"pool'1(a). {GATE}"))
    assert {"pool'1", "pool''1"} <= {signature.name for signature in rules.definitions}


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(("text", "optimum"), [(GATE, 8), (BOTH, 10)])
def test_a_pool_under_a_condition_is_either_alternative(text, optimum, backend):
    assert optimum_up_to(12, ruled(text), backend) == optimum


def test_the_proofs_and_the_blame_read_a_pool_as_clingo_does():
    assert slow_proof(ruled(GATE)) is None
    (violation,) = judged(ruled(f"\n{BOTH}")).violations
    assert (violation.line, violation.agents, violation.times) == (2, ("a", "b"), (1,))
