"""Breadth-first searches in NumPy, for when the kernels are not compiled.

The searches of one batch advance together, which spreads NumPy's cost for each call.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, chain

import numpy as np

from mapfasp.problem.graph import Graph, IntArray

# Far enough to exceed any horizon, and near enough that two of them add up within 32 bits.
UNREACHABLE = 2**29

_BATCH_CELLS = 2**23


def in_batches(graphs: Sequence[Graph], source_sets: Sequence[Sequence[int]]) -> list[IntArray]:
    """For each graph, the distance from the nearest of its sources to every vertex."""
    batch = max(1, _BATCH_CELLS // max(graph.size + 1 for graph in graphs))
    tables: list[IntArray] = []
    for first in range(0, len(graphs), batch):
        own, sets = graphs[first : first + batch], source_sets[first : first + batch]
        on_grid = own[0].free is not None and len(set(own)) == 1
        tables.extend(_search_grid(own[0], sets) if on_grid else _search_together(own, sets))
    return tables


def _search_together(graphs: Sequence[Graph], sources: Sequence[Sequence[int]]) -> list[IntArray]:
    """One search in each graph, side by side in one that holds them all."""
    different = list(dict.fromkeys(graphs))
    origins = dict(zip(different, accumulate((g.size for g in different), initial=0), strict=False))
    degrees = np.concatenate([np.diff(graph.offsets) for graph in different])
    # Each edge holds how far it leads, which is the same in every search on its graph.
    leaps = Graph(
        np.concatenate([[0], degrees.cumsum()]),
        np.concatenate([g.targets - g.sources for g in different]),
    )
    firsts = list(accumulate((graph.size for graph in graphs), initial=0))
    own = np.concatenate(
        [np.arange(origins[g], origins[g] + g.size, dtype=np.int32) for g in graphs]
    )
    distance = np.full(firsts[-1], UNREACHABLE, dtype=np.int32)
    frontier = np.array(
        [first + x for first, each in zip(firsts, sources, strict=False) for x in each],
        dtype=np.int64,
    )
    level = 0
    while len(frontier):
        distance[frontier] = level
        level += 1
        owner, leap = leaps.edges_from(own.take(frontier))
        reached = frontier.take(owner) + leap
        reached = reached.compress(distance.take(reached) == UNREACHABLE)
        # Of the duplicates, the one that is written last is kept.
        marks = np.arange(len(reached), dtype=np.int32)
        distance[reached] = marks
        frontier = reached.compress(distance.take(reached) == marks)
    return np.split(distance, firsts[1:-1])


def _search_grid(graph: Graph, source_sets: Sequence[Sequence[int]]) -> IntArray:
    """On a grid with a border, a step is an addition and no two cells step onto the same one."""
    assert graph.free is not None
    count = len(source_sets)
    owners = np.arange(count).repeat(list(map(len, source_sets)))
    sources = np.fromiter(chain.from_iterable(source_sets), np.int64, len(owners))
    bordered = np.pad(graph.free, 1)
    width, area = bordered.shape[1], bordered.size
    cells = np.flatnonzero(bordered)
    unseen = np.tile(bordered.ravel(), count)
    frontier = owners * area + cells[sources]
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
    distance = np.full(count * graph.size, UNREACHABLE, dtype=np.int32)
    for level, reached in enumerate(levels):
        search = reached // area
        distance[search * graph.size + ids.take(reached - search * area)] = level
    return distance.reshape(count, graph.size)
