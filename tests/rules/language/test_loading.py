import dataclasses
import warnings

import pytest

from mapfasp.errors import InputError, InputWarning
from mapfasp.problem.instance import Agent
from mapfasp.rules.language.loading import check_programs, load_rule
from mapfasp.solving.solve import solve
from tests.rules.helpers import BACKENDS, BAY, judged, optimum_up_to, ruled


def warnings_of(instance):
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        check_programs(instance)
    return [str(each.message) for each in caught]


REFUSED = [
    (":- at(A,V,T)", "is a full stop missing"),
    (":- at(A,V,,T).", "syntax error"),
    ("%* never closed", "never ends"),
    (":- at(Zoë,V,T).", "unexpected 'ë'"),
    (":- at(“a”,V,T).", "straight double quotes"),
    ("p.\0:- p.", "NUL"),
    (":- at(A,V,T), not p(X).", "unsafe variable X"),
    ("p(Dock).", "unsafe variable Dock"),
    ("at(a,(0,0),1).", "at/3 is reserved"),
    ("{ time(9) }.", "time/1 is reserved"),
    ("p; goal(a,(0,0)).", "goal/2 is reserved"),
    ("edge(1;2,3).", "edge/2 is reserved"),
    ("#sum{ 1 : capacity(1,1) } > 0.", "capacity/2 is reserved"),
    ("-move(a,1,2,3).", "-move/4 is reserved"),
    ("_late(a,0).", "_late/2 is reserved"),
    (":- not _late(a,0).", "_late/2 is reserved"),
    ("#script (python)\nimport os\n#end.", "#script"),
    ("p(@f(1)).", "@f"),
    ("#const k = @f().", "@f"),
    ('#include "other.lp".', "#include"),
    ("#include <incmode>.", "#include"),
    ("#minimize{ 1,T : time(T) }.", "#minimize"),
    (":~ time(T). [1,T]", "weak constraint"),
    ("#external p.", "#external"),
    ("#program step(t).", "#program step"),
    ("#edge (1,2).", "#edge"),
    ("#heuristic p. [1,true]", "#heuristic"),
    ("#project p/0.", "#project"),
    (":- &diff{ x-y } <= 3.", "theory atom"),
    ("#theory t { }.", "#theory"),
    ("q(1..2). p(X;3) : q(X).", "no fixed meaning"),
    (":- time(T), T > 4294967297.", "beyond 2147483647"),
    ("p(2147483648).", "beyond 2147483647"),
    ("#const least = -2147483647-1. p(1+(least/(1;-1))/2).", "a division here"),
    ("_waits(a,1).", "_waits/2 is reserved"),
    (":- _arrival(a).", "a rule may read .*_arrival/2"),
    (":- time(T), T % 2 = 0.", "'%' starts a comment"),
    (":- time(T), T%P == 1,\n p(P).\n\nq.", "'%' starts a comment"),
    ("p(T % (2*3)) :- time(T).\nq.", "'%' starts a comment"),
    (":- time(T), T % period = 0.\n:- q.", "'%' starts a comment"),
    ("p(a,[1, 1]).", r"the cell \[1, 1\] is written \(1,1\)"),
    ("p([a,b,c]).", "no lists"),
    (":- p and q.", "written as a comma"),
    (":- p or q.", "one rule for each"),
    (":- p, !q.", "written 'not'"),
    (":- time(T), T mod 2 = 0.", "backslash"),
    ("# a remark", "a comment starts with"),
    ("// a remark", "a comment starts with"),
    ("#const k = k+1. p(k).", "in terms of itself"),
    ("#const k = 1. #const k = 2. p(k).", "two different values"),
]


@pytest.mark.parametrize(("text", "cause"), REFUSED)
def test_a_refusal_gives_file_line_and_cause(text, cause):
    in_a_rule = ruled(":- time(90).\n", f"% é\n\n{text}", facts="q.\nq.")
    in_the_facts = ruled(":- time(90).", facts=f"q.\n{text}")
    for instance, place in ((in_a_rule, ("r2.lp", 3)), (in_the_facts, ("i.yaml", 11))):
        with pytest.raises(InputError, match=cause) as raised:
            check_programs(instance)
        assert (raised.value.file, raised.value.line) == place


@pytest.mark.parametrize(
    "text",
    [
        '% #include "x.lp". #script é\n:- time(90), "#include @f é" = "".',
        "#program base. #show at/3. #show T : time(T). :- time(90).",
        "#defined optional/1. :- optional(T), time(T).",
        ':- time(90) % 3 steps, or so\n, time(T) % any.\n, "T % 2" = "". % 2\n%* T % 2\n*%',
        "limit(1). limits(2). :- limit(2). #show mark(N) : limits(N).",
        ':- time(-2147483648), v12345678901 = "12345678901". % 12345678901',
        "at(here). :- at(there).",
        ":- time(T), T & 1 = 2.",
    ],
)
def test_harmless_text_passes_in_silence(text):
    assert warnings_of(ruled(text)) == []
    assert judged(ruled(text)).legal


@pytest.mark.parametrize(
    ("text", "facts", "warning"),
    [
        ("\n:- att(A,V,T).", None, "r1.lp:2: nothing defines att/3, so it is never true; "),
        (":- att(A,V,T).", None, "did you mean at/3?"),
        ("% to do", None, "r1.lp: there is no rule in this file"),
        (":- at(A,V).", None, "did you mean at/3?"),
        (":- 1 < #count{ A : moves(A,U,V,T) }.", None, "did you mean move/4?"),
        (":- closed(V), at(A,V,T).", "closd((0,0)).", "did you mean closd/1?"),
        ("#defined limit/1. :- limit(1).", "limt(1).", "i.yaml:10: no rule reads limt/1; did"),
        (":- via(A,9), agent(A).", "via(a,1).\nvias(b,1).", "i.yaml:11: no rule reads vias/2"),
        (
            ":- via(_,9).",
            "via(a,1).\nvia(b,1,1).",
            "i.yaml:11: no rule reads via/3; did you mean via/2",
        ),
        ("\n:- time(T), 90 = T % 2\n.", None, "r1.lp:2: '%' starts a comment"),
        (":- waits(a,1).", None, "did you mean _waits/2?"),
        (":- ban(A), at(A,V,T).", "\nban(bob).", "i.yaml:11: ban(bob) names the agent bob"),
        (":- at(A,(0,1),T).", None, "names the vertex (0,1), which does not exist"),
    ],
)
def test_a_likely_slip_is_warned_of(text, facts, warning):
    (found,) = warnings_of(ruled(text, facts=facts))
    assert warning in found


def test_facts_without_a_rule_are_warned_of():
    assert warnings_of(ruled(facts="p.")) == [
        "i.yaml:10: there is no rule to read these facts: p/0"
    ]


def test_constants_are_shared_unless_a_file_has_its_own():
    too_long = ":- time(limit)."
    assert not judged(ruled(too_long, facts="#const limit = 4.")).legal
    assert judged(ruled(f"#const limit = 5. {too_long}", facts="#const limit = 4.")).legal
    overridden = ruled(f"#const limit = 5. {too_long}", facts="#const limit = 2*2. [override]")
    assert not judged(overridden).legal


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_constant_renames_no_agent(backend):
    instance = ruled("#const a = b. #const b = 0. :- time(90), a = 1.", ":- move(a,_,_,1).")
    assert optimum_up_to(20, instance, backend) == optimum_up_to(
        20, ruled(":- move(a,_,_,1)."), "exhaustive"
    )


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    ("name", "term"), [('Zoë "1"\\', r'"Zoë \"1\"\\"'), ("not", '"not"'), ("-3", "-3")]
)
def test_names_stay_names(name, term, backend):
    alone = dataclasses.replace(BAY, agents=(Agent(name, 0, 1),))
    instance = ruled(f":- move({term},_,_,1).", instance=alone)
    assert warnings_of(instance) == []
    assert judged(instance, [[0, 1]]).violations[0].agents == (name,)
    assert optimum_up_to(5, instance, backend) == 2


def test_a_rule_is_a_built_in_name_or_a_path(tmp_path):
    (tmp_path / "mine.lp").write_bytes(":- time(9). % é\r\n".encode("utf-16"))
    assert load_rule("mine.lp", tmp_path).text.startswith(":- time(9). % é")
    built_in = load_rule("no_following", tmp_path)
    assert built_in.name == built_in.file == "no_following"
    with pytest.raises(InputError, match="did you mean 'no_following'"):
        load_rule("no-following", tmp_path)
    with pytest.raises(InputError, match=r"no rule file .*yours\.lp"):
        load_rule("yours.lp", tmp_path)


@pytest.mark.parametrize("backend", ["clingo", "cpsat", "sat"])
def test_a_grounding_without_end_stops_at_the_limit(backend):
    result = solve(ruled("n(0). n(X+1) :- n(X). :- n(-1)."), backend, time_limit=0.7)
    assert (result.status, result.stats["limit"]) == ("unknown", "time")
