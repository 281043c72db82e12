"""Shortest distances from each agent's start and to its goal."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from mapfasp.problem.graph import Graph, IntArray
from mapfasp.problem.instance import Instance

# Far enough to exceed any horizon, and near enough that two of them add up within 32 bits.
UNREACHABLE = 2**29

# The searches of one batch advance together, which spreads NumPy's cost for each call.
_BATCH_CELLS = 2**23


@dataclass(frozen=True)
class Windows:
    """Where an agent can be within its slack: on `vertices[i]` from `first[i]` to `last[i]`."""

    vertices: IntArray
    first: IntArray
    last: IntArray


class Distances:
    """Distance tables for the agents of an instance, each computed when first needed."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        goals = sorted({agent.goal for agent in instance.agents})
        tables = breadth_first(instance.graph.reverse, goals)
        self._to_goal = dict(zip(goals, tables, strict=True))
        self._from_start: dict[int, IntArray] = {}
        self.shortest = [int(self._to_goal[a.goal][a.start]) for a in instance.agents]

    def to_goal(self, agent: int) -> IntArray:
        return self._to_goal[self._instance.agents[agent].goal]

    def from_start(self, agent: int) -> IntArray:
        self.prepare([agent])
        return self._from_start[self._instance.agents[agent].start]

    def prepare(self, agents: Iterable[int]) -> None:
        """Search from these agents' starts in one batch, which is faster than one by one."""
        starts = sorted({self._instance.agents[a].start for a in agents} - self._from_start.keys())
        tables = breadth_first(self._instance.graph, starts)
        self._from_start.update(zip(starts, tables, strict=True))

    def windows(self, agent: int, slack: int) -> Windows:
        """The nodes of all routes that arrive at most `slack` steps late."""
        first = self.from_start(agent)
        last = self.shortest[agent] + slack - self.to_goal(agent)
        vertices = np.flatnonzero(first <= last)
        return Windows(vertices, first[vertices], last[vertices])


def breadth_first(graph: Graph, sources: Sequence[int]) -> list[IntArray]:
    """For each source, its distance to every vertex."""
    batch = max(1, _BATCH_CELLS // max(graph.size, 1))
    search = _search_any if graph.free is None else _search_grid
    tables: list[IntArray] = []
    for first in range(0, len(sources), batch):
        tables.extend(search(graph, np.asarray(sources[first : first + batch], dtype=np.int64)))
    return tables


def _search_any(graph: Graph, sources: IntArray) -> IntArray:
    distance = np.full(len(sources) * graph.size, UNREACHABLE, dtype=np.int32)
    frontier = np.arange(len(sources)) * graph.size + sources
    level = 0
    while len(frontier):
        distance[frontier] = level
        level += 1
        vertices = frontier % graph.size
        owner, targets = graph.edges_from(vertices)
        reached = (frontier - vertices)[owner] + targets
        frontier = np.unique(reached[distance[reached] == UNREACHABLE])
    return distance.reshape(len(sources), graph.size)


def _search_grid(graph: Graph, sources: IntArray) -> IntArray:
    """On a grid with a border, a step is an addition and no two cells step onto the same one."""
    assert graph.free is not None
    bordered = np.pad(graph.free, 1)
    width, area = bordered.shape[1], bordered.size
    cells = np.flatnonzero(bordered)
    unseen = np.tile(bordered.ravel(), len(sources))
    frontier = np.arange(len(sources)) * area + cells[sources]
    unseen[frontier] = False
    levels = []
    while len(frontier):
        levels.append(frontier)
        parts = []
        for step in (-width, -1, 1, width):
            reached = frontier + step
            reached = reached.compress(unseen.take(reached))
            unseen[reached] = False
            parts.append(reached)
        frontier = np.concatenate(parts)
    ids = np.cumsum(bordered.ravel()) - 1
    distance = np.full(len(sources) * graph.size, UNREACHABLE, dtype=np.int32)
    for level, reached in enumerate(levels):
        search = reached // area
        distance[search * graph.size + ids.take(reached - search * area)] = level
    return distance.reshape(len(sources), graph.size)
