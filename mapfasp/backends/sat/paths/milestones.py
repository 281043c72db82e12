"""Variables that say how far an agent has come by each time.

They add no constraint. Without them the solver can only list the nodes that an agent is not on.
With them it can propagate that an agent must be in a door or a corridor, and learn short clauses.
"""

from __future__ import annotations

import numpy as np

from mapfasp.backends.sat.cnf.formula import Formula
from mapfasp.backends.sat.paths.arrival import Arrival
from mapfasp.backends.sat.paths.nodes import NO_NODES, Nodes
from mapfasp.problem.graph import IntArray

_LAYERS = 2**30


class Milestones:
    """The key `t * _LAYERS + d` says that at time t the agent is in layer d or a lower one."""

    def __init__(self, formula: Formula, arrival: Arrival) -> None:
        self._formula, self._arrival = formula, arrival
        self._known = NO_NODES

    def add(self, stretch: range, layers: range, states: tuple[IntArray, ...]) -> None:
        """Add the variables for these times and layers.

        `states` has the times, layers and variables of the agent's states there, and may have more.
        """
        formula = self._formula
        times = np.arange(stretch.start, min(stretch.stop, self._arrival.earliest + 1))
        if not len(times):
            return
        keys = (times[:, None] * _LAYERS + np.array(layers)).ravel()
        fresh = Nodes(keys, formula.new_variables(len(keys)))
        following = self._known.find(keys + _LAYERS)
        self._known = self._known.joined(fresh)
        lower, earlier = self._known.find(keys - 1), self._known.find(keys - _LAYERS)
        formula.forbid(lower[lower > 0], -fresh.variables[lower > 0])
        formula.forbid(fresh.variables[earlier > 0], -earlier[earlier > 0])
        formula.forbid(following[following > 0], -fresh.variables[following > 0])
        for layer, last in zip(layers, fresh.variables[-len(layers) :].tolist(), strict=True):
            formula.add([self._arrival.late(layer), last])
        members = fresh.find(states[0] * _LAYERS + states[1])
        owners = np.append(members, fresh.variables * (lower > 0))
        order = np.flatnonzero(owners)
        order = order[owners[order].argsort(kind="stable")]
        supports = np.append(states[2], lower)[order]
        formula.imply_any(fresh.variables, owners[order] - fresh.variables[0], supports)
