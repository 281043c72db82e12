"""Adjacency for searches that run in Python."""

from __future__ import annotations

from mapfasp.problem.graph import Graph


class Steps(dict[int, list[int]]):
    """Where one step leads from each vertex: its successors, then itself.

    The lists are made on first use, because a search sees little of a large map.
    """

    def __init__(self, graph: Graph, waits: bool = True) -> None:
        """If `waits`, each vertex also leads to itself. A state graph has its waits as edges."""
        self._waits = waits
        self._offsets = graph.offsets.data
        self._targets = graph.targets.data

    def __missing__(self, vertex: int) -> list[int]:
        steps = self._targets[self._offsets[vertex] : self._offsets[vertex + 1]].tolist()
        if self._waits:
            steps.append(vertex)
        self[vertex] = steps
        return steps
