"""Finding small unsatisfiable cores, at a cost that follows the agents in them."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from mapfasp.backends.sat.cnf.formula import Formula
from mapfasp.backends.sat.optimisation.objectives import Objective
from mapfasp.backends.sat.paths.encoding import Encoding
from mapfasp.problem.graph import BoolArray

# A try that has a model would go on to assign every agent's variables. So it is given up after
# one propagation for each variable of the agents that it is about, and these further ones.
_SPARE_PROPAGATIONS = 1000
_SHRINK_CONFLICTS = 100

# The effort of a look for a core among the assumptions that are not held back.
PROBE_CONFLICTS = 50

# A pair of assumptions seldom shrinks, since one agent alone has nobody to collide with.
_SMALL_ENOUGH = 2


class Cores:
    def __init__(self, encoding: Encoding, objective: Objective) -> None:
        self._encoding, self._formula, self._objective = encoding, encoding.formula, objective
        self._budget = encoding.settings.first_call_budget
        self._model: BoolArray = np.zeros(1, dtype=np.bool_)

    def minimise(self, on_core: Callable[[], None]) -> BoolArray | None:
        """A cheapest model, or None if the formula has no model at all."""
        formula, objective, phases = self._formula, self._objective, self._phases()
        while True:
            self._encoding.catch_up()
            assumptions = self._by_size(objective.assumptions())
            if objective.holds_back:
                if formula.solve(assumptions, PROBE_CONFLICTS) is not False:
                    objective.release()
                    continue
            elif (satisfiable := formula.solve(assumptions, self._budget)) is None:
                objective.restart()
                self._budget *= 2
                continue
            elif satisfiable:
                self._model = formula.model()
                return self._model
            core = self._minimised(formula, formula.core())
            if not core:
                return None
            objective.relax(core)
            on_core()
            # The failed calls have spoilt the solver's memory of paths that were nearly right.
            formula.prefer(phases)

    def _phases(self) -> list[int]:
        variables = np.arange(len(self._model))
        phases: list[int] = np.where(self._model, variables, -variables)[1:].tolist()
        return phases

    def _by_size(self, assumptions: list[int]) -> list[int]:
        return sorted(assumptions, key=lambda each: len(self._objective.agents_behind(each)))

    def _minimised(self, formula: Formula, core: list[int]) -> list[int]:
        """A smaller core: each assumption is dropped, the largest first, if the rest soon fail."""
        # An estimate: the agents' share of the variables is their share of the states.
        states = [len(mdd.states.keys) + 1 for mdd in self._encoding.agents]
        variables_each = self._formula.variables / sum(states)
        needed, untested = list[int](), self._by_size(core)
        while untested and len(needed) + len(untested) > _SMALL_ENOUGH:
            literal = untested.pop()
            rest = needed + untested
            agents = set[int]().union(*map(self._objective.agents_behind, rest))
            variables = int(variables_each * sum(map(states.__getitem__, agents)))
            if formula.solve(rest, _SHRINK_CONFLICTS, variables + _SPARE_PROPAGATIONS) is False:
                smaller = set(formula.core())
                needed = [kept for kept in needed if kept in smaller]
                untested = [kept for kept in untested if kept in smaller]
            else:
                needed.append(literal)
        return needed + untested
