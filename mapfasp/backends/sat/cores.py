"""Finding small unsatisfiable cores, at a cost that follows the agents in them."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from mapfasp.backends.sat.encoding import Encoding
from mapfasp.backends.sat.objectives import Objective
from mapfasp.problem.graph import BoolArray

# A try that has a model would go on to assign every agent's variables. So it is given up after
# one propagation for each variable of the agents that it is about, and these further ones.
_SPARE_PROPAGATIONS = 1000
_SHRINK_CONFLICTS = 100

# A pair of assumptions seldom shrinks, since one agent alone has nobody to collide with.
_SMALL_ENOUGH = 2


class Cores:
    def __init__(self, encoding: Encoding, objective: Objective) -> None:
        self._encoding, self._formula, self._objective = encoding, encoding.formula, objective
        self._model: BoolArray = np.zeros(1, dtype=np.bool_)

    def minimise(self, on_core: Callable[[], None]) -> BoolArray | None:
        """A cheapest model, or None if the formula has no model at all."""
        formula, objective = self._formula, self._objective
        variables = np.arange(len(self._model))
        phases = np.where(self._model, variables, -variables)[1:].tolist()
        while True:
            self._encoding.catch_up()
            if formula.solve(objective.assumptions()):
                self._model = formula.model()
                return self._model
            core = self._shrunk(formula.core())
            if not core:
                return None
            objective.relax(core)
            on_core()
            # The failed calls have spoilt the solver's memory of paths that were nearly right.
            formula.prefer(phases)

    def _shrunk(self, untested: list[int]) -> list[int]:
        """The core without the assumptions that it is quickly seen not to need."""
        needed: list[int] = []
        while untested and len(needed) + len(untested) > _SMALL_ENOUGH:
            literal = untested.pop()
            rest = needed + untested
            propagations = _SPARE_PROPAGATIONS + self._variables_behind(rest)
            if self._formula.refutes(rest, propagations, _SHRINK_CONFLICTS):
                core = set(self._formula.core())
                needed = [kept for kept in needed if kept in core]
                untested = [kept for kept in untested if kept in core]
            else:
                needed.append(literal)
        return needed + untested

    def _variables_behind(self, assumptions: list[int]) -> int:
        """An estimate: the agents' share of the variables is their share of the states."""
        states = [len(mdd.states.keys) + 1 for mdd in self._encoding.agents]
        agents = set[int]().union(*map(self._objective.agents_behind, assumptions))
        return self._formula.variables * sum(states[agent] for agent in agents) // sum(states)
