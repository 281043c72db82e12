"""Breadth-first searches as kernels. NumPy stands in for them until they are compiled."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from weakref import WeakKeyDictionary

import numpy as np

from mapfasp.problem.graph import Graph, IntArray
from mapfasp.search.wavefronts import UNREACHABLE, in_batches
from mapfasp.system.native import Ints, kernel, pays, run

_NUMPY_SECONDS_PER_VERTEX = 2e-8
_SIDES = 4

_leaps: WeakKeyDictionary[Graph, Ints] = WeakKeyDictionary()


def floods_pay(vertices: int) -> bool:
    """Whether to search through so many vertices with the kernel for any graph."""
    return pays(_flood, vertices * _NUMPY_SECONDS_PER_VERTEX)


def nearest_in_each(
    graphs: Sequence[Graph], source_sets: Sequence[Sequence[int]]
) -> list[IntArray]:
    """For each graph, the distance from the nearest of its sources to every vertex."""
    if not graphs:
        return []
    sizes = [graph.size for graph in graphs]
    on_grids = all(map(_is_narrow_grid, graphs))
    if not pays(_flood_grid if on_grids else _flood, sum(sizes) * _NUMPY_SECONDS_PER_VERTEX):
        return in_batches(graphs, source_sets)
    # One allocation gets huge pages, and so far fewer page faults.
    whole = np.empty(sum(sizes), dtype=np.int32)
    tables: list[IntArray] = np.split(whole, list(accumulate(sizes[:-1])))
    queue = np.empty(max(sizes) + max(map(len, source_sets)), dtype=np.uint32)
    for graph, sources, table in zip(graphs, source_sets, tables, strict=True):
        table.fill(UNREACHABLE)
        queue[: len(sources)] = sources
        if on_grids:
            run(_flood_grid, _leaps_of(graph), table, queue, len(sources))
        else:
            run(_flood, graph.offsets, graph.targets, table, queue, len(sources), table[:0], 0)
    return tables


def within_budget(
    graph: Graph, start: int, to_goal: IntArray, budget: int
) -> tuple[IntArray, IntArray]:
    """The vertices of all paths to the goal that cost no more, rising, and the distance to each."""
    table = np.full(graph.size, UNREACHABLE, dtype=np.int32)
    queue = np.empty(graph.size, dtype=np.uint32)
    queue[0], sources = start, int(to_goal[start] <= budget)
    count = run(_flood, graph.offsets, graph.targets, table, queue, sources, to_goal, budget)
    vertices = np.sort(queue[:count]).astype(np.int64)
    return vertices, table[vertices]


def _is_narrow_grid(graph: Graph) -> bool:
    return graph.free is not None and graph.free.shape[1] < 2**15


def _leaps_of(grid: Graph) -> Ints:
    """What a step to each side adds to a cell's id, or 0 at a wall. Small, to stay in the cache."""
    if grid not in _leaps:
        assert grid.free is not None
        bordered = np.pad(grid.free, 1)
        width, cells = bordered.shape[1], np.flatnonzero(bordered)
        ids = np.full(bordered.size, -1, dtype=np.int32)
        ids[cells] = own = np.arange(grid.size, dtype=np.int32)
        leaps = _leaps[grid] = np.empty((grid.size, _SIDES), dtype=np.int16)
        for side, step in enumerate((-width, -1, 1, width)):
            beside = ids.take(cells + step)
            leaps[:, side] = (beside - own) * (beside >= 0)
    return _leaps[grid]


@kernel
def _flood_grid(leaps: Ints, table: Ints, queue: Ints, sources: int) -> None:
    """Indices are unsigned, which spares the test for a negative one."""
    for cell in queue[:sources]:
        table[cell] = 0
    head, tail, level = 0, sources, 0
    while head < tail:
        frontier, head, level = queue[head:tail], tail, level + 1
        for cell in frontier:
            for side in range(_SIDES):
                beside = np.uint64(cell + leaps[cell, side])
                if table[beside] == UNREACHABLE:
                    table[beside] = level
                    queue[np.uint64(tail)] = beside
                    tail += 1


@kernel
def _flood(
    offsets: Ints, targets: Ints, table: Ints, queue: Ints, sources: int, to_goal: Ints, budget: int
) -> int:
    """Returns how many it has queued. A `to_goal` that is not empty confines it to the budget."""
    for vertex in queue[:sources]:
        table[vertex] = 0
    head, tail, level = 0, sources, 0
    while head < tail:
        frontier, head, level = queue[head:tail], tail, level + 1
        for vertex in frontier:
            for target in targets[offsets[vertex] : offsets[vertex + 1]]:
                step = np.uint64(target)
                is_new = table[step] == UNREACHABLE
                if is_new and (len(to_goal) == 0 or level + to_goal[step] <= budget):
                    table[step] = level
                    queue[np.uint64(tail)] = step
                    tail += 1
    return tail
