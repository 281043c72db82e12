"""The clauses over tables of nodes: a predecessor for each node, and no collision or swap.

A node's key is its time times the size of the graph, plus its state or vertex. `backward` is that
graph with its edges turned round.
"""

from __future__ import annotations

import numpy as np
from cython import bint, cclass, cfunc, compiled, final, inline, long

from mapfasp.backends.sat.paths.nodes import Nodes
from mapfasp.problem.graph import BoolArray, Graph

if not compiled:
    from mapfasp.system.c_arrays import Bools, Int32s, Int64s


@final
@cclass
class _Table:
    """`Nodes`, for a kernel."""

    keys: Int64s
    variables: Int64s

    def __init__(self, nodes: Nodes) -> None:
        self.keys, self.variables = nodes

    @cfunc
    @inline
    def place(self, key: long, low: long, high: long) -> long:
        """The first place from `low` to before `high` whose key is not lower, or else `high`."""
        while low < high:
            middle = (low + high) >> 1
            if self.keys[middle] < key:
                low = middle + 1
            else:
                high = middle
        return low

    @cfunc
    @inline
    def variable(self, key: long, low: long, high: long) -> long:
        """The variable of the node with this key, if it is between these places, or else 0."""
        place = self.place(key, low, high)
        return self.variables[place] if place < high and self.keys[place] == key else 0


def support_clauses(heads: Nodes, states: Nodes, backward: Graph, waits: bint) -> list[list[int]]:
    """For each of the `heads`, the clause that it has a predecessor among the `states`.

    If the agent `waits` without an edge, its own state a step earlier is one.
    """
    offsets: Int64s = np.ascontiguousarray(backward.offsets, np.int64)
    sources: Int32s = np.ascontiguousarray(backward.targets, np.int32)
    own, known, clauses = _Table(heads), _Table(states), []
    size, time, low, high = len(offsets) - 1, -1, 0, 0
    for head in range(len(own.keys)):
        key = own.keys[head]
        if key >= (time + 1) * size:
            time = key // size
            low = known.place((time - 1) * size, 0, len(known.keys))
            high = known.place(time * size, low, len(known.keys))
        state, clause = key - time * size, [-own.variables[head]]
        for edge in range(offsets[state] - waits, offsets[state + 1]):
            source = state if edge < offsets[state] else sources[edge]
            support = known.variable((time - 1) * size + source, low, high)
            if support:
                clause.append(support)
        clauses.append(clause)
    return clauses


def collision_clauses(
    nodes: Nodes, rivals: Nodes, narrow: BoolArray
) -> tuple[list[tuple[int, ...]], list[int]]:
    """The clauses that two agents do not share a node on a `narrow` vertex, and their keys."""
    is_narrow: Bools = narrow
    mine, theirs, keys = _Table(nodes), _Table(rivals), []
    clauses: list[tuple[int, ...]] = []
    count = len(theirs.keys)
    rival = theirs.place(mine.keys[0], 0, count) if len(mine.keys) else 0
    for node in range(len(mine.keys)):
        key = mine.keys[node]
        while rival < count and theirs.keys[rival] < key:
            rival += 1
        if rival < count and theirs.keys[rival] == key and is_narrow[key % len(is_narrow)]:
            keys.append(key)
            clauses.append((-mine.variables[node], -theirs.variables[rival]))
    return clauses, keys


def swap_clauses(ends: Nodes, own: Nodes, rivals: Nodes, backward: Graph) -> list[tuple[int, ...]]:
    """A clause against each swap that an agent ends on one of `ends`, which are of its `own`."""
    offsets: Int64s = np.ascontiguousarray(backward.offsets, np.int64)
    sources: Int32s = np.ascontiguousarray(backward.targets, np.int32)
    heads, mine, theirs = _Table(ends), _Table(own), _Table(rivals)
    clauses: list[tuple[int, ...]] = []
    size, count = len(offsets) - 1, len(theirs.keys)
    ahead = theirs.place(heads.keys[0] - size, 0, count) if len(heads.keys) else 0
    for head in range(len(heads.keys)):
        key = heads.keys[head]
        while ahead < count and theirs.keys[ahead] < key - size:
            ahead += 1
        if ahead == count or theirs.keys[ahead] != key - size:
            continue
        vertex = key % size
        for edge in range(offsets[vertex], offsets[vertex + 1]):
            source = key - vertex + sources[edge]
            goes = theirs.variable(source, ahead, count)
            came = mine.variable(source - size, 0, len(mine.keys)) if goes else 0
            if came:
                clauses.append((-came, -heads.variables[head], -theirs.variables[ahead], -goes))
    return clauses
