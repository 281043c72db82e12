"""SMT-CBS: a formula without collisions, refined by one clause for each that a plan shows."""

from __future__ import annotations

from collections.abc import Mapping

from pysat.solvers import Solver

from mapfasp.backends.options import choice, refuse_unknown
from mapfasp.backends.paper.loop import raise_bound
from mapfasp.backends.plain.sat.conflicts import Crowd, Swap, find_conflicts
from mapfasp.backends.plain.sat.paths import Paths
from mapfasp.backends.pysat_options import SOLVERS
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route
from mapfasp.problem.protocol import Infeasible, Optimum, Progress


class SmtCbsBackend:
    def __init__(self, options: Mapping[str, str]) -> None:
        refuse_unknown("smt-cbs", options, ("solver",))
        self._solver = choice("smt-cbs", options, "solver", SOLVERS)

    def solve(self, instance: Instance, progress: Progress, seed: int) -> Optimum | Infeasible:
        # An MDD only grows with the bound, so every conflict keeps its nodes and edges.
        conflicts: list[Crowd | Swap] = []

        def solve_fixed(paths: Paths, solver: Solver) -> list[Route] | None:
            cnf, unposted = paths.cnf, list(conflicts)
            while True:
                cnf.add(*(conflict.clause(paths) for conflict in unposted))
                progress.stats(
                    variables=cnf.variables, clauses=cnf.clauses, refinements=len(conflicts)
                )
                if not solver.solve():
                    return None
                routes = paths.routes(solver.get_model())
                unposted = find_conflicts(instance, routes)
                if not unposted:
                    return routes
                conflicts.extend(unposted)

        return raise_bound(instance, progress, solve_fixed, self._solver)
