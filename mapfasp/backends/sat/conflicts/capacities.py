"""Capacities as cardinality constraints on chosen nodes, kept whole as agents gain nodes."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from pysat.card import CardEnc

from mapfasp.backends.pysat_options import ENCODING_TYPES
from mapfasp.backends.sat.cnf.at_most import AtMost
from mapfasp.backends.sat.cnf.formula import Formula
from mapfasp.backends.sat.paths.encoding import Encoding
from mapfasp.backends.sat.paths.nodes import Nodes
from mapfasp.problem.arrays import among, distinct
from mapfasp.problem.graph import IntArray


class _Occupants:
    """The literals for being on one node. The first `posted` are in its constraint so far."""

    def __init__(self, formula: Formula, capacity: int) -> None:
        self.capacity = capacity
        self.literals: list[int] = []
        self.posted = 0
        self.counter = AtMost(formula, capacity)


class Capacities:
    def __init__(self, encoding: Encoding, cardinality: str) -> None:
        instance, agents = encoding.instance, encoding.agents
        self._formula = encoding.formula
        self._instance = instance
        self._agents = agents
        self._cardinality = cardinality
        self._size = instance.graph.size
        self._occupants: dict[int, _Occupants] = {}
        self._watched: IntArray = np.zeros(0, dtype=np.int64)
        self._owners = encoding.parking.owners
        encoding.parking.listeners.append(self._admit_owner)

    def watch(self, keys: IntArray) -> None:
        """Constrain these nodes, for all agents, from now on."""
        keys = distinct(keys[~among(keys, self._watched)])
        if not len(keys):
            return
        self._watched = np.sort(np.append(self._watched, keys))
        for key in keys.tolist():
            time, vertex = divmod(key, self._size)
            occupants = self._occupants[key] = _Occupants(
                self._formula, int(self._instance.capacity[vertex])
            )
            for agent in self._owners.get(vertex, ()):
                occupants.literals += self._parked(agent, vertex, time)
        for mdd in self._agents:
            if mdd.window:
                self._join(mdd.nodes, keys)
        self._post(keys.tolist())

    def admit(self, fresh: Nodes) -> None:
        """Count an agent's new nodes."""
        if len(self._watched):
            self._post(self._join(fresh, self._watched))

    def _admit_owner(self, agent: int, goal: int) -> None:
        keys = self._watched[self._watched % self._size == goal].tolist()
        for key in keys:
            self._occupants[key].literals += self._parked(agent, goal, key // self._size)
        self._post(keys)

    def _parked(self, agent: int, goal: int, time: int) -> list[int]:
        """The literal for being parked on the goal at this time, if the agent can be.

        At the time of its arrival its node counts instead, so it never counts twice.
        """
        arrival = self._agents[agent].arrival
        return [arrival.parked_on(goal, time - 1)] if time > arrival.earliest else []

    def _join(self, nodes: Nodes, keys: IntArray) -> list[int]:
        variables = nodes.find(keys)
        joined: list[int] = keys[variables > 0].tolist()
        for key, variable in zip(joined, variables[variables > 0].tolist(), strict=True):
            # With a state graph, a node is announced again for each further state on it.
            if variable not in self._occupants[key].literals:
                self._occupants[key].literals.append(variable)
        return joined

    def _post(self, keys: Iterable[int]) -> None:
        for key in keys:
            occupants = self._occupants[key]
            if len(occupants.literals) > occupants.capacity:
                if self._cardinality == "seqcounter":
                    occupants.counter.extend(occupants.literals[occupants.posted :])
                else:
                    self._encode_afresh(occupants)
                occupants.posted = len(occupants.literals)

    def _encode_afresh(self, occupants: _Occupants) -> None:
        formula = self._formula
        encoded = CardEnc.atmost(
            occupants.literals,
            occupants.capacity,
            top_id=formula.variables,
            encoding=ENCODING_TYPES[self._cardinality],
        )
        formula.variables = max(formula.variables, encoded.nv)
        formula.add_all(encoded.clauses)
