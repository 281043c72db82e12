import ast
import importlib
from dataclasses import replace
from itertools import islice
from pathlib import Path

import pytest

import mapfasp
from mapfasp import warm_up
from mapfasp.planner.incumbents import improving_plans
from mapfasp.solving.tasks import run_backend
from mapfasp.system import native
from mapfasp.system.kernels.signatures import signature_of
from tests.own_backends import ROOT
from tests.planner.helpers import on_rows
from tests.tiny_instances import line, on_edges, with_goal_sets

PACKAGE = Path(mapfasp.__file__).parent


def kernels_passed_to_run():
    for file in PACKAGE.rglob("*.py"):
        text = file.read_text()
        if "mapfasp.system.native" not in text and "import native" not in text:
            continue
        name = ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts)
        names = vars(importlib.import_module(name))
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Call) and ast.unparse(node.func) in ("run", "native.run"):
                yield eval(ast.unparse(node.args[0]), names)


@pytest.fixture
def calls(monkeypatch):
    """Each kernel that is run from now on, with its signature. The interpreter does the work."""
    seen = set()
    monkeypatch.setattr(native, "_compiled", {})
    monkeypatch.setattr(native, "PATIENCE", {"loading": 0, "compiling": 0})
    monkeypatch.setattr(
        native, "_entry_for", lambda function, given: seen.add((function, signature_of(given)))
    )
    return seen


def test_the_warm_up_reaches_every_kernel_that_is_run(calls):
    warm_up.call_every_kernel()
    assert calls
    assert {function for function, _ in calls} == set(kernels_passed_to_run())


def test_solves_need_no_types_of_arguments_that_the_warm_up_lacks(calls):
    warm_up.call_every_kernel()
    warm = set(calls)
    crowd = on_rows(["..2...", ".@@.@.", "......"], 5)
    instances = [crowd, replace(crowd, objective="makespan"), with_goal_sets(crowd, 0)]
    instances += [on_edges([*line(0, 3), *line(3, 0), (1, 4), (4, 1)], [(0, 3), (3, 0)])]
    instances += [
        mapfasp.load_instance(ROOT / "instances" / "rules" / f"{rule}.yaml")
        for rule in ("no_following", "turning", "closures")
    ]
    for instance in instances:
        run_backend(lambda *news: None, instance, "sat", {}, 0)
        list(islice(improving_plans(instance, 0), 3))
    assert [(function.__name__, signature) for function, signature in calls - warm] == []
