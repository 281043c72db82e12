"""Files as other tools write them, through the commands."""

import json
import subprocess
import sys

import pytest

from mapfasp.cli.main import main
from tests.own_backends import ROOT

YARD = "type octile\nheight 2\nwidth 4\nmap\n....\n....\n"
ROWS = "version 1\n0\t{0}\t{1}\t0\t0\t3\t0{2}\n0\t{0}\t{1}\t3\t0\t0\t0{2}\n"
STEPS = "0:(0,0),(3,0),\n1:(1,0),(3,1),\n2:(2,0),(2,1),\n"
FILES = {
    "yard.map": YARD,
    "stations.map": YARD.replace("....", "E..S", 1),
    "pair.scen": ROWS.format("yard.map", "4\t2", "\t0"),
    "size_zero.scen": ROWS.format("yard.map", "0\t0", "\t0"),
    "eight_columns.scen": ROWS.format("yard.map", "4\t2", ""),
    "stations.scen": ROWS.format("stations.map", "4\t2", "\t0"),
    "course.txt": "2 4\n. . . .\n. . . .\n2\n0 0 0 3\n0 3 0 0\n",
    "keyvalue.txt": "map_file=yard.map\nagents=2\n0,0,3,0\n3,0,0,0\n",
    "line.cpf": "V =\n(0:-1)[1:0:0]\n(1:-1)[0:0:0]\n(2:-1)[0:1:1]\nE =\n{0,1} (-1)\n{1,2} (-1)\n",
    "asprilo.lp": "init(object(node,N),value(at,(N,1))) :- N = 1..3.\n"
    "init(object(robot,1),value(at,(1,1))).\ninit(object(shelf,1),value(at,(3,1))).\n",
    "horizon.lp": "edge(1,2). edge(2,3).\nstart(a,1). goal(a,3).\nmakespan(2).\n",
    "directed.yaml": "roadmap:\n  undirected: False\n  allow_wait_actions: True\n"
    "  edges: [[A, B], [B, A]]\nagents: [{start: A, goal: B}, {start: B, goal: A}]\n",
    "unsolved.txt": "agents=2\nmap_file=yard.map\nsolved=0\nsolution=\n",
    "repeated.yaml": "schedule:\n  agent0: [{x: 0, y: 0, t: 0}, {x: 0, y: 0, t: 0}]\n",
    "steps.txt": STEPS,
    "short.log": f"solved=0\nstarts=(0,0),(3,0),\ngoals=(2,0),(0,0),\nsolution=\n{STEPS}",
    "crash.txt": "Agent 0: (0,0)->(0,1)->\nAgent 1: (0,2)->(0,1)->\n",
    "moves.csv": "solution_plan\nrr\n",
}


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return lambda words: (main(words.split()), *capfd.readouterr())


@pytest.mark.parametrize(
    ("words", "cost", "warning"),
    [
        ("size_zero.scen", 8, "size_zero.scen:2: this row is for a map of 0 by 0"),
        ("eight_columns.scen", 8, ""),
        ("stations.scen", 8, ""),
        ("course.txt", 8, ""),
        ("keyvalue.txt", 8, ""),
        ("line.cpf", 2, ""),
        ("asprilo.lp", 2, ""),
        ("horizon.lp", 2, "horizon.lp:3: there is no rule to read these facts: makespan/1"),
        ("directed.yaml", None, "directed.yaml:2: libMultiRobotPlanning lets agents swap"),
        ("directed.yaml --no-swaps", None, ""),
        ("directed.yaml --swaps", 2, ""),
    ],
)
def test_instances_are_solved(run, words, cost, warning):
    code, output, errors = run(f"solve {words} --json")
    assert (code, json.loads(output)["cost"]) == (3 if cost is None else 0, cost)
    assert warning in errors and errors.count("warning:") == bool(warning)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("pair.scen unsolved.txt", "unsolved.txt:3: the log holds no plan"),
        ("pair.scen repeated.yaml", "repeated.yaml:2: time 0 is given twice"),
        ("yard.map moves.csv", "hold no starts"),
        ("yard.map steps.txt --map yard.map", "leave out --map"),
        ("- -", "only one file"),
    ],
)
def test_what_cannot_be_judged_says_why(run, words, cause):
    code, output, errors = run(f"validate {words}")
    assert (code, output) == (2, "") and cause in errors


def test_a_map_and_a_plan_are_enough(run):
    code, output, errors = run("validate yard.map steps.txt")
    assert (code, output) == (0, "legal: cost 4 (sum of costs 4, makespan 2)\n")
    assert "where its path ends" in errors
    assert "cost 2" in run("validate yard.map steps.txt --agents 1")[1]
    assert "agents a0, a1 are on [1, 0] at time 1" in run("validate yard.map crash.txt")[1]
    assert run("validate yard.map crash.txt --capacity 2")[0] == 0
    assert run("show yard.map steps.txt")[:2] == (0, "yard.html\n")


def test_a_log_states_the_goals(run):
    code, output, errors = run("validate yard.map short.log")
    assert (code, errors) == (1, "") and "goal: agent a1" in output


def test_show_says_that_a_plan_is_illegal(run):
    code, _, errors = run("show yard.map short.log")
    assert code == 0 and "short.log: the plan is illegal: agent a1" in errors


def test_the_hint_at_agents_is_not_buried(run, tmp_path):
    (tmp_path / "many.scen").write_text(FILES["pair.scen"] + "0 yard.map 4 2 0 1 0 1 0\n" * 900)
    _, output, errors = run("validate many.scen steps.txt")
    assert len(output.splitlines()) < 10 and "895 more" in output
    assert errors.endswith("give --agents 2\n")
    assert run("show many.scen steps.txt")[2].endswith("give --agents 2\n")


@pytest.mark.parametrize(
    ("words", "given"), [("- steps.txt", "yard.map"), ("yard.map -", "steps.txt")]
)
def test_a_dash_is_standard_input(run, words, given):
    command = [sys.executable, ROOT / "run.py", "validate", *words.split()]
    done = subprocess.run(command, input=FILES[given], text=True, capture_output=True)
    assert done.stdout.startswith("legal: cost 4")
