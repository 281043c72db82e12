"""Each test breaks one part of a copy of mapfasp, and `crosscheck` has to say who is wrong."""

import json
import os
import shutil
import subprocess
import sys
from typing import NamedTuple

import pytest

from tests.own_backends import ROOT

FAST = {"clingo", "cpsat", "sat"}


class Planted(NamedTuple):
    file: str
    old: str
    new: str
    instance: dict
    optimum: int


def grid(rows, *trips, **settings):
    agents = [
        {"name": "abcd"[index], "start": start, "goals" if isinstance(end, list) else "goal": end}
        for index, (start, end) in enumerate(trips)
    ]
    return {"map": {"rows": rows.replace("/", "\n")}, "agents": agents, **settings}


def rule(text):
    return [{"name": "mine", "text": text}]


CROSSING = grid("@.@/.../@.@", ((0, 1), (2, 1)), ((1, 0), (1, 2)))
TEAM = [(0, 0), (3, 0)]

SHARED_PARTS = {
    # The searches do not see the second vertex, and go round it.
    "distance": Planted(
        "mapfasp/search/distances.py",
        "StateGraph.of_map(instance.graph)",
        "StateGraph.of_map(Graph.from_edges(range(instance.graph.size), [edge for edge in "
        "zip(instance.graph.sources, instance.graph.targets) if 1 not in edge]))",
        grid(".../...", ((0, 0), (2, 0))),
        2,
    ),
    "bypass's cost": Planted(
        "mapfasp/relaxation/bypass/traffic.py",
        "max(own or 0, len(self.routes[agent]) - 1)",
        "max(own or 0, len(self.routes[agent]) - 1) + 1",
        CROSSING,
        5,
    ),
    "dilemma's deadline": Planted(
        "mapfasp/relaxation/mutexes/dilemmas.py",
        "yield Dilemma(pair, due, proof)",
        "yield Dilemma(pair, (due[0] + 1, due[1] + 1), proof)",
        CROSSING,
        5,
    ),
    "goal's price": Planted(
        "mapfasp/relaxation/goals/assignment.py",
        "prices[prices > 0].tolist(), strict",
        "(prices[prices > 0] + 2).tolist(), strict",
        grid("...../@@.@@", ((2, 1), TEAM), ((2, 0), TEAM), ((4, 0), (1, 0))),
        9,
    ),
    "proof of infeasibility": Planted(
        "mapfasp/infeasibility/proofs/__init__.py",
        "if count > capacity:",
        "if count >= capacity > 1:",
        grid("...", ((0, 0), (2, 0)), ((1, 0), (2, 0)), capacity=2),
        3,
    ),
}

ANALYSIS_OF_RULES = {
    # No state graph has an edge into the second vertex.
    "state graph's edge": Planted(
        "mapfasp/rules/analysis/automata/product.py",
        "edges = (targets >= 0) &",
        "edges = (targets >= 0) & (self.vertex[targets] != 1) &",
        grid(".../...", ((0, 0), (2, 0)), rules=["no_u_turns"]),
        2,
    ),
    # The pattern forbids following at a distance of one step, and the rule at one of three.
    "pattern's offset": Planted(
        "mapfasp/rules/analysis/patterns/tables.py",
        "part[:, 3].copy()",
        "part[:, 3] // 3",
        {**CROSSING, "rules": rule(":- at(A,(1,1),T), at(B,(1,1),T+3), A != B.")},
        5,
    ),
    # The nearer agent is said to need long for the task, so the other one gets it.
    "option's cost": Planted(
        "mapfasp/search/cheapest_outcomes.py",
        "(a, x, costs[a])",
        "(a, x, costs[a] + 9 * (a == 0 and len(x) > 0))",
        grid(
            ".../...",
            ((0, 0), (2, 0)),
            ((0, 1), (2, 1)),
            rules=rule("1 { s(A) : agent(A) } 1. :- s(A), not at(A,(1,0),_)."),
        ),
        4,
    ),
}

CAPACITIES = {
    "clingo": ("models/mapf.lp", ":- _visited(V,T), capacity(V,C), #count", "% #count"),
    "cpsat": ("mapfasp/backends/plain/cpsat/model.py", "<= capacity)", "<= capacity + 1)"),
    "sat": ("mapfasp/backends/plain/sat/collisions.py", "], capacity)", "], capacity + 1)"),
}


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("planted")
    for part in ("mapfasp", "models"):
        shutil.copytree(ROOT / part, folder / part)
    return folder


def crosscheck_with(planted, copy, *flags):
    """The exit code and the report of a cross-check by the broken copy."""
    file = copy / planted.file
    text = file.read_text()
    assert not file.with_suffix(".pxd").exists(), "the text of a compiled module has no effect"
    assert text.count(planted.old) == 1, "the code has changed: plant the fault anew"
    (copy / "instance.yaml").write_text(json.dumps(planted.instance))
    file.write_text(text.replace(planted.old, planted.new))
    command = [sys.executable, "-m", "mapfasp", "crosscheck", "instance.yaml", "--json", *flags]
    environment = os.environ | {"PYTHONPATH": str(copy), "PYTHONDONTWRITEBYTECODE": "1"}
    try:
        run = subprocess.run(command, cwd=copy, env=environment, stdout=subprocess.PIPE)
    finally:
        file.write_text(text)
    return run.returncode, json.loads(run.stdout)["instances"][0]


def plain_costs(report):
    return [report["checks"][f"plain {backend}"]["cost"] for backend in FAST]


def wrong(report):
    return {fault["backend"] for fault in report["faults"]}


@pytest.mark.parametrize("part", SHARED_PARTS)
def test_a_fault_in_a_shared_part_is_laid_at_the_fast_backends(copy, part):
    code, report = crosscheck_with(SHARED_PARTS[part], copy, "--check-time", "600")
    assert (code, report["outcome"], report["cost"]) == (1, "disagree", SHARED_PARTS[part].optimum)
    assert wrong(report) - {"the infeasibility proof"} == FAST, report["faults"]
    assert report["confirmed_by"] == []
    assert plain_costs(report) == [report["cost"]] * 3


@pytest.mark.parametrize("part", ANALYSIS_OF_RULES)
def test_a_fault_in_the_analysis_is_laid_at_the_backends_that_leave_it_unchecked(copy, part):
    planted = ANALYSIS_OF_RULES[part]
    unchecked = [f"--option={backend}:analysis=unchecked" for backend in FAST]
    code, report = crosscheck_with(planted, copy, "--check-time", "600", *unchecked)
    assert (code, report["outcome"], report["cost"]) == (1, "disagree", planted.optimum)
    assert wrong(report) == FAST, report["faults"]
    assert plain_costs(report) == [report["cost"]] * 3


def test_without_the_checks_the_backends_agree_on_a_wrong_optimum(copy):
    code, report = crosscheck_with(SHARED_PARTS["distance"], copy, "--check-time", "0")
    assert (code, report["outcome"], report["cost"], report["confirmed_by"]) == (0, "agree", 4, [])


@pytest.mark.parametrize("backend", CAPACITIES)
def test_a_fault_in_a_plain_capacity_constraint_is_laid_at_that_encoding(copy, backend):
    planted = Planted(*CAPACITIES[backend], CROSSING, 5)
    code, report = crosscheck_with(planted, copy, "--check-time", "600", "--backends", "sat")
    (fault,) = report["faults"]
    assert (code, fault["backend"], fault["kind"]) == (1, f"plain {backend}", "illegal-plan")
    assert (report["cost"], set(report["confirmed_by"])) == (5, FAST - {backend} | {"certificate"})


def test_the_certificate_alone_shows_a_wrong_distance(copy):
    _, report = crosscheck_with(SHARED_PARTS["distance"], copy, "--check-time", "600")
    assert report["checks"]["certificate"]["lower_bound"] == 2
    assert ("sat", "wrong-certificate") in [(f["backend"], f["kind"]) for f in report["faults"]]
