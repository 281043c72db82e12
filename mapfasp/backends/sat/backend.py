"""The fast path of `sat`: it reads the options, and starts the loop of refinement.py."""

from __future__ import annotations

from collections.abc import Mapping

from mapfasp.backends.analysis_option import analysis_settings
from mapfasp.backends.sat.cnf.formula import Formula
from mapfasp.backends.sat.conflicts.eager import EagerConflicts
from mapfasp.backends.sat.conflicts.lazy import LazyConflicts
from mapfasp.backends.sat.options import sat_options
from mapfasp.backends.sat.paths.encoding import ConflictMode, Encoding
from mapfasp.backends.sat.proof.log import ProofLog
from mapfasp.backends.sat.refinement import Refinement
from mapfasp.problem.instance import Instance
from mapfasp.problem.proof import ProofListener
from mapfasp.problem.protocol import Infeasible, Optimum, Progress
from mapfasp.relaxation.driver import run_search
from mapfasp.relaxation.goals.assignment import Assignment
from mapfasp.relaxation.horizon import Horizon
from mapfasp.search.space import SearchSpace
from mapfasp.settings import Settings

# The calls are many and short, which suits the solver with the least to set up.
_DEFAULT_SOLVER = "minisat22"


class SatBackend:
    # One formula lives through the solve, so the rules are not ground again and again.
    is_incremental = True

    def __init__(self, options: Mapping[str, str], settings: Settings | None = None) -> None:
        """`settings` take the place of those that the option `analysis` names."""
        self._settings = settings or analysis_settings("sat", options)
        self._conflicts, self._cardinality, self._solver = sat_options(
            options, conflicts="lazy", solver=_DEFAULT_SOLVER
        )

    def solve(self, instance: Instance, progress: Progress, seed: int) -> Optimum | Infeasible:
        def refine(space: SearchSpace, first: Assignment, horizon: Horizon) -> Optimum | Infeasible:
            log = None
            # What holds under one outcome of the rules' choices is no proof.
            if isinstance(progress, ProofListener) and space.instance is instance:
                log = ProofLog(space, first, horizon, progress.proved)
            if self._settings.enabled and instance.has_goal_sets:
                from mapfasp.relaxation.goals.flow import are_interchangeable, solve_as_flow

                on_bound = log.flow if log else None
                if are_interchangeable(instance) and (
                    optimum := solve_as_flow(
                        instance, max(first.lengths), horizon.progress, on_bound
                    )
                ):
                    progress.stats(method="minimum-cost flow")
                    return optimum
            formula = Formula(self._solver)
            return Refinement(space, first, formula, self._mode, horizon, seed, log).run()

        return run_search(instance, self._settings, progress, refine)

    def _mode(self, encoding: Encoding) -> ConflictMode:
        if self._conflicts == "callback":
            from mapfasp.backends.sat.conflicts.callback import CallbackConflicts

            return CallbackConflicts(encoding)
        mode = LazyConflicts if self._conflicts == "lazy" else EagerConflicts
        return mode(encoding, self._cardinality)
