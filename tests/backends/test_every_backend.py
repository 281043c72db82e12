"""What every backend must do, in each of its modes."""

import csv
from functools import cache
from pathlib import Path

import pytest

from mapfasp.backends.registry import create_backend
from mapfasp.formats.instances.loading import load_instance
from mapfasp.problem.plan import labelled
from mapfasp.problem.protocol import Optimum
from mapfasp.solving.solve import solve
from mapfasp.validation.validator import validate_plan
from tests.tiny_instances import Recorder, on_edges, optimum, random_instance

CASES = Path(__file__).parents[1] / "cases"
EXPECTED = list(csv.DictReader((CASES / "expected.csv").read_text().splitlines()))
SOLVERS = {
    "clingo": ("clingo", {}),
    "cpsat": ("cpsat", {}),
    "sat-lazy": ("sat", {"conflicts": "lazy"}),
    "sat-eager": ("sat", {"conflicts": "eager"}),
    "sat-callback": ("sat", {"conflicts": "callback"}),
    "mdd-sat": ("mdd-sat", {}),
    "smt-cbs": ("smt-cbs", {}),
    "exhaustive": ("exhaustive", {}),
}

every_solver = pytest.mark.parametrize(("backend", "options"), SOLVERS.values(), ids=SOLVERS)


@cache
def solvable_instances():
    """Dearer instances are puzzles that take the slower backends seconds."""
    drawn = [(seed, random_instance(seed)) for seed in range(150)]
    solved = [(seed, instance, optimum(instance)) for seed, instance in drawn]
    return [(seed, i, cost) for seed, i, cost in solved if cost is not None and cost <= 14]


@every_solver
@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_known_answer(row, backend, options):
    assist = "proofs" if row["status"] == "infeasible" else False
    result = solve(load_instance(CASES / row["file"]), backend, options=options, assist=assist)
    assert result.status == row["status"], result.reason
    if row["status"] == "optimal":
        assert result.cost == result.lower_bound == int(row["cost"])
    else:
        assert "agent" in result.reason


@every_solver
def test_random_optima_match_the_exhaustive_search(backend, options):
    for seed, instance, cost in solvable_instances():
        progress = Recorder()
        answer = create_backend(backend, options).solve(instance, progress, seed)
        assert isinstance(answer, Optimum), seed
        verdict = validate_plan(instance, labelled(instance, answer.routes))
        assert (verdict.violations, verdict.cost, answer.cost) == ((), cost, cost), seed
        assert max(progress.bounds, default=0) <= cost, seed


def test_the_random_instances_have_every_feature():
    features = {
        "mixed capacities": lambda i: len(set(i.capacity.tolist())) > 1,
        "one-way edges": lambda i: i.graph.reverse is not i.graph,
        "a shared start": lambda i: len({a.start for a in i.agents}) < len(i.agents),
        "a shared goal": lambda i: len({a.goal for a in i.agents}) < len(i.agents),
        "makespan": lambda i: i.objective == "makespan",
        "swaps": lambda i: i.swaps,
        "vanish": lambda i: not i.parks,
    }
    for name, holds in features.items():
        assert sum(holds(instance) for _, instance, _ in solvable_instances()) >= 10, name


@every_solver
@pytest.mark.parametrize("objective", ["sum-of-costs", "makespan"])
def test_no_agents_cost_nothing(backend, options, objective):
    result = solve(on_edges([(0, 1)], [], objective=objective), backend, options=options)
    assert (result.status, result.cost) == ("optimal", 0), result.reason
