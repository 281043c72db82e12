"""MDD-SAT: for each bound on the cost, one complete formula."""

from __future__ import annotations

from collections.abc import Mapping

from pysat.solvers import Solver

from mapfasp.backends.options import choice, refuse_unknown
from mapfasp.backends.paper.loop import raise_bound
from mapfasp.backends.plain.sat.collisions import forbid_collisions
from mapfasp.backends.plain.sat.paths import Paths
from mapfasp.backends.pysat_options import CARDINALITY_ENCODINGS, SOLVERS
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route
from mapfasp.problem.protocol import Infeasible, Optimum, Progress


class MddSatBackend:
    def __init__(self, options: Mapping[str, str]) -> None:
        refuse_unknown("mdd-sat", options, ("solver", "cardinality"))
        self._solver = choice("mdd-sat", options, "solver", SOLVERS)
        self._cardinality = choice("mdd-sat", options, "cardinality", CARDINALITY_ENCODINGS)

    def solve(self, instance: Instance, progress: Progress, seed: int) -> Optimum | Infeasible:
        def solve_fixed(paths: Paths, solver: Solver) -> list[Route] | None:
            forbid_collisions(paths)
            progress.stats(variables=paths.cnf.variables, clauses=paths.cnf.clauses, refinements=0)
            return paths.routes(solver.get_model()) if solver.solve() else None

        return raise_bound(instance, progress, solve_fixed, self._solver, self._cardinality)
