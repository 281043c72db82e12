"""No command loses a user's file, or a plan that it has found."""

import errno
import json
import os
import pty
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from mapfasp import load_instance, validate
from mapfasp.cli import solve as solve_command
from mapfasp.cli.main import main
from mapfasp.formats.instances.instance_yaml import write_instance
from mapfasp.problem.result import Result
from mapfasp.solving.supervisor import Interrupted
from tests.own_backends import PLAIN
from tests.solving.test_solve import crowded

MAPFASP = [sys.executable, "-m", "mapfasp"]
FILES = {
    "line.map": "type octile\nheight 1\nwidth 3\nmap\n...\n",
    "line.scen": "version 1\n0\tline.map\t3\t1\t0\t0\t2\t0\t2\n",
    "line.yaml": "map: {file: line.map}\nagents: [{name: a, start: [0, 0], goal: [2, 0]}]\n"
    "rules: [rule.lp]\n",
    "long.yaml": "map: {dimensions: [500, 1]}\nagents: [{name: a, start: [0,0], goal: [499,0]}]\n",
    "rule.lp": ":- move(A,U,V,T), move(A,V,U,T+1).\n",
    "plan.svg": '{"paths": {"a": [[0, 0], [1, 0], [2, 0]]}}',
    "mine.lp": '#include "plain.lp".\n',
    "plain.lp": PLAIN.read_text(),
    "solver.py": "print()\n",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)
    Path("link").symlink_to("line.map")


@pytest.fixture
def no_solve(monkeypatch):
    monkeypatch.setattr(solve_command, "solve", lambda *_, **__: pytest.fail("it began to solve"))


def fill_the_disk(monkeypatch):
    def fsync(_file):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fsync)


@pytest.mark.parametrize(
    "words",
    [
        "solve line.scen -o line.map",
        "solve line.scen -o link",
        "solve line.scen --map link -o ./line.map",
        "solve line.scen --rule rule.lp -o rule.lp",
        "solve line.yaml -o rule.lp",
        "solve line.yaml --encoding mine.lp -o mine.lp",
        "solve line.yaml --backend encoding --option file=mine.lp -o plain.lp",
        f"solve line.yaml --program {shlex.quote(shlex.quote(sys.executable) + ' solver.py')} "
        "-o solver.py",
        "export line.scen --to map -o line.map",
        "export line.yaml --to clingo -o rule.lp",
        "export line.yaml plan.svg --to json -o plan.svg",
        "show line.yaml plan.svg -o plan.svg",
    ],
)
def test_no_output_replaces_a_file_that_was_read(words, capfd, no_solve):
    assert main(shlex.split(words)) == 2
    assert "would overwrite" in capfd.readouterr().err
    assert {name: Path(name).read_text() for name in FILES} == FILES


def test_no_output_replaces_the_file_behind_standard_input():
    with open("long.yaml") as given:
        done = subprocess.run([*MAPFASP, "solve", "-", "-o", "long.yaml"], stdin=given)
    assert (done.returncode, Path("long.yaml").read_text()) == (2, FILES["long.yaml"])


def test_a_later_command_may_replace_what_an_earlier_one_read():
    assert main(["validate", "line.yaml", "plan.svg"]) == 0
    assert main(["solve", "line.yaml", "-o", "plan.svg"]) == 0


@pytest.mark.parametrize("output", [".", "", "no/plan.json", "x" * 300, "/proc/plan.json"])
def test_an_output_that_cannot_be_written_is_refused_before_the_solve(output, capfd, no_solve):
    assert main(["solve", "line.yaml", "-o", output]) == 2
    assert "cannot write" in capfd.readouterr().err


def test_a_long_plan_is_not_printed_once_it_is_saved(capfd):
    assert main(["solve", "long.yaml", "-o", "plan.json"]) == 0
    assert capfd.readouterr().out.endswith("The plan is in plan.json.\n")


def test_a_plan_that_meets_a_full_disk_is_printed_whole(capfd, monkeypatch):
    fill_the_disk(monkeypatch)
    assert main(["solve", "long.yaml", "-o", "plan.json"]) == 2
    out, errors = capfd.readouterr()
    assert out.count("->") == 499
    assert errors == "mapfasp: error: plan.json: cannot write: no space left on device\n"
    assert sorted(os.listdir()) == sorted([*FILES, "link"])


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("words", ["solve long.yaml -o plan.json", "export long.yaml --to facts"])
def test_a_full_disk_under_standard_output_gives_a_message(words):
    with open("/dev/full", "w") as full:
        done = subprocess.run([*MAPFASP, *words.split()], stdout=full, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (2, b"mapfasp: error: no space left on device\n")
    assert Path("plan.json").exists() == ("-o" in words)


def test_a_plan_is_written_when_nothing_can_be_printed():
    command = shlex.join([*MAPFASP, "solve", "line.yaml", "-o", "plan.json"])
    subprocess.run(f"{command} >&- 2>&-", shell=True, check=True)
    assert json.loads(Path("plan.json").read_text())["cost"] == 2


def test_ctrl_c_reports_and_writes_the_incumbent():
    Path("crowded.yaml").write_text(write_instance(crowded(agents=100)))
    screen, terminal = pty.openpty()
    process = subprocess.Popen(
        [*MAPFASP, "solve", "crowded.yaml", "--gap", "1e-9", "--json", "-o", "plan.json"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(terminal)
    shown = b""
    while b"incumbent" not in shown:
        shown += os.read(screen, 4096)
    process.send_signal(signal.SIGINT)
    result = json.loads(process.communicate()[0])
    os.close(screen)
    assert (process.returncode, result["status"]) == (130, "feasible")
    assert result == json.loads(Path("plan.json").read_text())
    assert validate(load_instance("crowded.yaml"), "plan.json").cost == result["cost"]


def test_ctrl_c_without_a_plan_keeps_an_earlier_one(monkeypatch, capfd):
    def interrupted(*_, **__):
        result = Result(status="unknown", backend="sat", lower_bound=2, stats={"seconds": 1})
        raise Interrupted(result)

    monkeypatch.setattr(solve_command, "solve", interrupted)
    assert main(["solve", "line.yaml", "-o", "plan.svg"]) == 130
    assert "lower bound:  2" in capfd.readouterr().out
    assert Path("plan.svg").read_text() == FILES["plan.svg"]
    assert main(["solve", "line.yaml", "-o", "new.json"]) == 130
    assert json.loads(Path("new.json").read_text())["lower_bound"] == 2
