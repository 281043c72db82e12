"""The check while solving catches planted faults, and the answer is still right."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from mapfasp import build_instance
from mapfasp.backends.registry import create_backend
from mapfasp.crosschecking.fuzz.participants import Participants
from mapfasp.crosschecking.fuzz.trials import fuzz_budget, run_trial_in_process
from mapfasp.crosschecking.lineup import line_up
from mapfasp.errors import BackendError
from mapfasp.infeasibility.proofs import first_proof
from mapfasp.infeasibility.proofs.groups.monitor import GroupMonitor
from mapfasp.rules.analysis.classify import trends_of
from mapfasp.rules.analysis.patterns import construction as patterns
from mapfasp.rules.analysis.translation import translation_of
from mapfasp.solving.evidence import Evidence
from tests.rules.analysis.faulty import CASES, LANE, TWO_LANES, faulty
from tests.rules.analysis.planted import FAULTS
from tests.rules.helpers import judged, ruled
from tests.rules.wordings import ABOUT_ONE_AGENT, BETWEEN_AGENTS

pytestmark = pytest.mark.filterwarnings("ignore::mapfasp.errors.InputWarning")


class TooHigh(Exception):
    pass


class Recorder:
    def __init__(self):
        self.evidence = Evidence("test")

    def bound(self, lower_bound):
        if lower_bound > 14:
            raise TooHigh
        self.evidence.note("bound", lower_bound)

    def stats(self, **figures):
        self.evidence.note("stats", figures)


def solved(instance, backend, **options):
    """The cost that the backend calls optimal, if any, and all that it has reported."""
    recorder = Recorder()
    try:
        answer = create_backend(backend, options).solve(instance, recorder, 0)
    except (TooHigh, BackendError):
        return None, recorder.evidence
    assert not hasattr(answer, "routes") or judged(instance, answer.routes).legal
    return getattr(answer, "cost", None), recorder.evidence


@pytest.fixture
def plant(monkeypatch):
    """No translation is kept from before the fault, or from while it was there."""

    def forget():
        translation_of.cache_clear()
        trends_of.cache_clear()

    forget()
    yield lambda name: monkeypatch.setattr(*FAULTS[name])
    forget()


@pytest.mark.parametrize("name", FAULTS)
def test_a_planted_fault_gives_a_wrong_answer_without_the_check(name, plant):
    plant(name)
    instance, optimum = faulty(name)
    cost, evidence = solved(instance, "sat", analysis="unchecked")
    assert cost != optimum and "mismatches" not in evidence.stats


@pytest.mark.parametrize("name", FAULTS)
def test_fuzz_reports_a_planted_fault_although_the_check_mends_it(name, plant):
    plant(name)
    instance, optimum = faulty(name)
    sat = Participants(line_up(["sat"], {}), ["clingo"], proofs=False)
    trial = run_trial_in_process(instance, sat, fuzz_budget(600, checks=600))
    assert (trial.comparison.cost, trial.fault.kind) == (optimum, "wrong-analysis")


@pytest.mark.parametrize("backend", ["sat", "clingo", "cpsat"])
@pytest.mark.parametrize("name", FAULTS)
def test_the_check_catches_it_and_the_answer_is_right(name, backend, plant):
    plant(name)
    instance, optimum = faulty(name)
    cost, evidence = solved(instance, backend)
    assert evidence.lower_bound <= cost == optimum
    # Rounds use no pattern of a rule that may require something.
    if backend == "sat" or name != "count_drops_never":
        (entry,) = evidence.stats["rules"]
        assert entry["way"] == "exact grounding"
        assert evidence.stats["mismatches"] == [
            f"{entry['file']}:{entry['line']}: {entry['mismatch']}"
        ]


def test_only_the_rule_at_fault_loses_its_state_graph(plant):
    plant("undefined_link")
    text = f"{CASES['undefined_link'][1]}\n:- move(A,_,_,1)."
    cost, evidence = solved(ruled(text, instance=build_instance(LANE)), "sat")
    assert cost == 3
    assert [entry["way"] for entry in evidence.stats["rules"]] == ["exact grounding", "state graph"]


def test_an_agent_whose_path_is_rightly_denied_hides_no_fault(plant):
    plant("undefined_link")
    text = "#const k=0. :- move(_,_,V,T), V = (1,0), T < 3.\n:- at(_,(1,2),T), T > 4/k."
    cost, evidence = solved(ruled(text, instance=build_instance(TWO_LANES)), "sat")
    assert cost == 4
    assert [entry["way"] for entry in evidence.stats["rules"]] == ["state graph", "exact grounding"]


@pytest.mark.parametrize("name", ["timetable_offset", "backwards_constant", "undefined_link"])
def test_no_proof_rests_on_a_wrong_state_graph(name, plant):
    plant(name)
    recorder = Recorder()
    assert first_proof(faulty(name)[0], ["states"], progress=recorder) is None
    assert recorder.evidence.stats["mismatches"]


def test_no_proof_rests_on_a_wrong_pattern(monkeypatch):
    monkeypatch.setattr(patterns, "_resource", lambda *_: [])
    recorder = Recorder()
    instance = ruled(":- at(A,V,T), at(B,V,T), A != B.", instance=build_instance(TWO_LANES))
    assert first_proof(instance, ["states"], progress=recorder) is None
    assert recorder.evidence.stats["mismatches"]


def test_no_proof_rests_on_a_wrong_monitor_of_two_agents(monkeypatch):
    text = "met :- move(a,_,_,T), move(b,_,_,T). :- not met."
    instance, recorder = ruled(text, instance=build_instance(TWO_LANES)), Recorder()
    monkeypatch.setattr(GroupMonitor, "letter", lambda *_: ())
    assert first_proof(instance, ["states"], progress=recorder) is None
    assert recorder.evidence.stats["mismatches"]


@pytest.mark.parametrize("at_goal", ["stay", "vanish"])
def test_a_sound_analysis_raises_no_alarm(at_goal):
    agents = [
        {"name": "a", "start": [0, 0], "goal": [2, 0]},
        {"name": "b", "start": [2, 0], "goal": [0, 1]},
    ]
    grid = build_instance({"map": {"rows": "...\n..."}, "agents": agents, "at_goal": at_goal})
    found = [
        solved(ruled(text, instance=grid), "sat")[1].stats
        for text in ABOUT_ONE_AGENT + BETWEEN_AGENTS
    ]
    assert not any("mismatches" in stats for stats in found)
    assert sum("rule_check_seconds" in stats for stats in found) > 0.8 * len(found)


def test_a_mismatch_voids_the_backends_bounds_but_an_assistants_does_not():
    evidence = Evidence("sat")
    evidence.note("bound", 9)
    evidence.note("stats", {"mismatches": ["one"]}, "infeasibility proofs")
    assert evidence.lower_bound == 9
    evidence.note("stats", {"mismatches": ["two"]})
    assert (evidence.lower_bound, evidence.stats["mismatches"]) == (0, ["one", "two"])


# A fresh interpreter is small enough to fork, so that the children of a solve have the fault too.
WITH_A_FAULT = """
import sys, warnings, mapfasp
from mapfasp.cli.main import main
from tests.rules.analysis.planted import FAULTS
setattr(*FAULTS["timetable_agent"])
with warnings.catch_warnings(record=True) as caught:
    assert mapfasp.solve(mapfasp.load_instance(sys.argv[1])).cost == 5
assert [each.category for each in caught] == [RuntimeWarning], caught
sys.exit(main(["solve", sys.argv[1], "--json"]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only there does a solve fork")
def test_the_warning_reaches_the_user(tmp_path):
    scene, text, optimum = CASES["timetable_agent"]
    (tmp_path / "r.lp").write_text(text)
    (tmp_path / "i.yaml").write_text(json.dumps({**scene, "rules": ["r.lp"]}))
    command = [sys.executable, "-c", WITH_A_FAULT, str(tmp_path / "i.yaml")]
    run = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[3])
    assert run.returncode == 0, run.stderr
    assert json.loads(run.stdout)["cost"] == optimum
    assert "mapfasp: warning: " in run.stderr and "r.lp:2: its state graph denied" in run.stderr
