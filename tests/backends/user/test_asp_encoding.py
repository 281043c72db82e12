import csv

import pytest

from mapfasp import InputError, build_instance, load_instance, solve
from mapfasp.backends.exhaustive.joint_search import JointSearch
from mapfasp.backends.registry import create_backend
from tests.own_backends import CASES, PLAIN, ROOT, edited_encoding
from tests.tiny_instances import (
    MENDABLE_RULES,
    Recorder,
    random_instance,
    with_goal_sets,
    with_rule,
)

with open(CASES / "expected.csv") as table:
    OPTIMA = {row["file"]: int(row["cost"]) for row in csv.DictReader(table) if row["cost"]}

RULE_EXAMPLES = sorted((ROOT / "instances" / "rules").glob("*.yaml"))
PASSING = load_instance(CASES / "passing_place.yaml")


def run(instance, file=PLAIN):
    return solve(instance, "encoding", options={"file": str(file)}, assist=False)


@pytest.mark.parametrize("case", OPTIMA)
def test_the_plain_encoding_finds_the_known_optima(case):
    result = run(load_instance(CASES / case))
    assert (result.status, result.cost) == ("optimal", OPTIMA[case])


def test_the_horizon_is_raised_past_the_first_that_has_a_plan():
    result = run(load_instance(ROOT / "instances" / "makespan.yaml", objective="sum-of-costs"))
    assert (result.cost, result.makespan) == (13, 7)


@pytest.mark.parametrize("file", RULE_EXAMPLES, ids=lambda file: file.stem)
def test_rules_bind_an_encoding_that_knows_nothing_of_them(file):
    instance = load_instance(file)
    result = run(instance)
    assert (result.status, result.cost) == ("optimal", solve(instance).cost)


@pytest.mark.parametrize("at_goal", ["stay", "vanish"])
@pytest.mark.parametrize(
    "rule",
    [
        "busy(A) :- at(A,_,3). :- not busy(a1).",
        "-present(T;T) :- time(T), not time(T+1). :- -present(T), T < 4.",
        ":- at(a0,(1,0),T), at(a1,(1,1),T). :- edge(V,V).",
    ],
)
def test_rules_see_the_plan_and_not_the_encodings_own_predicates(rule, at_goal, tmp_path):
    agents = [{"start": [0, 0], "goal": [2, 0]}, {"start": [0, 1], "goal": [1, 1]}]
    data = {"map": {"dimensions": [3, 2]}, "agents": agents, "at_goal": at_goal}
    instance = build_instance({**data, "rules": [{"text": rule}]})
    loops = edited_encoding(tmp_path, "#minimize", "edge(nowhere,nowhere).\n#minimize")
    expected, result = solve(instance, "exhaustive"), run(instance, loops)
    assert (result.status, result.cost) == ("optimal", expected.cost)


@pytest.mark.parametrize(
    ("old", "case", "cause"),
    [
        (", not option(swaps)", "swap_allowed", "never reads option(swaps)"),
        (", not option(vanish)", "shared_goal_vanish", "never reads option(vanish)"),
        ("#minimize { 1,A,T : busy(A,T) }.", "rotation", "no #minimize"),
    ],
)
def test_what_the_encoding_cannot_know_of_is_declined(old, case, cause, tmp_path):
    encoding = edited_encoding(tmp_path, old, "")
    result = run(load_instance(CASES / f"{case}.yaml"), encoding)
    assert result.status == "error"
    assert cause in result.stats["unsupported"]
    assert run(load_instance(CASES / "makespan_00.yaml"), encoding).cost == 4


@pytest.mark.parametrize(
    ("added", "cause"),
    [
        ("at(ghost,(0,0),0).", "derives at(ghost,(0,0),0)"),
        ("at(A,V,H+2) :- goal(A,V), horizon(H).", "on no vertex at time"),
        ("at(A,V,H+1) :- agent(A), vertex(V), horizon(H).", "on (0,0) and on"),
        ("#minimize { 1@2,A : agent(A) }.", "several priorities"),
    ],
)
def test_an_answer_set_that_is_no_plan_is_an_error(added, cause, tmp_path):
    result = run(PASSING, edited_encoding(tmp_path, "#minimize", f"{added}\n#minimize"))
    assert result.status == "error"
    assert cause in result.reason


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("p(X) :- q(.", "syntax error"),
        ("p(X) :- not agent(X).", "unsafe variable X"),
        ("p(Zoë).", "character outside a string"),
        ("#program step(t).", "never be ground"),
        ("#script (python) pass #end.", "#script"),
    ],
)
def test_a_mistake_is_refused_with_its_line(line, cause, tmp_path):
    encoding = edited_encoding(tmp_path, "time(0..H) :-", f"{line}\ntime(0..H) :-")
    with pytest.raises(InputError, match=cause) as refusal:
        run(PASSING, encoding)
    assert (refusal.value.file, refusal.value.line) == (encoding, 2)


def test_an_encoding_with_a_horizon_of_its_own_is_refused(tmp_path):
    with pytest.raises(InputError, match="never reads horizon/1"):
        run(PASSING, edited_encoding(tmp_path, "time(0..H) :- horizon(H).", "time(0..20)."))


def test_included_files_are_found_beside_the_encoding_in_any_usual_coding(tmp_path):
    (tmp_path / "part.lp").write_text(f'% Zoë\n#include "all.lp".\n{PLAIN.read_text()}', "utf-16")
    (tmp_path / "all.lp").write_text('#include "part.lp".\n#show move/4.\n')
    assert run(PASSING, tmp_path / "all.lp").cost == 10


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("time(0..horizon). horizon(horizon).", {}),
        ("#const horizon=2. #const last=horizon. time(0..last). limit(horizon).", {}),
        ("#const k=2. time(0..k). limit(k).", {"horizon": "k"}),
    ],
)
def test_the_horizon_may_be_a_constant_even_if_a_vertex_has_its_name(text, options, tmp_path):
    plain = PLAIN.read_text().replace("time(0..H) :- horizon(H).", "")
    (tmp_path / "mine.lp").write_text(
        text + plain.replace("horizon(", "limit(" if "limit" in text else "horizon(")
    )
    instance = build_instance(
        {
            "roadmap": {"edges": [["k", "horizon"], ["horizon", "c"], ["horizon", "bay"]]},
            "agents": [{"start": "k", "goal": "c"}, {"start": "c", "goal": "k"}],
        }
    )
    result = solve(instance, "encoding", options={"file": str(tmp_path / "mine.lp"), **options})
    assert (result.status, result.cost) == ("optimal", 7)


def test_a_constant_that_the_encoding_lacks_is_refused():
    with pytest.raises(InputError, match="never uses the constant 'k'"):
        solve(PASSING, "encoding", options={"file": str(PLAIN), "horizon": "k"})


def test_goal_sets_are_declined_by_an_encoding_that_never_reads_their_option(tmp_path):
    (tmp_path / "old.lp").write_text(PLAIN.read_text().replace("option(goal_sets)", "never"))
    result = run(load_instance(CASES / "passing_place.yaml", teams="all"), tmp_path / "old.lp")
    assert "never reads option(goal_sets)" in result.stats["unsupported"]


@pytest.mark.parametrize("rule", MENDABLE_RULES)
def test_rules_see_the_goal_that_an_encoding_chose(rule):
    backends = create_backend("encoding", {"file": str(PLAIN)}), create_backend("exhaustive", {})
    compared = 0
    for seed in range(15):
        plain = random_instance(seed, most_vertices=4, most_agents=2, one_way=False)
        plain = with_goal_sets(plain, seed)
        if plain.graph.size > 2 and JointSearch(plain).run() is not None:
            found, expected = (b.solve(with_rule(plain, rule), Recorder(), 0) for b in backends)
            assert found.cost == expected.cost, seed
            compared += 1
    assert compared >= 5
