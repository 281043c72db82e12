"""The options of `sat`."""

from __future__ import annotations

from collections.abc import Mapping

from mapfasp.backends.options import ANALYSIS, choice, refuse_unknown, wants_analysis
from mapfasp.backends.pysat_options import CARDINALITY_ENCODINGS, SOLVERS
from mapfasp.backends.sat.eager import EagerConflicts
from mapfasp.backends.sat.encoding import ConflictMode, Encoding
from mapfasp.backends.sat.formula import CALLBACK_SOLVER, Formula
from mapfasp.backends.sat.lazy import LazyConflicts
from mapfasp.backends.sat.refinement import Refinement
from mapfasp.errors import InputError
from mapfasp.problem.instance import Instance
from mapfasp.problem.protocol import Infeasible, Optimum, Progress
from mapfasp.search.assignment import Assignment
from mapfasp.search.horizon import Horizon, solve_guided
from mapfasp.search.state_graphs import Guidance

CONFLICT_MODES = ("lazy", "eager", "callback")

# The calls are many and short, which suits the solver with the least to set up.
_DEFAULT_SOLVER = "minisat22"


class SatBackend:
    def __init__(self, options: Mapping[str, str]) -> None:
        refuse_unknown("sat", options, ("conflicts", "cardinality", "solver", ANALYSIS))
        self._analysis = wants_analysis("sat", options)
        self._conflicts = choice("sat", options, "conflicts", CONFLICT_MODES)
        self._cardinality = choice("sat", options, "cardinality", CARDINALITY_ENCODINGS)
        self._solver = choice("sat", options, "solver", SOLVERS, _DEFAULT_SOLVER)
        if self._conflicts == "callback":
            if options.get("solver", CALLBACK_SOLVER) != CALLBACK_SOLVER:
                raise InputError(f"conflicts=callback needs solver={CALLBACK_SOLVER}")
            if "cardinality" in options:
                raise InputError("conflicts=callback posts clauses, and takes no cardinality")
            self._solver = CALLBACK_SOLVER

    def solve(self, instance: Instance, progress: Progress, seed: int) -> Optimum | Infeasible:
        def refine(guidance: Guidance, first: Assignment, horizon: Horizon) -> Optimum | Infeasible:
            if self._analysis and instance.has_goal_sets:
                from mapfasp.search.interchangeable import are_interchangeable, solve_as_flow

                if are_interchangeable(instance) and (
                    optimum := solve_as_flow(instance, max(first.lengths), horizon.progress)
                ):
                    progress.stats(method="minimum-cost flow")
                    return optimum
            formula = Formula(self._solver)
            return Refinement(guidance, first, formula, self._mode, horizon, seed).run()

        return solve_guided(instance, self._analysis, progress, refine)

    def _mode(self, encoding: Encoding) -> ConflictMode:
        if self._conflicts == "callback":
            from mapfasp.backends.sat.callback import CallbackConflicts

            return CallbackConflicts(encoding)
        mode = LazyConflicts if self._conflicts == "lazy" else EagerConflicts
        return mode(encoding, self._cardinality)
