import pytest

import mapfasp.crosschecking.crosscheck
from mapfasp import InputError, crosscheck, load_instance
from tests.own_backends import CASES, ROOT, python_program

PASSING = load_instance(CASES / "passing_place.yaml")


def with_program(folder, source, instance=PASSING, **limits):
    options = {"program": {"command": python_program(folder, source)}}
    return crosscheck(instance, ["sat", "program"], options=options, **limits)


def test_the_main_backends_are_the_default():
    comparison = crosscheck(PASSING)
    assert (comparison.outcome, comparison.cost, comparison.faults) == ("agree", 10, ())
    assert [result.backend for result in comparison.results.values()] == ["clingo", "cpsat", "sat"]


@pytest.mark.parametrize("case", ["corridor_deadlock", "odd_permutation", "walled_off"])
def test_a_proof_of_infeasibility_settles_the_comparison(case):
    comparison = crosscheck(load_instance(CASES / f"{case}.yaml"), time_limit=600)
    assert comparison.outcome == "agree"
    assert {result.status for result in comparison.results.values()} == {"infeasible"}


def false_proof(instance):
    return "it looks hard"


def test_a_false_proof_is_refuted_by_a_plan(monkeypatch):
    monkeypatch.setattr(mapfasp.crosschecking.crosscheck, "slow_proof", false_proof)
    entries = mapfasp.crosschecking.crosscheck.line_up(["sat"], None)
    budget = mapfasp.crosschecking.crosscheck.Budget(60, after_proof=60, proofs=60)
    (fault,) = mapfasp.crosschecking.crosscheck.run_entries(PASSING, entries, budget, 0).faults
    assert (fault.backend, fault.kind) == ("the infeasibility proof", "false-infeasible")


def test_a_backend_takes_part_twice_with_its_own_options():
    options = {"sat@eager": {"conflicts": "eager"}}
    instance = load_instance(ROOT / "instances" / "drones.yaml")
    comparison = crosscheck(instance, ["sat", "sat@eager"], options=options)
    assert comparison.outcome == "agree"
    lazy, eager = (result.stats["clauses"] for result in comparison.results.values())
    assert lazy != eager


def test_a_time_out_is_open_and_gets_no_plan_from_elsewhere(tmp_path):
    comparison = with_program(tmp_path, "time.sleep(600)", time_limit=1.5)
    assert comparison.outcome == "open"
    assert comparison.results["program"].status == "unknown"


def test_a_bound_above_a_legal_plan_stops_the_backend(tmp_path):
    source = "print(json.dumps({'lower_bound': 11}), flush=True); time.sleep(6000)"
    comparison = with_program(tmp_path, source, time_limit=6000)
    (fault,) = comparison.faults
    assert fault.message == (
        "program claims that no plan costs less than 11, but sat has a legal plan of cost 10"
    )


@pytest.mark.parametrize(
    ("backends", "options", "cause"),
    [
        ([], None, "at least one"),
        (["sat", "sat"], None, "named twice"),
        (["sat", "clingoo"], None, "did you mean 'clingo'"),
        (["sat"], {"cpsat": {}}, "options for 'cpsat'"),
        (["sat"], {"sat": "eager"}, "mapping"),
        (["sat", "exhaustive"], {"exhaustive": {"depth": "2"}}, "no option 'depth'"),
    ],
)
def test_a_bad_line_up_is_refused(backends, options, cause):
    with pytest.raises(InputError, match=cause):
        crosscheck(PASSING, backends, options=options)
