import json
import os
import pty
import shutil
import subprocess
import sys

import pytest

from mapfasp.cli.main import main
from tests.own_backends import BUGS, CASES, JOINT_SEARCH, PLAIN, edited_encoding, python_program

PASSING = str(CASES / "passing_place.yaml")


def test_the_table_has_a_row_for_each_backend(capsys):
    assert main(["crosscheck", PASSING]) == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert rows[1] == ["backend", "status", "cost", "bound", "seconds", "variables", "clauses"]
    assert [row[:3] for row in rows[2:5]] == [
        [n, "optimal", "10"] for n in ("clingo", "cpsat", "sat")
    ]


def test_folders_are_searched_to_any_depth_for_instances_alone(tmp_path, capsys):
    (tmp_path / "deeper").mkdir()
    shutil.copy(CASES / "rotation.yaml", tmp_path / "deeper" / "b.YML")
    shutil.copy(CASES / "walled_off.yaml", tmp_path / "a.yaml")
    for other in ("rule.lp", "plan.json", ".hidden.yaml"):
        (tmp_path / other).write_text("not an instance")
    assert main(["crosscheck", str(tmp_path), "--json", "--backends", "sat,exhaustive"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert [(row["outcome"], row["cost"]) for row in report["instances"]] == [
        ("agree", None),
        ("agree", 4),
    ]


def test_users_backends_join_in(capsys):
    own = ["--encoding", str(PLAIN), "--encoding", str(PLAIN), "--program", JOINT_SEARCH]
    assert main(["crosscheck", PASSING, "--json", "--backends", "sat", *own]) == 0
    results = json.loads(capsys.readouterr().out)["instances"][0]["results"]
    costs = {name: result["cost"] for name, result in results.items()}
    assert costs == {"sat": 10, "encoding": 10, "encoding@2": 10, "program": 10}


def test_a_disagreement_on_any_file_sets_the_exit_code(tmp_path, capsys):
    encoding = edited_encoding(tmp_path, *BUGS["no_swap_ban"])
    files = [PASSING, str(CASES / "all_at_goal.yaml")]
    assert main(["crosscheck", *files, "--backends", "sat", "--encoding", encoding]) == 1
    assert f"2 instances: 1 disagree, 1 agree\n  disagree: {PASSING}" in capsys.readouterr().out


def test_a_time_out_exits_with_4(tmp_path, capsys):
    program = python_program(tmp_path, "time.sleep(600)")
    words = ["--backends", "program", "--program", program, "--time-limit", "0.3"]
    assert main(["crosscheck", PASSING, *words]) == 4
    assert "open: program reached the time limit" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([PASSING, "missing.yaml"], "missing.yaml: cannot read"),
        ([str(PLAIN.parent)], "the folder has no"),
        ([PASSING, "--option", "conflicts=eager"], "BACKEND:KEY=VALUE"),
        ([PASSING, "--backends", "sat,encoding"], "--encoding FILE"),
    ],
)
def test_bad_input_is_refused_before_anything_is_solved(words, cause, capsys):
    assert main(["crosscheck", *words]) == 2
    printed = capsys.readouterr()
    assert (cause in printed.err, printed.out) == (True, "")


def test_a_terminal_shows_which_backend_is_running():
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "mapfasp", "crosscheck", CASES / "rotation.yaml", "--json"]
    output = subprocess.check_output([*command, "--backends", "SAT,clingo"], stderr=terminal)
    os.close(terminal)
    shown = os.read(screen, 4096)
    os.close(screen)
    assert b"instance 1 of 1, SAT" in shown and b"instance 1 of 1, clingo" in shown
    assert json.loads(output)["outcome"] == "agree"
