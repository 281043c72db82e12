"""Solving the CNF, with its conflicts posted at once, between calls, or from inside the solver."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from mapfasp.backends.options import plain_options
from mapfasp.backends.plain.deepening import prove_optimum
from mapfasp.backends.plain.mdd import Reach
from mapfasp.backends.plain.sat.callback import ConflictPropagator
from mapfasp.backends.plain.sat.collisions import forbid_collisions
from mapfasp.backends.plain.sat.conflicts import find_conflicts
from mapfasp.backends.plain.sat.maxsat import MaxSat
from mapfasp.backends.plain.sat.paths import Paths
from mapfasp.backends.plain.sat.rule_clauses import obey_rules
from mapfasp.backends.sat.options import sat_options
from mapfasp.problem.instance import Instance
from mapfasp.problem.protocol import Infeasible, Optimum, Progress


class PlainSatBackend:
    def __init__(self, options: Mapping[str, str]) -> None:
        self._upper_bound, own = plain_options("sat", options)
        self._options = sat_options(own, conflicts="eager", solver="glucose4")

    def solve(self, instance: Instance, progress: Progress, seed: int) -> Optimum | Infeasible:
        return prove_optimum(instance, progress, self._solve_within, self._upper_bound)

    def _solve_within(self, reach: Reach, cost: int, progress: Progress) -> Optimum | None:
        mode, instance = self._options.conflicts, reach.instance
        with MaxSat(self._options.solver, self._options.cardinality) as maxsat:
            cnf = maxsat.cnf
            paths = Paths(cnf, reach, cost)
            obey_rules(paths)
            if mode == "eager":
                forbid_collisions(paths)
            maxsat.minimise(paths.surcharges(), paths.least_cost)
            if mode == "callback":
                maxsat.connect(ConflictPropagator(paths))
            guarded = np.zeros(instance.graph.size, dtype=np.bool_)
            while True:
                progress.stats(variables=cnf.variables, clauses=cnf.clauses)
                if (model := maxsat.solve(cost, progress.bound)) is None:
                    return None
                routes = paths.routes(model)
                # A vertex at which agents meet gets the eager constraints, for all times.
                met = np.zeros_like(guarded)
                for conflict in find_conflicts(instance, routes) if mode == "lazy" else ():
                    met[conflict.vertex] = True
                if not (met := met & ~guarded).any():
                    return Optimum(routes, maxsat.cost)
                forbid_collisions(paths, met)
                guarded |= met
