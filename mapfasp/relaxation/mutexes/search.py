"""The MDDs of the agents, for questions about two of them with nobody else about."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mapfasp.problem.graph import IntArray
from mapfasp.relaxation.mutexes.implicit_mdd import NONE, ImplicitMdd
from mapfasp.relaxation.mutexes.propagation import MutexPropagation
from mapfasp.search.agent_arrays import AgentArrays
from mapfasp.search.distances import Distances


class _Known(NamedTuple):
    """An agent's graph, and the spans of its MDD for any deadline up to this one."""

    graph: AgentArrays
    spans: tuple[IntArray, ...]
    deadline: int


class PairSearch:
    """Makes the MDDs for `propagation`, and keeps their spans from one question to the next."""

    def __init__(self, distances: Distances) -> None:
        states = max((agent_graph.graph.size for agent_graph in distances.agent_graphs), default=0)
        self.propagation = MutexPropagation(distances.instance, states)
        self.distances = distances
        self._known: dict[int, _Known] = {}

    def mdd(self, agent: int, deadline: int) -> ImplicitMdd:
        """The MDD of the agent's routes that arrive by the deadline. It must have only one goal."""
        instance = self.distances.instance
        rest = instance.agents[agent].goal if instance.parks else NONE
        graph, spans, _ = self._up_to(agent, deadline)
        return ImplicitMdd(graph, spans, rest, 0, deadline)

    def lane(self, agent: int, layer: int) -> ImplicitMdd:
        """One layer of the MDD: the nodes from which the agent is exactly so many steps late."""
        deadline = self.distances.shortest[agent] + layer
        graph, spans, _ = self._up_to(agent, deadline)
        return ImplicitMdd(graph, spans, NONE, deadline, deadline)

    def _up_to(self, agent: int, deadline: int) -> _Known:
        known, distances = self._known.get(agent), self.distances
        if known is None or known.deadline < deadline:
            shortest = distances.shortest[agent]
            # On a grid, one more step of slack brings no further vertex.
            slack = (deadline - shortest) * 3 // 2 | 1
            found = distances.spans(agent, slack)
            spans = tuple(x.astype(np.int32) for x in (found.states, found.first, found.last))
            known = _Known(distances.agent_arrays(agent), spans, shortest + slack)
            self._known[agent] = known
        return known
