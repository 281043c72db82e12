import json
from dataclasses import replace

import pytest

from mapfasp import InputError, build_instance, crosscheck, load_instance, solve, validate
from mapfasp.cli.main import main
from mapfasp.crosschecking.certifying import as_check
from mapfasp.crosschecking.checks import run_checks
from mapfasp.crosschecking.judging import judge
from mapfasp.crosschecking.replanning import any_plan, cheaper_plan
from mapfasp.crosschecking.summary import what_was_checked
from mapfasp.problem.plan import labelled
from mapfasp.problem.result import Result
from mapfasp.problem.verification import Verification
from tests.own_backends import CASES
from tests.tiny_instances import line, on_edges, with_rule

PASSING = CASES / "passing_place.yaml"
LONG = 600
PLAIN = {"shortcuts": "off"}


def optimal(backend, cost, **stats):
    return Result(status="optimal", backend=backend, cost=cost, lower_bound=cost, stats=stats)


def cost_of(instance, routes):
    verdict = validate(instance, labelled(instance, routes))
    assert verdict.legal
    return verdict.cost


def test_the_text_and_the_json_say_who_proved_it(capsys):
    words = ["crosscheck", str(PASSING), "--strict", "--check-time", str(LONG)]
    assert main(words) == 0
    assert capsys.readouterr().out.split("\n")[-4:-2] == [
        "  agree: the optimum is 10",
        "  confirmed: the plain encodings of clingo, cpsat and sat, and a verified certificate "
        "each proved 10",
    ]
    assert main([*words, "--json", "--backends", "sat,exhaustive"]) == 0
    (report,) = json.loads(capsys.readouterr().out)["instances"]
    assert report["confirmed_by"] == ["clingo", "cpsat", "sat", "certificate", "exhaustive"]
    assert list(report["results"]) == ["sat", "exhaustive"]


@pytest.mark.parametrize(("flags", "code"), [([], 0), (["--strict"], 4)])
def test_agreement_on_shared_reasoning_fails_only_if_strict(flags, code, capsys):
    assert main(["crosscheck", str(PASSING), "--check-time", "0", *flags]) == code
    assert "not confirmed: they agree, but on shared reasoning" in capsys.readouterr().out
    comparison = crosscheck(load_instance(PASSING), ["sat"], check_time=0, strict=bool(flags))
    assert (comparison.outcome, comparison.confirmed_by) == ("open" if flags else "agree", ())


def test_an_unfinished_check_says_how_far_it_got():
    results = {name: optimal(name, 35) for name in ("clingo", "sat")}
    checks = {
        f"plain {name}": Result(status="unknown", backend=name, lower_bound=bound)
        for name, bound in (("clingo", 29), ("sat", 31))
    }
    assert what_was_checked(judge(results, checks)) == (
        "not confirmed: they agree, but on shared reasoning; the plain encodings reached 31"
    )


def test_a_bound_that_meets_a_legal_plan_confirms_it():
    checks = {
        f"plain {name}": Result(status="unknown", backend=name, lower_bound=bound, stats=PLAIN)
        for name, bound in (("clingo", 34), ("sat", 35))
    }
    assert judge({"cpsat": optimal("cpsat", 35)}, checks).confirmed_by == ("sat",)


def test_a_reference_confirms_nothing_that_the_shared_proofs_told_it():
    instance = load_instance(CASES / "walled_off.yaml")
    comparison = crosscheck(instance, ["sat", "mdd-sat"], check_time=0)
    assert (comparison.outcome, comparison.confirmed_by) == ("agree", ())


def test_a_plain_encoding_that_was_asked_for_counts_and_is_not_run_again():
    options = {"sat@plain": {"shortcuts": "off"}}
    instance = load_instance(PASSING)
    comparison = crosscheck(instance, ["sat", "sat@plain"], options=options, check_time=LONG)
    assert comparison.confirmed_by == ("clingo", "cpsat", "sat", "certificate")
    assert list(comparison.checks) == ["plain clingo", "plain cpsat", "certificate"]


def test_a_certificate_confirms_a_backend_that_gives_none():
    comparison = crosscheck(load_instance(PASSING), ["clingo"], check_time=LONG)
    assert list(comparison.results) == ["clingo"] and "certificate" in comparison.confirmed_by


def test_a_certificate_with_a_wrong_step_is_laid_at_its_author():
    instance = load_instance(PASSING)
    honest = solve(instance, certificate=True)
    results = {"sat": replace(honest, certificate=honest.certificate | {"cores": []})}
    comparison = judge(results, run_checks(instance, results, LONG, None, 0, lambda *_: None))
    assert [(f.backend, f.kind) for f in comparison.faults] == [("sat", "wrong-certificate")]
    assert comparison.confirmed_by == ()


def test_a_certificate_that_was_not_verified_to_its_end_confirms_nothing():
    found = Verification(status="open", cost=35, lower_bound=33, reason="no time", limit="time")
    comparison = judge({"sat": optimal("sat", 35)}, {"certificate": as_check(found, "sat", 5)})
    assert what_was_checked(comparison) == (
        "not confirmed: the certificate was verified up to 33 (no time)"
    )


def test_a_check_that_cannot_take_a_rule_is_at_no_fault():
    head_cycle = "p ; q :- time(1). p :- q. q :- p. :- p, move(_,_,_,1)."
    instance = with_rule(on_edges(line(0, 1), [(0, 1)]), head_cycle)
    comparison = crosscheck(instance, ["clingo"], check_time=LONG)
    assert (comparison.outcome, comparison.cost) == ("agree", 2)
    assert comparison.confirmed_by == ("clingo",)
    assert "plain sat could not check it" in what_was_checked(comparison)


@pytest.mark.parametrize("seconds", [-1, float("nan")])
def test_a_bad_budget_is_refused(seconds):
    with pytest.raises(InputError, match="0 or more"):
        crosscheck(load_instance(PASSING), check_time=seconds)


@pytest.mark.parametrize("claim", ["optimal", "infeasible"])
def test_replanning_refutes_where_a_plain_encoding_cannot_finish(claim):
    # A head cycle stops the first plain encoding as surely as a time-out would.
    instance = with_rule(load_instance(PASSING), "p ; q :- time(1). p :- q. q :- p. :- not p.")
    instance = replace(instance, swaps=True)
    paths = solve(instance, "clingo").paths
    late = {name: [path[0], *path] for name, path in paths.items()}
    said = replace(optimal("sat", validate(instance, late).cost), paths=late)
    results = {"sat": said if claim == "optimal" else Result(status="infeasible", backend="sat")}
    checks = run_checks(instance, results, LONG, None, 0, lambda *_: None)
    assert validate(instance, checks["replanning"].paths).legal
    (fault,) = judge(results, {"replanning": checks["replanning"]}).faults
    assert (fault.backend, fault.witness) == ("sat", "replanning")


LANES = on_edges([*line(0, 2), *line(3, 5)], [(0, 2), (3, 5)])


def test_replanning_lets_time_end_with_the_new_plan():
    instance = with_rule(LANES, ":- time(3), not time(4).")
    assert cost_of(instance, cheaper_plan(instance, {"a": [0, 0, 0, 1, 2], "b": [3, 4, 5]})) == 4


def test_replanning_keeps_to_the_rules_and_to_the_others():
    instance = with_rule(LANES, ":- move(A,_,_,T), move(B,_,_,T), A != B.")
    assert cheaper_plan(instance, {"a": [0, 1, 2], "b": [3, 3, 3, 4, 5]}) is None


def test_replanning_lowers_a_makespan_that_two_agents_share():
    instance = replace(LANES, objective="makespan")
    assert cost_of(instance, cheaper_plan(instance, {"a": [0, 0, 1, 2], "b": [3, 3, 4, 5]})) == 2


def test_replanning_may_choose_another_goal():
    agents = [{"name": "a", "start": [1, 0], "goals": [[0, 0], [3, 0]]}]
    instance = build_instance({"map": {"dimensions": [4, 1]}, "agents": agents})
    assert cheaper_plan(instance, {"a": [(1, 0), (2, 0), (3, 0)]}) == [[1, 0]]


def test_an_agent_that_needs_a_later_one_is_planned_with_it():
    instance = with_rule(LANES, ":- move(a,_,_,T), not at(b,5,T-1).")
    assert cost_of(instance, any_plan(instance)) == 6
    assert any_plan(with_rule(LANES, ":- move(a,_,_,_).")) is None
