from mapfasp.crosschecking.fuzz.shrinking import shrunk
from mapfasp.crosschecking.fuzz.simpler_rules import simpler_texts
from mapfasp.generators.tiny.instances import GENERATED
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance, Program


def test_a_rule_is_shrunk_to_the_part_that_matters():
    text = (
        "f(1). f(2). g(0).\n"
        "h(A,T) :- move(A,_,_,T); T > 1.\n"
        ":- time(T); f(N); not not h(a,(T;2)); #count{ A : at(A,_,T-N), g(M), T/M > 1 } > N+1.\n"
    )
    rules = (Program(GENERATED, text, "r"),)
    instance = Instance(Graph.from_edges([0], []), (Agent("a", 0, 0),), rules=rules)

    def keeps(smaller):
        return bool(smaller.rules) and all(w in smaller.rules[0].text for w in ("f(2)", "T/M"))

    assert shrunk(instance, keeps).rules[0].text == "f(2).\n:- N < #count { A: (T/M) > 1 }.\n"


def test_a_recursive_rule_keeps_what_ends_its_grounding():
    assert list(simpler_texts("h(T+1) :- h(T); time(T).\n")) == []
