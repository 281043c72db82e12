"""Solving the CP-SAT model."""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping
from functools import partial

from ortools.sat.python import cp_model

from mapfasp.backends.cpsat.options import CpSatOptions
from mapfasp.backends.options import plain_options
from mapfasp.backends.plain.cpsat.model import PlanModel
from mapfasp.backends.plain.cpsat.rules import obey_rules
from mapfasp.backends.plain.deepening import prove_optimum
from mapfasp.backends.plain.mdd import Reach
from mapfasp.errors import BackendError
from mapfasp.problem.instance import Instance
from mapfasp.problem.protocol import Infeasible, Optimum, Progress


class PlainCpSatBackend:
    def __init__(self, options: Mapping[str, str]) -> None:
        self._upper_bound, own = plain_options("cpsat", options)
        self._options = CpSatOptions(own)

    def solve(self, instance: Instance, progress: Progress, seed: int) -> Optimum | Infeasible:
        solve_within = partial(self._solve_within, seed)
        return prove_optimum(instance, progress, solve_within, self._upper_bound)

    def _solve_within(
        self, seed: int, reach: Reach, cost: int, progress: Progress
    ) -> Optimum | None:
        plan = PlanModel(reach, cost)
        obey_rules(plan)
        proto = plan.model.proto
        progress.stats(variables=len(proto.variables), clauses=len(proto.constraints))
        solver = cp_model.CpSolver()
        solver.parameters = self._options.parameters(seed)
        solver.log_callback = partial(print, file=sys.stderr)
        status = _solve_reporting(solver, plan.model, progress)
        if status == cp_model.INFEASIBLE:
            return None
        if status == cp_model.MODEL_INVALID:
            raise BackendError(f"CP-SAT refused the model: {solver.solution_info()}")
        if status != cp_model.OPTIMAL or solver.best_objective_bound != solver.objective_value:
            raise BackendError("CP-SAT stopped before it had a proof; an option set a limit")
        values = list(solver.response_proto.solution)
        return Optimum(
            [agent.route(values) for agent in plan.agents], round(solver.objective_value)
        )


def _solve_reporting(
    solver: cp_model.CpSolver, model: cp_model.CpModel, progress: Progress
) -> cp_model.CpSolverStatus:
    """Solve, and pass each bound on to `progress`.

    An exception from `progress` is raised afterwards, since it must not cross CP-SAT's threads.
    """
    raised: list[Exception] = []

    def report(bound: float) -> None:
        try:
            if math.isfinite(bound):
                progress.bound(math.floor(bound))
        except Exception as error:
            raised.append(error)
            solver.stop_search()

    solver.best_bound_callback = report
    status = solver.solve(model)
    if raised:
        raise raised[0]
    return status
