import json
import re
import shlex
import subprocess
import sys

import pytest

from mapfasp import load_instance
from mapfasp.cli.main import main
from tests.own_backends import BUGS, PLAIN, ROOT, edited_encoding, python_program

KINDS = {
    "capacity_off_by_one": {"illegal-plan"},
    "no_swap_ban": {"illegal-plan"},
    "parked_agent_takes_no_place": {"illegal-plan"},
    "horizon_one_short": {"false-bound", "wrong-cost"},
    "horizon_capped": {"false-bound", "false-optimum"},
    "waits_at_the_goal_free": {"wrong-cost"},
    "following_banned": {"false-optimum", "false-bound"},
}


def mapfasp(*words):
    """A fresh process is small enough to be forked for each solve, which is many times faster."""
    command = [sys.executable, "-m", "mapfasp", *map(str, words)]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True)


def fuzz(*words):
    done = mapfasp("fuzz", "--json", "--backends", "sat", *words)
    return done.returncode, json.loads(done.stdout)


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("count", "more"), [(14, []), (6, ["--rules", "--agents", 3])])
def test_all_backends_agree_on_a_seeded_share(count, more):
    done = mapfasp("fuzz", "--json", "--seed", 2, "--count", count, *more)
    report = json.loads(done.stdout)
    assert (done.returncode, report["findings"]) == (0, [])
    assert len(report["backends"]) == 6
    assert all(counts["agreed"] >= count // 2 for counts in report["backends"].values())


@pytest.mark.parametrize("bug", BUGS)
def test_a_broken_encoding_is_caught_shrunk_and_replayed(bug, tmp_path):
    encoding = edited_encoding(tmp_path, *BUGS[bug])
    code, report = fuzz("--encoding", encoding, "--count", 200, "--seed", 2, "--out", "new folder")
    (finding,) = report["findings"]
    assert (code, finding["backend"]) == (1, "encoding")
    assert finding["kind"] in KINDS[bug]
    instance = load_instance(finding["file"])
    assert len(instance.agents) == finding["agents"] <= 4
    assert instance.graph.size <= 8
    replay = mapfasp(*shlex.split(finding["replay"])[1:])
    assert replay.returncode == 1
    assert "DISAGREE: encoding" in replay.stdout


def test_the_plain_encoding_passes():
    code, report = fuzz("--encoding", PLAIN, "--count", 16, "--seed", 5)
    assert (code, report["findings"], report["instances"]) == (0, [], 16)
    assert report["backends"]["encoding"]["agreed"] >= 10


def test_the_worked_bug_of_the_manual(tmp_path):
    page = (ROOT / "docs" / "fuzzing.md").read_text()
    edited_encoding(tmp_path, *BUGS["following_banned"])
    command, shown = re.search(r"\$ mapfasp (fuzz .*)\n(DISAGREE.*)", page).groups()
    assert shown in mapfasp(*shlex.split(command)).stdout
    assert next(tmp_path.glob("fuzz-*.yaml")).read_text() in page


def test_a_backend_that_never_takes_part_is_no_pass(tmp_path):
    program = python_program(tmp_path, "print(json.dumps({'status': 'unsupported'}))")
    code, report = fuzz("--program", program, "--count", 3)
    assert (code, report["findings"], report["backends"]["program"]["left_out"]) == (4, [], 3)
    assert report["counts"]["agree"] == 0


def test_crashes_are_findings_and_replace_no_file(tmp_path):
    (tmp_path / "fuzz-0-0.yaml").write_text("mine")
    program = python_program(tmp_path, "sys.exit('out of cheese')")
    words = ("--count", 2, "--keep-going", "--without", "makespan,swaps,vanish")
    code, report = fuzz("--program", program, *words)
    assert (code, report["counts"]["error"]) == (1, 2)
    assert all("out of cheese" in found["message"] for found in report["findings"])
    assert (tmp_path / "fuzz-0-0.yaml").read_text() == "mine"
    assert len(load_instance(report["findings"][0]["file"]).agents) == 1


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--without", "swap"], "did you mean 'swaps'"),
        (["--without", "grids,roadmaps"], "nothing to draw"),
        (["--rule", "no_folowing"], "no_following"),
        (["--out", str(PLAIN)], "takes a folder"),
    ],
)
def test_bad_arguments(words, cause, capsys):
    assert main(["fuzz", *words]) == 2
    assert cause in capsys.readouterr().err
