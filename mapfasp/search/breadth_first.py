"""Breadth-first searches, which give the number of steps from some vertices to all others."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from weakref import WeakKeyDictionary

import numpy as np
from cython import bint, cfunc, compiled, declare, long

from mapfasp.problem.graph import BoolArray, Graph, IntArray

if not compiled:
    from mapfasp.system.c_arrays import Bools, Int32s, Int64s
    from mapfasp.system.c_arrays import Int32s as Leaps

# Far enough to exceed any horizon, and near enough that two of them add up within 32 bits.
UNREACHABLE = 2**29
_UNREACHABLE = declare(long, UNREACHABLE)

_leaps: WeakKeyDictionary[Graph, IntArray] = WeakKeyDictionary()


def nearest_in_each(
    graphs: Sequence[Graph], source_sets: Sequence[Sequence[int]]
) -> list[IntArray]:
    """For each graph, the distance from the nearest of its sources to every vertex."""
    if not graphs:
        return []
    sizes = [graph.size for graph in graphs]
    # One allocation gets huge pages, and so far fewer page faults.
    whole = np.empty(sum(sizes), dtype=np.int32)
    tables: list[IntArray] = np.split(whole, list(accumulate(sizes))[: len(sizes) - 1])
    queue = np.empty(max(sizes) + 1, dtype=np.int32)
    for graph, sources, table in zip(graphs, source_sets, tables, strict=True):
        table.fill(UNREACHABLE)
        count = _enqueue(sources, table, queue)
        if graph.free is not None and graph.free.shape[1] < 2**15:
            _search_grid(_leaps_of(graph), table, queue, count)
        else:
            _search(graph, table, queue, count, table[:0], 0)
    return tables


def within_budget(
    graph: Graph, start: long, to_goal: IntArray, budget: long
) -> tuple[IntArray, IntArray]:
    """The vertices on paths from the start to the goal of at most `budget` steps, in rising order,
    and the distance from the start to each."""
    table = np.full(graph.size, UNREACHABLE, dtype=np.int32)
    queue = np.empty(graph.size, dtype=np.int32)
    count = _enqueue([start] if to_goal[start] <= budget else [], table, queue)
    count = _search(graph, table, queue, count, np.ascontiguousarray(to_goal, np.int32), budget)
    vertices = np.sort(queue[:count]).astype(np.int64)
    return vertices, table[vertices]


def mark_reachable(marked: BoolArray, tails: IntArray, heads: IntArray) -> None:
    """Mark each node of an acyclic graph that a marked one leads to.

    Arc i goes from `tails[i]` to `heads[i]`, and comes after all arcs into its tail.
    """
    marks: Bools = marked
    origins: Int64s = np.ascontiguousarray(tails, np.int64)
    ends: Int64s = np.ascontiguousarray(heads, np.int64)
    for arc in range(len(origins)):
        marks[ends[arc]] |= marks[origins[arc]]


@cfunc
def _enqueue(sources: Sequence[int], table: Int32s, queue: Int32s) -> long:
    """Give each source the distance 0, and one place in the queue. Returns their number."""
    source: long
    count = 0
    for source in sources:
        if not 0 <= source < len(table):
            raise IndexError(f"the graph has no vertex {source}")
        if table[source] != 0:
            table[source], queue[count] = 0, source
            count += 1
    return count


@cfunc
def _search(
    graph: Graph, table: Int32s, queue: Int32s, tail: long, to_goal: Int32s, budget: long
) -> long:
    """Search on from the first `tail` vertices of the queue, and return how many it then has.

    Unless `to_goal` is empty, it enters only vertices on paths to the goal of at most `budget`
    steps.
    """
    offsets: Int64s = np.ascontiguousarray(graph.offsets, np.int64)
    targets: Int32s = np.ascontiguousarray(graph.targets, np.int32)
    head = 0
    has_budget: bint = len(to_goal) > 0
    while head < tail:
        vertex = queue[head]
        head += 1
        distance = table[vertex] + 1
        for edge in range(offsets[vertex], offsets[vertex + 1]):
            target = targets[edge]
            is_new: bint = table[target] == _UNREACHABLE
            if is_new and not (has_budget and distance + to_goal[target] > budget):
                table[target], queue[tail] = distance, target
                tail += 1
    return tail


@cfunc
def _search_grid(leaps: Leaps, table: Int32s, queue: Int32s, tail: long) -> None:
    """The same on a grid, whose edges are given as by `_leaps_of`, and without a budget."""
    head, distance, unreached = 0, 0, _UNREACHABLE
    while head < tail:
        first, head, distance = head, tail, distance + 1
        for place in range(first, head):
            cell: long = queue[place]
            for side in range(4):
                beside = cell + leaps[4 * cell + side]
                if table[beside] == unreached:
                    table[beside], queue[tail] = distance, beside
                    tail += 1


def _leaps_of(grid: Graph) -> IntArray:
    """What a step to each of its four sides adds to a cell's id, or 0 at a wall.

    That is a third of the size of the edges, so more of it stays in the processor's cache.
    """
    if grid not in _leaps:
        assert grid.free is not None
        bordered = np.pad(grid.free, 1)
        width, cells = bordered.shape[1], np.flatnonzero(bordered)
        ids = np.full(bordered.size, -1, dtype=np.int32)
        ids[cells] = own = np.arange(grid.size, dtype=np.int32)
        leaps = np.empty((grid.size, 4), dtype=np.int16)
        for side, step in enumerate((-width, -1, 1, width)):
            beside = ids.take(cells + step)
            leaps[:, side] = (beside - own) * (beside >= 0)
        _leaps[grid] = leaps.ravel()
    return _leaps[grid]
