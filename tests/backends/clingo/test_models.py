import clingo
import pytest

from mapfasp.resources import MODELS

# Two agents cross at vertex 0: one goes 1-0-2, the other 3-0-4.
CROSSROADS = """
    edge(1,0; 0,2; 3,0; 0,4). contested(0,1,2).
    shortest(1..2,2). slack(1..2,1). goal(1,2; 2,4). entry(1,1,0; 2,3,0).
    span(1,1,0,1; 1,0,1,2; 1,2,2,3). span(2,3,0,1; 2,0,1,2; 2,4,2,3).
    exit(A,V,2+D,D) :- goal(A,V), D = 0..1. due(A,V,2) :- goal(A,V).
"""


@pytest.mark.parametrize(("capacity", "delay"), [(1, 1), (2, 0)])
def test_the_files_run_by_themselves_without_warnings(capacity, delay):
    warnings, costs = [], []
    control = clingo.Control(logger=lambda _, message: warnings.append(message))
    for name in ("routes", "capacity", "parking", "no_swaps", "sum_of_costs"):
        control.load(str(MODELS / "rounds" / f"{name}.lp"))
    control.add(f"{CROSSROADS} capacity(0,{capacity}).")
    control.ground()
    assert control.solve(on_model=lambda model: costs.append(model.cost)).exhausted
    assert (costs[-1], warnings) == ([delay], [])
