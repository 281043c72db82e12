"""Questions about two agents with nobody else about, and what the kernels need for them."""

from __future__ import annotations

import numpy as np

from mapfasp.problem.state_graph import StateGraph
from mapfasp.search.distances import Distances
from mapfasp.search.pairs.propagation import new_board
from mapfasp.search.pairs.travellers import NONE, Traveller, count_meetings
from mapfasp.system.native import Ints, integers, run


class PairSearch:
    def __init__(self, distances: Distances) -> None:
        instance = distances.instance
        states = max((journey.graph.size for journey in distances.journeys), default=0)
        self.board = new_board(instance.capacity == 1, bool(instance.swaps), states)
        self.distances = distances
        self._graphs: dict[StateGraph, tuple[Ints, Ints, Ints, bool]] = {}
        self._travellers: dict[int, Traveller] = {}

    def traveller(self, agent: int, deadline: int) -> Traveller:
        """The agent on any route that arrives by the deadline. It must have only one goal."""
        instance = self.distances.instance
        rest = instance.agents[agent].goal if instance.parks else NONE
        return self._with_windows(agent, deadline)._replace(rest=rest, deadline=deadline)

    def lane(self, agent: int, layer: int) -> Traveller:
        """The agent in one layer, in which every step takes it nearer its goal."""
        deadline = self.distances.shortest[agent] + layer
        return self._with_windows(agent, deadline)._replace(soonest=deadline, deadline=deadline)

    def _with_windows(self, agent: int, deadline: int) -> Traveller:
        known, distances = self._travellers.get(agent), self.distances
        if known is None or known.deadline < deadline:
            shortest = distances.shortest[agent]
            # On a grid, one more step of slack brings no further vertex.
            slack = (deadline - shortest) * 3 // 2 | 1
            windows = distances.windows(agent, slack)
            tables = distances.to_goal(agent), windows.states, windows.first, windows.last
            to_goal, states, first, last = (np.ascontiguousarray(each, np.int32) for each in tables)
            known = self._travellers[agent] = Traveller(
                *self._graph(agent), to_goal, states, first, last, NONE, 0, shortest + slack
            )
        return known

    def _graph(self, agent: int) -> tuple[Ints, Ints, Ints, bool]:
        graph = self.distances.journeys[agent].graph
        if graph not in self._graphs:
            self._graphs[graph] = (
                np.ascontiguousarray(graph.forward.offsets, np.int64),
                np.ascontiguousarray(graph.forward.targets, np.int32),
                np.ascontiguousarray(graph.vertex, np.int32),
                graph.plain,
            )
        return self._graphs[graph]


def encounters(one: Traveller, other: Traveller, lead: int) -> list[range]:
    """The stretches of time in which the two can visit a vertex within `lead` steps."""
    meetings = integers(max(one.deadline, other.deadline) + 2)
    run(count_meetings, one, other, lead, meetings)
    changes = np.flatnonzero(np.diff(meetings > 0, prepend=False)).tolist()
    return list(map(range, changes[::2], changes[1::2]))
