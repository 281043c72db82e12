"""The outer loop of both algorithms: one bound on the cost, raised by 1 until a plan exists."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count

from pysat.solvers import Solver

from mapfasp.backends.plain.mdd import Reach
from mapfasp.backends.plain.sat.cnf import Cnf
from mapfasp.backends.plain.sat.paths import Paths
from mapfasp.backends.plain.sat.rule_clauses import obey_rules
from mapfasp.backends.pysat_options import CARDINALITY_ENCODINGS
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route
from mapfasp.problem.protocol import Infeasible, Optimum, Progress


def raise_bound(
    instance: Instance,
    progress: Progress,
    solve_fixed: Callable[[Paths, Solver], list[Route] | None],
    solver_name: str,
    cardinality: str = CARDINALITY_ENCODINGS[0],
) -> Optimum | Infeasible:
    """Raise the cost until `solve_fixed`, which adds the conflicts to a formula, finds routes."""
    reach = Reach(instance)
    for cost in count(reach.least_cost):
        progress.bound(cost)
        with Solver(name=solver_name) as solver:
            paths = Paths(Cnf(solver.append_formula, cardinality), reach, cost)
            paths.limit_cost()
            obey_rules(paths)
            routes = solve_fixed(paths, solver)
        if routes is not None:
            return Optimum(routes, cost)
        if not instance.agents:
            break
    return Infeasible("there are no agents, and the rules forbid the empty plan")
