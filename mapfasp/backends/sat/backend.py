"""The options of `sat`, and the choice of its route."""

from __future__ import annotations

from collections.abc import Mapping

from mapfasp.backends.options import choice, refuse_unknown
from mapfasp.backends.protocol import Infeasible, Optimum, Progress
from mapfasp.backends.sat.crowds import ENCODINGS
from mapfasp.backends.sat.encoding import Encoding
from mapfasp.backends.sat.formula import SOLVERS, Formula
from mapfasp.backends.sat.lazy import LazyConflicts
from mapfasp.backends.sat.refinement import ConflictMode, Refinement
from mapfasp.errors import BackendError
from mapfasp.problem.instance import Instance


class SatBackend:
    def __init__(self, options: Mapping[str, str]) -> None:
        refuse_unknown("sat", options, ("conflicts", "cardinality", "solver"))
        self._cardinality = choice("sat", options, "cardinality", ENCODINGS)
        self._solver = choice("sat", options, "solver", SOLVERS)

    def solve(self, instance: Instance, progress: Progress, seed: int) -> Optimum | Infeasible:
        if instance.programs:
            raise BackendError("rules are not supported yet")
        return Refinement(instance, Formula(self._solver), self._mode, progress).run()

    def _mode(self, encoding: Encoding) -> ConflictMode:
        return LazyConflicts(encoding, self._cardinality)
