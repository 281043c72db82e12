"""The inner loops that turn tables of nodes into clauses."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mapfasp.backends.sat.nodes import Nodes
from mapfasp.problem.graph import Graph
from mapfasp.system.native import Ints, kernel


class Inflow(NamedTuple):
    """The edges into v come from `sources[offsets[v]:offsets[v + 1]]`."""

    offsets: Ints
    sources: Ints

    @staticmethod
    def of(backward: Graph) -> Inflow:
        offsets, sources = backward.offsets, backward.targets
        return Inflow(
            np.ascontiguousarray(offsets, np.int64), np.ascontiguousarray(sources, np.int32)
        )


def written(write: Callable[[Ints], int], room: int) -> Ints:
    """The literals of a kernel that says how many it has, even if they do not fit in the room."""
    literals = np.empty(room, dtype=np.int64)
    count = write(literals)
    return literals[:count] if count <= room else written(write, count)


@kernel
def write_supports(
    heads: Nodes, states: Nodes, inflow: Inflow, waits: bool, ends: Ints, literals: Ints
) -> int:
    """For each head, the clause that it has a predecessor among the states, and its end."""
    size, count, time, low, high = len(inflow.offsets) - 1, 0, -1, 0, 0
    for head in range(len(heads.keys)):
        key = heads.keys[head]
        if key >= (time + 1) * size:
            time = key // size
            low, high = _slice_at(states, time - 1, size)
        state, base = key - time * size, (time - 1) * size
        first = inflow.offsets[state]
        count = _append(literals, count, -heads.variables[head])
        for edge in range(first - waits, inflow.offsets[state + 1]):
            source = state if edge < first else inflow.sources[edge]
            support = _variable(states, low, high, base + source)
            if support:
                count = _append(literals, count, support)
        ends[head] = count
    return count


@kernel
def write_collisions(
    nodes: Nodes, rivals: Nodes, is_narrow: Ints, shared: Ints, literals: Ints
) -> int:
    """The keys of the nodes of capacity 1 that both have, each with a clause of two literals."""
    count, size = 0, len(is_narrow)
    rival = _place(rivals.keys, 0, len(rivals.keys), nodes.keys[0])
    for node in range(len(nodes.keys)):
        key = nodes.keys[node]
        while rival < len(rivals.keys) and rivals.keys[rival] < key:
            rival += 1
        if rival < len(rivals.keys) and rivals.keys[rival] == key and is_narrow[key % size]:
            shared[count] = key
            literals[2 * count] = -nodes.variables[node]
            literals[2 * count + 1] = -rivals.variables[rival]
            count += 1
    return count


@kernel
def write_swaps(nodes: Nodes, own: Nodes, rivals: Nodes, inflow: Inflow, literals: Ints) -> int:
    """Four literals for each swap that an agent ends on one of `nodes`, a part of its `own`."""
    count, size, known = 0, len(inflow.offsets) - 1, len(rivals.keys)
    ahead = _place(rivals.keys, 0, known, nodes.keys[0] - size)
    for node in range(len(nodes.keys)):
        key = nodes.keys[node]
        while ahead < known and rivals.keys[ahead] < key - size:
            ahead += 1
        if ahead == known or rivals.keys[ahead] != key - size:
            continue
        vertex = key % size
        for edge in range(inflow.offsets[vertex], inflow.offsets[vertex + 1]):
            source = key - vertex + inflow.sources[edge]
            goes = _variable(rivals, ahead, known, source)
            came = _variable(own, 0, len(own.keys), source - size) if goes else 0
            if came:
                for variable in (came, nodes.variables[node], rivals.variables[ahead], goes):
                    count = _append(literals, count, -variable)
    return count


@kernel
def _append(literals: Ints, count: int, literal: int) -> int:
    if count < len(literals):
        literals[count] = literal
    return count + 1


@kernel
def _slice_at(nodes: Nodes, time: int, size: int) -> tuple[int, int]:
    low = _place(nodes.keys, 0, len(nodes.keys), time * size)
    return low, _place(nodes.keys, low, len(nodes.keys), (time + 1) * size)


@kernel
def _variable(nodes: Nodes, low: int, high: int, key: int) -> int:
    place = _place(nodes.keys, low, high, key)
    variable: int = nodes.variables[place] if place < high and nodes.keys[place] == key else 0
    return variable


@kernel
def _place(keys: Ints, low: int, high: int, key: int) -> int:
    """The first from `low` to before `high` that is not below the key, or `high`."""
    while low < high:
        middle = (low + high) >> 1
        if keys[middle] < key:
            low = middle + 1
        else:
            high = middle
    return low
