import pytest

from mapfasp.problem.verdict import Verdict
from mapfasp.solving.allowances import (
    PlanAllowance,
    affords_analysis,
    diagnosis_allowance,
    puzzle_allowance,
)
from mapfasp.solving.checked_plans import CheckedPlan
from mapfasp.solving.evidence import Evidence
from tests.tiny_instances import line, on_edges, with_rule

HUNDRED_VERTICES = on_edges(line(0, 99), [(0, 99), (1, 98)])
SPARSE, CROWDED = 100, 500


class Replay(Evidence):
    elapsed = 0.0


def share_of_the_planner(first_bound, delay, gap, seconds, stalled=False):
    """Its share of the second after so many, of a limit of 10."""
    evidence, allowance, ran = Replay("sat"), PlanAllowance(HUNDRED_VERTICES, 10, 0, True), 0
    evidence.note("bound", first_bound)
    evidence.note("bound", first_bound + delay)
    if gap is not None:
        evidence.note("plan", CheckedPlan({}, Verdict((), first_bound + delay + gap, 0, 0)))
    if stalled:
        evidence.note("stalled", None)
    allowance.credit = 0
    for tick in range(100):
        evidence.elapsed = seconds + tick / 100
        runs = allowance.wants_processor(evidence)
        allowance.account(evidence.elapsed, 0.01, runs)
        ran += runs
    return ran / 100


@pytest.mark.parametrize(
    ("situation", "share"),
    [
        ((SPARSE, 10, None, 1), 0),
        ((SPARSE, 10, None, 5), 0.95),
        ((CROWDED, 10, None, 1), 0.95),
        ((CROWDED, 10, 300, 1), 0.95),
        ((CROWDED, 10, 20, 1), 0),
        ((CROWDED, 0, 24, 1), 0),
        ((CROWDED, 0, 24, 5), 0.95),
        ((CROWDED, 10, 300, 6, True), 0.1),
        ((SPARSE, 10, 3, 6), 0.1),
        ((SPARSE, 10, 30, 6), 0.5),
        ((SPARSE, 10, 300, 6), 0.95),
    ],
)
def test_the_planner_gets_the_time_that_the_proof_cannot_use(situation, share):
    assert share_of_the_planner(*situation) == pytest.approx(share, abs=0.03)


def test_the_planner_skips_an_analysis_that_the_backend_could_not_afford():
    evidence = Replay("sat")
    assert affords_analysis(evidence, 10)
    evidence.elapsed = 4.0
    assert not affords_analysis(evidence, 10)
    evidence.note("bound", 7)
    assert affords_analysis(evidence, 10)
    assert not affords_analysis(evidence, 7)


def test_a_backend_that_is_slow_to_import_keeps_its_head_start_on_the_joint_search():
    assert puzzle_allowance(HUNDRED_VERTICES, 10, elapsed=1.0).due == pytest.approx(1.3)


def test_only_small_puzzles_get_the_joint_search():
    assert puzzle_allowance(HUNDRED_VERTICES, 10) is not None
    assert puzzle_allowance(on_edges(line(0, 99), [(v, v) for v in range(6)]), 10) is None


@pytest.mark.parametrize(("delay", "is_due"), [(10, False), (30, True)])
def test_on_a_large_map_a_diagnosis_waits_for_the_planner_unless_the_bound_runs_away(delay, is_due):
    evidence, allowance = Replay("sat"), diagnosis_allowance(on_edges(line(0, 500), [(0, 100)]), 10)
    evidence.note("bound", 100)
    evidence.note("bound", 100 + delay)
    evidence.elapsed = 9.0
    assert allowance.wants_processor(evidence) == is_due
    evidence.elapsed = 9.6
    assert allowance.wants_processor(evidence)


@pytest.mark.parametrize(
    ("steps", "analysis", "due"), [(100, 1, 6.5), (9000, 1, 4.5), (9000, 2.25, 6.5), (9000, 4, 5)]
)
def test_under_rules_the_planner_starts_sooner_for_long_paths(steps, analysis, due):
    instance = with_rule(on_edges(line(0, 9000), [(0, 99)]), ":- not time(3).")
    evidence, allowance = Replay("sat"), PlanAllowance(instance, 10, 0, True)
    evidence.note("bound", steps)
    evidence.elapsed = analysis
    evidence.note("stats", {"rules": []})
    allowance.wants_processor(evidence)
    assert allowance.due == due


def test_the_planner_waits_for_an_analysis_that_the_backend_is_making():
    instance = with_rule(on_edges(line(0, 3000), [(0, 3000)]), ":- at(_,0,9).")
    allowance, evidence = PlanAllowance(instance, 10, 0, incremental=True), Evidence("sat")
    evidence.note("bound", 5000)
    evidence.started -= 7
    evidence.note("stats", {"analysing": True})
    assert not allowance.wants_processor(evidence) and not affords_analysis(evidence, 10)
    evidence.note("stats", {"rules": []})
    assert allowance.wants_processor(evidence) and "analysing" not in evidence.stats
