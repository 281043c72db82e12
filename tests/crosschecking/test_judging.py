import pytest

from mapfasp import Result
from mapfasp.crosschecking.judging import judge


def result(status, cost=None, bound=None, **stats):
    bound = cost if status == "optimal" else bound
    return Result(status=status, backend="any", cost=cost, lower_bound=bound, stats=stats)


@pytest.mark.parametrize(
    ("first", "second", "outcome"),
    [
        (result("optimal", 5), result("optimal", 5), "agree"),
        (result("optimal", 0), result("optimal", 0), "agree"),
        (result("infeasible"), result("infeasible"), "agree"),
        (result("optimal", 5), result("unknown", bound=5), "open"),
        (result("optimal", 5), result("feasible", 5, bound=4), "open"),
        (result("infeasible"), result("unknown", bound=90), "open"),
        (result("unknown", bound=3), result("unknown", bound=3), "open"),
        (result("optimal", 5), result("error"), "error"),
    ],
)
def test_only_finished_backends_agree(first, second, outcome):
    assert judge({"a": first, "b": second}).outcome == outcome
    assert judge({"b": second, "a": first}).outcome == outcome


@pytest.mark.parametrize(
    ("wrong", "right", "kind", "witness"),
    [
        (result("optimal", 6), result("optimal", 5), "false-optimum", "right"),
        (result("optimal", 1), result("optimal", 0), "false-optimum", "right"),
        (result("optimal", 6), result("feasible", 5, bound=2), "false-optimum", "right"),
        (result("unknown", bound=6), result("optimal", 5), "false-bound", "right"),
        (result("feasible", 9, bound=6), result("feasible", 5, bound=1), "false-bound", "right"),
        (result("infeasible"), result("optimal", 0), "false-infeasible", "right"),
        (result("error", illegal_plan={}), result("optimal", 5), "illegal-plan", None),
        (result("error", claimed_cost=4), result("unknown", bound=1), "wrong-cost", None),
        (result("optimal", 5, mismatches=["r:1"]), result("optimal", 5), "wrong-analysis", None),
        (result("error", claimed_bound=9), result("optimal", 5), "false-bound", None),
    ],
)
def test_the_claim_that_a_legal_plan_refutes_is_blamed(wrong, right, kind, witness):
    for results in ({"wrong": wrong, "right": right}, {"right": right, "wrong": wrong}):
        comparison = judge(results)
        assert comparison.outcome == "disagree"
        assert [(f.backend, f.kind, f.witness) for f in comparison.faults] == [
            ("wrong", kind, witness)
        ]
