import pytest
from pysat.examples.genhard import PHP

from mapfasp.backends.pysat_options import SOLVERS
from mapfasp.backends.sat.cnf.formula import Formula


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_stops_at_a_budget_of_propagations(solver):
    """Eight pigeons in seven holes take thousands of conflicts, and far more propagations."""
    formula, pigeons = Formula(solver), PHP(7)
    formula.new_variables(pigeons.nv)
    formula.add_all([x + (1 if x > 0 else -1) for x in clause] for clause in pigeons.clauses)
    assert formula.solve([], conflicts=10**7, propagations=200) is None
    assert formula.solve([], conflicts=10**7) is False
