"""models/mapf.lp as its users run it: with exported facts, and nothing of ours in the process."""

import json
import re
import subprocess
import sys

import clingo
import pytest

from mapfasp import load_instance, validate
from mapfasp.formats.instances.writing import INSTANCE_WRITERS
from mapfasp.problem.facts import fact_lines
from mapfasp.resources import MODELS
from tests.own_backends import CASES, ROOT
from tests.tiny_instances import line, on_edges, optimum, random_instance, with_goal_sets


def answer_sets(instance, horizon, *files, arguments=("--opt-strategy=usc",)):
    """The cost and the shown atoms of each that clingo reports."""
    remarks, found = [], []
    control = clingo.Control(
        [*arguments, "-c", f"horizon={horizon}"], logger=lambda _, text: remarks.append(text)
    )
    options = {
        "makespan.lp": instance.objective == "makespan",
        "swaps.lp": instance.swaps,
        "vanish.lp": not instance.parks,
    }
    for file in ("mapf.lp", *(name for name, used in options.items() if used), *files):
        control.load(str(MODELS / file))
    control.add("".join(fact_lines(instance)) + (instance.facts.text if instance.facts else ""))
    control.ground()
    control.solve(on_model=lambda model: found.append((model.cost, model.symbols(shown=True))))
    assert files or remarks == []
    return found


def test_the_command_in_its_header(tmp_path):
    instance = load_instance(CASES / "passing_place.yaml")
    (tmp_path / "facts.lp").write_text(INSTANCE_WRITERS["facts"](instance))
    command = [sys.executable, "-m", "clingo", MODELS / "mapf.lp", "facts.lp", "--outf=2"]
    run = subprocess.run([*command, "-c", "horizon=9"], cwd=tmp_path, capture_output=True)
    report = json.loads(run.stdout)
    assert (report["Result"], report["Models"]["Costs"]) == ("OPTIMUM FOUND", [10])
    plan = {}
    atoms = map(clingo.parse_term, report["Call"][0]["Witnesses"][-1]["Value"])
    for agent, cell, _ in sorted((atom.arguments for atom in atoms), key=lambda at: at[2]):
        plan.setdefault(str(agent), []).append(tuple(each.number for each in cell.arguments))
    assert validate(instance, plan).legal and run.stderr == b""


def test_it_finds_the_optimum_of_random_instances():
    for seed in range(60):
        instance = random_instance(seed, most_vertices=6, most_agents=3)
        instance = with_goal_sets(instance, seed) if seed % 2 else instance
        cost = optimum(instance)
        found = answer_sets(instance, 6 if cost is None else cost)
        assert (found[-1][0] if found else [None]) == [cost], seed


def test_each_plan_is_one_answer_set():
    # Within three steps: the one move at any of three times, or there, back and there again.
    found = answer_sets(on_edges(line(0, 1), [(0, 1)]), 3, arguments=("0", "--opt-mode=enum,9"))
    assert sorted(cost for (cost,), _ in found) == [1, 2, 3, 3]


@pytest.mark.parametrize("path", sorted(ROOT.glob("instances/rules/*")), ids=lambda p: p.stem)
def test_a_built_in_rule_binds_beside_it(path):
    instance, cost = load_instance(path), int(re.search(r"(\d+) with it", path.read_text())[1])
    files = [f"rules/{rule.name}.lp" for rule in instance.rules]
    assert answer_sets(instance, cost, *files)[-1][0] == [cost]


def test_a_rule_may_read_the_helpers_and_use_any_name(tmp_path):
    rule = tmp_path / "rule.lp"
    rule.write_text("on(A) :- _waits(A,_). node(A) :- on(A). :- agent(A), not node(A).")
    assert answer_sets(on_edges(line(0, 2), [(0, 2)]), 5, rule)[-1][0] == [3]
