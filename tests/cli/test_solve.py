import json
import subprocess
import sys

import pytest

from mapfasp.cli.main import COMMANDS, main
from tests.own_backends import CASES

PASSING = str(CASES / "passing_place.yaml")


def test_json_is_one_object_and_the_file_holds_the_same(tmp_path, capfd):
    plan = tmp_path / "plan.json"
    assert main(["solve", PASSING, "--json", "-o", str(plan)]) == 0
    printed = json.loads(capfd.readouterr().out)
    assert printed == json.loads(plan.read_text())
    assert (printed["status"], printed["cost"], printed["lower_bound"]) == ("optimal", 10, 10)
    assert printed["sum_of_costs"] == sum(len(path) - 1 for path in printed["paths"].values())
    assert (printed["paths"]["a0"][0], printed["paths"]["a0"][-1]) == ([0, 0], [4, 0])
    assert main(["validate", PASSING, str(plan)]) == 0


def test_an_infeasible_instance_exits_with_3_and_says_why(capfd):
    assert main(["solve", str(CASES / "walled_off.yaml")]) == 3
    assert "cannot reach its goal" in capfd.readouterr().out


def test_the_time_limit_ends_the_reading_of_an_instance(tmp_path):
    endless = tmp_path / "endless.lp"
    endless.write_text("vertex(0). vertex(V+1) :- vertex(V).")
    command = [sys.executable, "-m", "mapfasp", "solve", endless, "--time-limit", "0.2", "--json"]
    done = subprocess.run(command, capture_output=True)
    result = json.loads(done.stdout)
    assert (done.returncode, result["status"], result["lower_bound"]) == (4, "unknown", 0)
    assert "while the instance was read" in result["reason"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--backend", "cp-sat"], "did you mean 'cpsat'"),
        (["--option", "solver"], "KEY=VALUE"),
        (["-o", "no/such/folder/plan.json"], "there is no folder"),
        (["-o", PASSING], "would overwrite"),
    ],
)
def test_bad_usage_exits_with_2_and_one_message(words, cause, capfd):
    assert main(["solve", PASSING, *words]) == 2
    out, errors = capfd.readouterr()
    assert (out, len(errors.splitlines())) == ("", 1)
    assert cause in errors


@pytest.mark.parametrize(("gap", "warns"), [("2", True), ("200%", False), ("0.02", False)])
def test_a_gap_that_looks_like_a_percentage_gets_a_warning(gap, warns, capfd):
    assert main(["solve", PASSING, "--gap", gap]) in (0, 4)
    assert ("--gap 2 means 200%" in capfd.readouterr().err) == warns


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples(command, capfd):
    with pytest.raises(SystemExit) as stop:
        main([command, "--help"])
    assert stop.value.code == 0
    assert f"examples:\n  mapfasp {command}" in capfd.readouterr().out


def test_version_names_the_solvers(capfd):
    assert main(["--version"]) == 0
    names = capfd.readouterr().out.split()[::2]
    assert names[:4] == ["mapfasp", "clingo", "ortools", "python-sat"]
