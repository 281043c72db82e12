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
    "no_swap_ban": {"illegal-plan"},
    "horizon_one_short": {"false-bound", "wrong-cost"},
}


def command(*words):
    return [sys.executable, "-m", "mapfasp", *map(str, words)]


def mapfasp(*words):
    """A fresh process is small enough to be forked for each solve, which is many times faster."""
    return subprocess.run(command(*words), stdout=subprocess.PIPE, text=True)


def fuzz(*words):
    done = mapfasp("fuzz", "--json", "--backends", "sat", *words)
    return done.returncode, json.loads(done.stdout)


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("count", "more"), [(14, []), (6, ["--rules", "--agents", 3]), (4, ["--generated-rules"])]
)
def test_all_backends_agree_on_a_seeded_share(count, more):
    done = mapfasp("fuzz", "--json", "--seed", 2, "--count", count, "--check-time", 60, *more)
    report = json.loads(done.stdout)
    assert (done.returncode, report["findings"]) == (0, [])
    assert len(report["backends"]) == (12 if "--generated-rules" in more else 6)
    assert all(counts["agreed"] >= count // 2 for counts in report["backends"].values())
    provers = [report["confirmed_by"][name] for name in ("clingo", "cpsat", "sat", "mdd-sat")]
    assert count // 2 <= min(provers) <= max(provers) <= report["confirmed"] <= count


def test_a_seeded_sample_of_generated_rules_goes_every_way_and_is_confirmed():
    words = ("--generated-rules", "--in-turn", "--seed", 2, "--count", 90)
    done = mapfasp("fuzz", "--json", *words, "--time-limit", 60, "--check-time", 60)
    report = json.loads(done.stdout)
    assert (done.returncode, report["findings"]) == (0, [])
    assert report["confirmed"] >= 75 and report["rules"]["changed_optimum"] >= 60
    ways = ("state graph", "pattern", "lazy grounding", "exact grounding", "restart")
    assert all(report["rules"]["ways"][way] >= 5 for way in ways)


def test_strict_fails_only_where_nothing_independent_confirms():
    words = ("--backends", "sat,clingo", "--count", 3, "--agents", 1, "--time-limit", 600)
    code, report = fuzz(*words, "--strict", "--check-time", 600)
    provers = dict.fromkeys(("clingo", "cpsat", "sat", "certificate"), 3)
    assert (code, report["confirmed_by"]) == (0, provers)
    code, report = fuzz(*words, "--check-time", 0)
    assert (code, report["counts"]["agree"], report["confirmed_by"]) == (0, 3, {})
    done = mapfasp("fuzz", *words, "--check-time", 0, "--strict")
    assert done.returncode == 4 and "confirmed independently: 0\n" in done.stdout


def test_a_check_refutes_a_backend_that_nobody_contradicts(tmp_path):
    encoding = edited_encoding(tmp_path, *BUGS["following_banned"])
    code, report = fuzz("--backends", "encoding", "--encoding", encoding, "--in-turn")
    (finding,) = report["findings"]
    assert (code, finding["witness"], finding["agents"]) == (1, "plain clingo", 2)
    assert "DISAGREE: encoding" in mapfasp(*shlex.split(finding["replay"])[1:]).stdout


MISCOUNTING = """
from mapfasp import Optimum

class Miscounting:
    def __init__(self, options): pass
    def solve(self, instance, progress, seed):
        (agent,) = instance.agents
        routes = [[agent.start]]
        while routes[0][-1] != agent.goal:
            route = routes.pop(0)
            routes += [[*route, v] for v in instance.graph.successors(route[-1]) if v not in route]
        return Optimum(routes[:1], len(routes[0]))
"""


@pytest.mark.parametrize("name", ["mine.py", "program", "encoding"])
def test_a_wrong_cost_is_called_one_and_no_failure(name, tmp_path):
    (tmp_path / "mine.py").write_text(MISCOUNTING)
    search = PLAIN.with_name("joint_search.py").read_text()
    (tmp_path / "search.py").write_text(search.replace('"cost": cost', '"cost": cost + 1'))
    own = {
        "mine.py": [],
        "program": ["--program", shlex.join([sys.executable, "search.py"])],
        "encoding": ["--encoding", edited_encoding(tmp_path, "1,A,T : busy", "2,A,T : busy")],
    }
    plain = ("--agents", 1, "--size", 2, "--without", "goal-sets,makespan,roadmaps")
    done = mapfasp("fuzz", "--backends", name, *own[name], *plain, "--check-time", 0)
    first = done.stdout.splitlines()[0]
    assert re.fullmatch(rf"DISAGREE: {name} claims the optimum \d, but its plan costs \d", first)


@pytest.mark.parametrize("bug", KINDS)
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
    words, shown = re.search(r"\$ mapfasp (fuzz .*)\n(DISAGREE.*)", page).groups()
    assert shown in mapfasp(*shlex.split(words)).stdout
    assert next(tmp_path.glob("fuzz-*.yaml")).read_text() in page


def test_a_backend_that_never_takes_part_is_no_pass(tmp_path):
    program = python_program(tmp_path, "print(json.dumps({'status': 'unsupported'}))")
    code, report = fuzz("--program", program, "--count", 3)
    assert (code, report["findings"], report["backends"]["program"]["left_out"]) == (4, [], 3)
    assert report["counts"]["agree"] == 0


def test_crashes_are_findings_and_replace_no_file(tmp_path):
    (tmp_path / "fuzz-0-0.yaml").write_text("mine")
    program = python_program(tmp_path, "sys.exit('out of cheese')")
    words = ("--count", 2, "--keep-going", "--without", "makespan,swaps,vanish,goal-sets")
    code, report = fuzz("--program", program, *words, "--check-time", 0)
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
        (["--facts", str(PLAIN)], "give --rule as well"),
        (["--in-turn", "--check-time", "0"], "only a check can judge"),
        (["--out", str(PLAIN)], "takes a folder"),
    ],
)
def test_bad_arguments(words, cause, capsys):
    assert main(["fuzz", *words]) == 2
    assert cause in capsys.readouterr().err


def test_a_users_rule_gets_facts_and_its_effect_is_counted(tmp_path):
    (tmp_path / "mine.lp").write_text("#defined via/2. :- via(A,V), not at(A,V,_).")
    (tmp_path / "which.lp").write_text("1 { via(A,V) : agent(A), vertex(V), not goal(A,V) } 1.")
    words = ("fuzz", "--backends", "sat,clingo", "--count", 20, "--agents", 2, "--rule", "mine.lp")
    words += ("--check-time", 0)
    idle = subprocess.run(command(*words), capture_output=True, text=True)
    assert "changed the optimum on 0 of 20" in idle.stdout and "--facts FILE" in idle.stderr
    report = json.loads(mapfasp(*words, "--facts", "which.lp", "--json").stdout)
    assert report["rules"]["instances"] == 20 > report["rules"]["changed_optimum"] >= 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("\nvia(A,V) :- at(A,V,1).", "which.lp:2: facts are drawn before there is a plan"),
        (":- agent(A).", "which.lp: this has no answer set"),
        ("n(0). n(X+1) :- n(X).", "which.lp: the time limit was reached"),
    ],
)
def test_facts_that_cannot_be_drawn(text, cause, tmp_path):
    (tmp_path / "which.lp").write_text(text)
    words = ("fuzz", "--backends", "sat", "--rule", "waypoints", "--facts", "which.lp")
    limit = ("--time-limit", 0.1 if "limit" in cause else 20)
    done = subprocess.run(command(*words, *limit), capture_output=True, text=True)
    assert done.returncode == 2 and cause in done.stderr


def test_a_backend_that_hangs_is_ended_and_the_run_goes_on(tmp_path):
    encoding = edited_encoding(tmp_path, "#minimize", "n(0). n(X+1) :- n(X). #minimize")
    code, report = fuzz("--encoding", encoding, "--count", 2, "--agents", 1, "--time-limit", 0.3)
    assert (code, report["instances"], report["backends"]["encoding"]["at_a_limit"]) == (4, 2, 2)
