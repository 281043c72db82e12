"""The graph that one agent walks on once its rules are taken into account."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mapfasp.problem.graph import Graph, IntArray


@dataclass(frozen=True, eq=False)
class StateGraph:
    """A state is a vertex, and what the agent's rules remember on it. `vertex` is rising.

    In the `plain` graph the states are the vertices, and a wait is allowed without being an edge.
    In any other a wait is an edge like a move, often a loop, and no two edges from a state lead to
    the same vertex.
    """

    forward: Graph
    vertex: IntArray
    plain: bool = False

    @staticmethod
    def of_map(graph: Graph) -> StateGraph:
        return StateGraph(graph, np.arange(graph.size), plain=True)

    @property
    def size(self) -> int:
        return len(self.vertex)

    @cached_property
    def backward(self) -> Graph:
        if self.plain:
            return self.forward.reverse
        order = self.forward.targets.argsort(kind="stable")
        return from_sorted_edges(
            self.size, self.forward.targets[order], self.forward.sources[order]
        )

    def steps_from(self, states: IntArray) -> tuple[IntArray, IntArray]:
        """Every step from one of `states`, waits included, as (index into `states`, target)."""
        owner, targets = self.forward.edges_from(states)
        if not self.plain:
            return owner, targets
        return np.concatenate([owner, np.arange(len(states))]), np.concatenate([targets, states])

    def steps_into(self, states: IntArray) -> tuple[IntArray, IntArray]:
        """Every step into one of `states`, waits included, as (index into `states`, source)."""
        owner, sources = self.backward.edges_from(states)
        if not self.plain:
            return owner, sources
        return np.concatenate([np.arange(len(states)), owner]), np.concatenate([states, sources])


class AgentGraph(NamedTuple):
    """Every legal path of an agent walks `graph` from `start` to one of the `ends`, each on a goal.

    The ends are rising. Other paths may do so too. Without `ends` there is no legal path,
    and `start` means nothing.
    """

    graph: StateGraph
    start: int
    ends: tuple[int, ...] | range


def from_sorted_edges(size: int, sources: IntArray, targets: IntArray) -> Graph:
    offsets = np.concatenate([[0], np.bincount(sources, minlength=size).cumsum()])
    return Graph(offsets.astype(np.int64), targets.astype(np.int32))
