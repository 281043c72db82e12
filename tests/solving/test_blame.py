"""What a solve says of rules that leave no plan."""

import json

import pytest

from mapfasp.cli.main import main
from mapfasp.infeasibility.diagnosis.minimal_subset import unsatisfiable_subsets
from mapfasp.infeasibility.diagnosis.suspects import suspects
from mapfasp.infeasibility.proofs import METHODS, first_proof
from mapfasp.infeasibility.subset import Subset
from mapfasp.problem.protocol import Infeasible
from mapfasp.problem.result import Result
from mapfasp.rules.analysis.ways import RuleAnalysis
from mapfasp.solving import explanation
from mapfasp.solving.attempts import attempt
from mapfasp.solving.evidence import Evidence
from mapfasp.solving.solve import solve
from mapfasp.solving.supervisor import Interrupted
from tests.infeasibility.unsolvable import CASES, CROSSING, OPEN, UNPROVED, Case

BACKENDS = ["sat", "clingo", "cpsat", "mdd-sat", "smt-cbs", "exhaustive"]
WAYPOINT = CASES["a waypoint behind a barred zone"]


def last_clash(instance):
    return list(unsatisfiable_subsets(instance, first_proof(instance, METHODS), attempt))[-1]


def texts(quotes):
    return " ".join(quote.text for quote in quotes)


@pytest.mark.parametrize("name", CASES)
def test_the_clash_is_minimal(name, tmp_path):
    case = CASES[name]
    reason, clash = last_clash(case.load(tmp_path))
    assert ("".join(clash.agents), texts(clash.facts)) == (case.agents, case.needed)
    assert clash.minimal
    assert reason.endswith("; this clash is minimal")


def test_an_agent_is_not_blamed_for_a_charger_that_was_taken_from_it(tmp_path):
    facts = "battery(a,3). charge(a,1). charger((1,1),1). battery(b,3)."
    _, clash = last_clash(Case(OPEN, CROSSING, "batteries", facts, "a").load(tmp_path))
    assert (clash.agents, texts(clash.facts)) == (("a",), "battery(a,3). charge(a,1).")
    assert not clash.minimal


def test_what_is_left_out_leaves_the_other_lines_in_their_places(tmp_path):
    own = '% é\n:- at(A,V,T),\n   no(A,_,"é"). :- at(a,(1,1),_). far(9).\n:- far(T), at(b,_,T).\n'
    whole = Subset.of(
        Case(OPEN, CROSSING, "mine.lp", 'no(a,1,"é";b,2,"é").', "", own=own).load(tmp_path)
    )
    part = Subset.of(whole.without([whole.rules[0], whole.facts[0]]).with_everybody()).blame()
    assert [rule[1:] for rule in part.rules] == [
        (3, ":- at(a,(1,1),_)."),
        (4, ":- far(T), at(b,_,T)."),
    ]
    assert texts(part.facts) == 'no(b,2,"é").'


@pytest.mark.parametrize("backend", BACKENDS)
def test_every_backend_gets_the_proof_and_the_clash(backend, tmp_path):
    result = solve(WAYPOINT.load(tmp_path), backend)
    assert result.status == "infeasible"
    assert [rule.file for rule in result.clash.rules] == ["waypoints", "barred_zones"]


def test_the_clash_is_printed_and_is_in_the_json(tmp_path, capsys):
    output = tmp_path / "result.json"
    assert main(["solve", str(WAYPOINT.save(tmp_path)), "-o", str(output)]) == 3
    assert "  rule:       barred_zones:6  :- barred(A,Z)," in capsys.readouterr().out
    clash = json.loads(output.read_text())["clash"]
    assert clash["agents"] == ["a"]
    assert clash["facts"][0] == {
        "file": str(tmp_path / "case.yaml"),
        "line": 8,
        "text": "waypoint(a,(2,2)).",
    }


def verdict():
    stats = {"seconds": 1.0, "phase_seconds": {}}
    return Result(status="infeasible", backend="sat", reason="as proved", stats=stats)


def test_the_verdict_stands_when_no_time_is_left_for_the_clash(tmp_path):
    result = explanation.with_clash(WAYPOINT.load(tmp_path), verdict(), Infeasible(""), 0, None)
    assert (result.status, result.reason, result.clash) == ("infeasible", "as proved", None)


def test_the_verdict_survives_ctrl_c(tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(explanation, "wait_for", interrupt)
    with pytest.raises(Interrupted) as caught:
        explanation.with_clash(WAYPOINT.load(tmp_path), verdict(), Infeasible(""), 60, None)
    assert caught.value.result.status == "infeasible"


def test_the_suspects_are_narrowed_to_what_raises_the_bound(tmp_path):
    instance = UNPROVED.load(tmp_path)
    assert first_proof(instance, METHODS) is None
    first, *_, last = suspects(RuleAnalysis(instance), 1000, attempt)
    assert ("mine.lp", 2) in [(rule.file[-7:], rule.line) for rule in first.rules]
    assert [(rule.file[-7:], rule.line) for rule in last.rules] == [("mine.lp", 2), ("mine.lp", 3)]
    assert (last.agents, texts(last.facts)) == (("a",), "task((1,1)). blind(a,(1,1)).")


@pytest.mark.parametrize("backend", BACKENDS[:3])
def test_a_solve_that_ends_unknown_names_its_suspects(backend, tmp_path, monkeypatch):
    note = Evidence.note

    def stop_at_suspects(self, kind, *content):
        note(self, kind, *content)
        if kind == "suspects":
            raise KeyboardInterrupt

    monkeypatch.setattr(Evidence, "note", stop_at_suspects)
    with pytest.raises(Interrupted) as caught:
        solve(UNPROVED.load(tmp_path), backend, assist="proofs")
    document = caught.value.result.to_json()
    assert document["status"] == "unknown"
    assert "a" in document["suspects"]["agents"]
    assert ":- task(V), not serves(a,V,_)." in [x["text"] for x in document["suspects"]["rules"]]
