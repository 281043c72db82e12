import json
from pathlib import Path

import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

from mapfasp.cli.main import main
from mapfasp.formats.plans.registry import PLAN_FORMATS
from tests.formats.samples import GRID, PLAN, saved


@pytest.fixture
def export(tmp_path, monkeypatch, capsys):
    saved(tmp_path, "bay.yaml", GRID)
    saved(tmp_path, "plan.json", json.dumps({"paths": PLAN}))
    monkeypatch.chdir(tmp_path)
    return lambda words: (main(["export", *words.split()]), *capsys.readouterr())


def test_facts_go_to_standard_output_and_losses_to_standard_error(export):
    code, output, errors = export("bay.yaml --to facts --capacity 2 --objective makespan")
    assert code == 0
    assert {"capacity((2,1),2).", "goal(a1,(3,0))."} <= set(output.splitlines())
    assert "cannot hold them: objective: makespan" in errors


@pytest.mark.parametrize("format", PLAN_FORMATS)
def test_an_exported_plan_validates(export, format):
    assert export(f"bay.yaml plan.json --to {format} -o exported")[:2] == (0, "")
    assert main(["validate", "bay.yaml", "exported"]) == 0


def test_the_plan_may_follow_a_flag(export):
    assert export("bay.yaml --to paths plan.json") == export("--to paths -- bay.yaml plan.json")
    assert export("bay.yaml --to paths plan.json")[0] == 0


def test_an_illegal_plan_is_converted_with_a_warning(export):
    code, output, errors = export("bay.yaml plan.json --to paths --rule no_following")
    assert (code, output.count("Agent")) == (0, 2)
    assert "the plan is illegal" in errors


@pytest.mark.parametrize(("bound", "has_plan"), [("--bound 7", False), ("", True)])
def test_the_bound_is_the_optimum_unless_it_is_given(export, bound, has_plan):
    code, output, _ = export(f"bay.yaml --to dimacs {bound}")
    with Solver(bootstrap_with=CNF(from_string=output)) as solver:
        assert (code, solver.solve()) == (0, has_plan)


def test_with_no_optimum_nothing_is_written(export, tmp_path):
    saved(tmp_path, "cut.yaml", GRID.replace("[[0, 1]", "[[2, 0], [0, 1]"))
    code, _, errors = export("cut.yaml --to dimacs -o cut.cnf")
    assert (code, Path("cut.cnf").exists()) == (3, False)
    assert "give --bound" in errors


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("bay.yaml --to schedule", "give the PLAN"),
        ("bay.yaml plan.json --to mpf", "holds no plan"),
        ("bay.yaml --to facts --bound 8", "--bound is for"),
        ("bay.yaml --to facts -o ./bay.yaml", "would overwrite"),
        ("bay.yaml --to facts -o nowhere/bay.lp", "nowhere/bay.lp: cannot write"),
    ],
)
def test_bad_usage_is_refused(export, words, cause):
    code, output, errors = export(words)
    assert (code, output, Path("bay.yaml").read_text()) == (2, "", GRID)
    assert cause in errors
