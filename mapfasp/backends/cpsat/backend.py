"""The fast path of `cpsat`: each round of the relaxation is built and solved as one model."""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
from ortools.sat.python.cp_model_helper import CpSolverStatus, SatParameters, SolveWrapper

from mapfasp.backends.analysis_option import analysis_settings
from mapfasp.backends.cpsat.encoding import Encoding
from mapfasp.backends.cpsat.model import Model
from mapfasp.backends.cpsat.options import CpSatOptions
from mapfasp.backends.options import ANALYSIS
from mapfasp.errors import BackendError
from mapfasp.problem.graph import BoolArray
from mapfasp.problem.instance import Instance
from mapfasp.problem.protocol import Infeasible, Optimum, Progress
from mapfasp.relaxation.rounds.independence import solve_in_rounds
from mapfasp.relaxation.rounds.round import Round
from mapfasp.relaxation.rounds.sizes import ModelSizes
from mapfasp.relaxation.rounds.stretches import Cutter, Solution, Stretch


class CpSatBackend:
    def __init__(self, options: Mapping[str, str]) -> None:
        self._options = CpSatOptions({k: v for k, v in options.items() if k != ANALYSIS})
        self._analysis = analysis_settings("cpsat", options)

    def solve(self, instance: Instance, progress: Progress, seed: int) -> Optimum | Infeasible:
        cutter = Cutter(partial(decide, self._options.parameters(seed), ModelSizes(progress)))
        return solve_in_rounds(instance, self._analysis, cutter.solve_round, progress)


def decide(
    parameters: SatParameters, sizes: ModelSizes, round_: Round, stretches: Sequence[Stretch]
) -> Solution | None:
    encoding = Encoding(round_, stretches)
    if round_.rules is not None:
        from mapfasp.backends.cpsat.rules import enforce_rules

        enforce_rules(round_.instance, round_.rules, encoding)
    sizes.add(encoding.model.variables, encoding.model.constraints)
    solution = optimal_solution(encoding.model, parameters)
    return None if solution is None else encoding.solution(solution)


def optimal_solution(model: Model, parameters: SatParameters) -> BoolArray | None:
    """The values of the variables in an optimal solution, or None if the model is infeasible."""
    solver = SolveWrapper()
    solver.set_parameters(parameters)
    if parameters.log_search_progress:
        solver.add_log_callback(partial(print, file=sys.stderr))
    response = solver.solve(model.proto())
    if response.status == CpSolverStatus.INFEASIBLE:
        return None
    if response.status == CpSolverStatus.MODEL_INVALID:
        raise BackendError(f"CP-SAT refused the model or its parameters: {response.solution_info}")
    proved = response.best_objective_bound == response.objective_value
    if response.status != CpSolverStatus.OPTIMAL or not proved:
        raise BackendError("CP-SAT stopped before it had a proof; an option set a limit")
    return np.array(list(response.solution), dtype=np.bool_)
