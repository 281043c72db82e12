import json
from pathlib import Path

import pytest

from mapfasp.cli import solve
from mapfasp.cli.main import main

INSTANCE = str(Path(__file__).parents[2] / "instances" / "make_way.yaml")
SLOW = "late(A,S) :- agent(A), S = #max { T : move(A,_,_,T) }.\n:- late(A,S), S > 50.\n"


@pytest.fixture
def slow_rule(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("slow.lp").write_text(SLOW)
    return [INSTANCE, "--rule", "slow.lp"]


def test_the_line_that_forces_a_slow_way_is_named(slow_rule, capfd):
    assert main(["explain", *slow_rule]) == 0
    first, second = capfd.readouterr().out.splitlines()
    assert first == "slow.lp:2: exact grounding"
    assert second.startswith("  no faster way, because of slow.lp:1: ")


@pytest.mark.parametrize("backend", ["sat", "clingo", "cpsat"])
def test_a_result_says_the_same_and_a_slow_solve_warns(slow_rule, capfd, monkeypatch, backend):
    monkeypatch.setattr(solve, "_NOTICEABLE_SECONDS", 0)
    assert main(["explain", *slow_rule, "--json"]) == 0
    entries = json.loads(capfd.readouterr().out)
    assert main(["solve", *slow_rule, "--json", "--backend", backend]) == 0
    printed = capfd.readouterr()
    assert json.loads(printed.out)["stats"]["rules"] == entries
    assert "slow.lp:2: this rule takes the slow way" in printed.err


def test_an_instance_without_rules(capfd):
    assert main(["explain", INSTANCE]) == 0
    assert capfd.readouterr().out == "No constraint reads the plan.\n"
