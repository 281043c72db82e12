import json
from pathlib import Path

import pytest

from mapfasp.cli.main import main

INSTANCE = str(Path(__file__).parents[2] / "instances" / "make_way.yaml")
SLOW = "late(A,S) :- agent(A), S = #min { T : move(A,_,_,T) }.\n:- late(A,S), S > 50.\n"


@pytest.fixture
def slow_rule(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("slow.lp").write_text(SLOW)
    return [INSTANCE, "--rule", "slow.lp"]


def test_the_line_that_forces_a_slow_way_is_named(slow_rule, capfd):
    assert main(["explain", *slow_rule]) == 0
    first, second, _advice = capfd.readouterr().out.splitlines()
    assert first == "slow.lp:2: exact grounding"
    assert second.startswith("  no faster way, because of slow.lp:1: ")


@pytest.mark.parametrize("backend", ["sat", "clingo", "cpsat"])
def test_a_result_says_the_same_and_a_slow_solve_warns(slow_rule, capfd, skip_ahead, backend):
    skip_ahead(5, lambda evidence: "rules" in evidence.stats)
    assert main(["explain", *slow_rule, "--json"]) == 0
    entries = json.loads(capfd.readouterr().out)
    assert main(["solve", *slow_rule, "--json", "--backend", backend]) == 0
    printed = capfd.readouterr()
    assert json.loads(printed.out)["stats"]["rules"] == entries
    assert "slow.lp:2: this rule takes the slow way" in printed.err


def test_an_instance_without_rules(capfd):
    assert main(["explain", INSTANCE]) == 0
    assert capfd.readouterr().out == "No constraint reads the plan.\n"


STARTS = """starts(A,1) :- move(A,_,_,1).
starts(A,T) :- at(A,V,T-2), at(A,V,T-1), move(A,V,_,T).
:- time(T), #count{ A : starts(A,T) } > 1."""

# A rule, its true obstacle, a part of the advice, and the rule once that has been followed.
OBSTACLES = [
    (
        STARTS,
        "its times are T-2 to T, and 1",
        "agents that take one step",
        ":- time(T), #count{ A : move(A,_,_,T) } > 1.",
    ),
    (
        ":- _arrival(A,T), move(B,_,(2,0),T), A != B.",
        "the built-in helper _arrival reads `not _en_route`",
        "goal(A,V), move(A,_,V,T)",
        ":- goal(A,V), move(A,_,V,T), move(B,_,(2,0),T), A != B.",
    ),
    (
        ":- _en_route(a,T), at(a,V,T), edge(V,U), move(b,U,_,T+1).",
        "the built-in helper _en_route is recursive",
        "at(A,V,T), not goal(A,V)",
        ":- at(a,V,T), not goal(a,V), edge(V,U), move(b,U,_,T+1).",
    ),
    (
        ":- at(A,V,T), at(B,V,S), A != B, T < S.",
        "two times that can be any distance apart",
        "S <= T+3",
        ":- at(A,V,T), at(B,V,S), A != B, T < S, S <= T+3.",
    ),
]


def explained(text, tmp_path, capfd):
    (tmp_path / "r.lp").write_text(text)
    assert main(["explain", INSTANCE, "--rule", str(tmp_path / "r.lp")]) == 0
    return capfd.readouterr().out


@pytest.mark.parametrize(("text", "obstacle", "advice", "reworded"), OBSTACLES)
def test_the_true_obstacle_and_advice_that_helps(text, obstacle, advice, reworded, tmp_path, capfd):
    _, why, hint = (printed := explained(text, tmp_path, capfd)).splitlines()
    assert obstacle in why and advice in hint and printed.count("r.lp") == 1
    assert explained(reworded, tmp_path, capfd).endswith("r.lp:1: pattern\n")


def test_sizes_and_advice_are_given_once(tmp_path, capfd):
    rules = [":- move(A,_,_,1).", ":- move(A,_,_,2).", OBSTACLES[1][0], OBSTACLES[2][0]]
    printed = explained("\n".join(rules), tmp_path, capfd)
    assert printed.count("most states") == printed.count("what would help") == 1
    assert printed.count("no faster way") == 2
