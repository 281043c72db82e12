"""Multi-value decision diagrams: the part of the time expansion that an agent can use."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from mapfasp.problem.graph import Graph, IntArray
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import objective_value

_FAR = 2**30


class Reach:
    """Each agent's distances from its start and to its nearest goal."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        forwards, backwards = _lists(instance.graph), _lists(instance.graph.reverse)
        self._from_start = [_distances(forwards, [agent.start]) for agent in instance.agents]
        tables = {
            goals: _distances(backwards, goals) for goals in {a.goals for a in instance.agents}
        }
        self._to_goal = [tables[agent.goals] for agent in instance.agents]
        self.shortest = [
            int(table[agent.start])
            for table, agent in zip(self._to_goal, instance.agents, strict=True)
        ]
        self.least_cost = objective_value(instance, self.shortest)

    def stranded(self) -> list[int]:
        """The agents that can reach no goal."""
        return [agent for agent, length in enumerate(self.shortest) if length == _FAR]

    def admits(self, cost: int) -> bool:
        """Whether the agents could keep to this cost if they never met."""
        return self.least_cost <= cost and not self.stranded()

    def latest_arrival(self, agent: int, cost: int) -> int:
        """The agent's latest last arrival in any plan of at most this cost."""
        if self.instance.objective == "makespan":
            return cost
        return self.shortest[agent] + cost - self.least_cost

    def spans(self, agent: int, arrival: int) -> tuple[IntArray, Spans]:
        """The vertices of all routes that end by `arrival`, with their first and last times."""
        first, to_goal = self._from_start[agent], self._to_goal[agent]
        last = arrival - to_goal.astype(np.int64)
        vertices = np.flatnonzero((first <= last) & (first < _FAR) & (to_goal < _FAR))
        return vertices, Spans(first[vertices].astype(np.int64), last[vertices])


@dataclass(frozen=True)
class Spans:
    """Item i exists from `first[i]` to `last[i]`. Its copies are numbered item by item."""

    first: IntArray
    last: IntArray

    @property
    def lengths(self) -> IntArray:
        return self.last - self.first + 1

    def origins(self) -> IntArray:
        """The copy of item i at time t has the number `origins()[i] + t`."""
        return np.cumsum(self.lengths) - self.lengths - self.first

    def copies(self) -> tuple[IntArray, IntArray]:
        """The item and the time of each copy."""
        item = np.repeat(np.arange(len(self.first)), self.lengths)
        return item, np.arange(len(item)) - self.origins()[item]


class Mdd:
    """Node n is `vertex[n]` at `time[n]`. Edge e, a move or a wait, goes from `tail[e]` to
    `head[e]`. Every path from the node of time 0 to one of time `arrival` is a route.

    `ends` has the goals that can be reached by then, each with the earliest time for it.
    """

    def __init__(self, reach: Reach, agent: int, arrival: int) -> None:
        self.arrival = arrival
        self._vertices, spans = reach.spans(agent, arrival)
        self._origins = spans.origins()
        item, self.time = spans.copies()
        self.vertex = self._vertices[item]
        is_goal = spans.last == arrival
        self.ends: dict[int, int] = dict(
            zip(self._vertices[is_goal].tolist(), spans.first[is_goal].tolist(), strict=True)
        )

        tails, heads = _steps_within(reach.instance.graph, self._vertices)
        first = np.maximum(spans.first[tails], spans.first[heads] - 1)
        last = np.minimum(spans.last[tails], spans.last[heads] - 1)
        usable = first <= last
        step, time = Spans(first[usable], last[usable]).copies()
        self.tail = self._origins[tails[usable][step]] + time
        self.head = self._origins[heads[usable][step]] + time + 1

    def node(self, vertex: int, time: int) -> int:
        """The number of a node that exists."""
        return int(self._origins[np.searchsorted(self._vertices, vertex)]) + time

    def edge(self, source: int, target: int, time: int) -> int:
        """The number of an edge that exists, and reaches `target` at `time`."""
        tail, head = self.node(source, time - 1), self.node(target, time)
        return int(np.flatnonzero((self.tail == tail) & (self.head == head))[0])


def _steps_within(graph: Graph, vertices: IntArray) -> tuple[IntArray, IntArray]:
    """The waits and moves among these sorted vertices, as pairs of indices into them."""
    tails, targets = graph.edges_from(vertices)
    inside = np.isin(targets, vertices)
    waits = np.arange(len(vertices))
    heads = np.searchsorted(vertices, targets[inside])
    return np.concatenate([waits, tails[inside]]), np.concatenate([waits, heads])


def _lists(graph: Graph) -> list[list[int]]:
    offsets, targets = graph.offsets.tolist(), graph.targets.tolist()
    return [targets[offsets[vertex] : offsets[vertex + 1]] for vertex in range(graph.size)]


def _distances(successors: list[list[int]], sources: Iterable[int]) -> IntArray:
    distance = [_FAR] * len(successors)
    queue = list(sources)
    for source in queue:
        distance[source] = 0
    for vertex in queue:
        further = distance[vertex] + 1
        for target in successors[vertex]:
            if distance[target] > further:
                distance[target] = further
                queue.append(target)
    return np.array(distance, dtype=np.int32)
