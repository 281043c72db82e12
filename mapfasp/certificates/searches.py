"""The checker's two inner loops, which are compiled: over vertices, and over pairs of nodes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from cython import bint, compiled, long

from mapfasp.problem.graph import BoolArray, Graph, IntArray

if not compiled:
    from mapfasp.system.c_arrays import Bools, Int32s, Int64s

UNREACHABLE = 2**29


def breadth_first(graph: Graph, sources: Sequence[int], closed: Sequence[int] = ()) -> IntArray:
    """The distance from the nearest source to each vertex, by paths that avoid the `closed`."""
    table = np.full(graph.size, UNREACHABLE, dtype=np.int32)
    table[list(sources)] = 0
    table[list(closed)] = UNREACHABLE + 1
    firsts, order = np.flatnonzero(table == 0), np.empty_like(table)
    order[: len(firsts)] = firsts

    offsets: Int64s = np.ascontiguousarray(graph.offsets, np.int64)
    targets: Int32s = np.ascontiguousarray(graph.targets, np.int32)
    distance: Int32s = table
    queue: Int32s = order
    unseen: long = UNREACHABLE
    done: long = 0
    found: long = len(firsts)
    while done < found:
        here = queue[done]
        done += 1
        for edge in range(offsets[here], offsets[here + 1]):
            there = targets[edge]
            if distance[there] == unseen:
                distance[there] = distance[here] + 1
                queue[found] = there
                found += 1
    return table


class Walks(NamedTuple):
    """An agent's nodes, time after time. Those of the i-th time begin at `firsts[i]`.

    Node n is on `places[n]`, and steps lead to it from `tails[offsets[n]:offsets[n + 1]]`.
    """

    firsts: IntArray
    places: IntArray
    offsets: IntArray
    tails: IntArray


def next_pairs(
    mine: Walks, theirs: Walks, time: long, earlier: BoolArray, is_narrow: BoolArray, swaps: bint
) -> BoolArray:
    """Which pairs of nodes two agents can be on at the `time`-th time, given the pairs before it.

    A table of pairs has a row for each of my nodes, and is flat. At time 0 they may be anywhere.
    They never share a place that `is_narrow`, and pass each other on an edge only with `swaps`.
    """
    my_firsts: Int64s = mine.firsts
    my_places: Int64s = mine.places
    my_offsets: Int64s = mine.offsets
    my_tails: Int64s = mine.tails
    their_firsts: Int64s = theirs.firsts
    their_places: Int64s = theirs.places
    their_offsets: Int64s = theirs.offsets
    their_tails: Int64s = theirs.tails
    narrow: Bools = is_narrow
    before: Bools = earlier
    height = my_firsts[time + 1] - my_firsts[time]
    table = np.zeros(height * (their_firsts[time + 1] - their_firsts[time]), dtype=np.bool_)
    now: Bools = table
    pair: long = 0
    is_reached: bint
    for me in range(my_firsts[time], my_firsts[time + 1]):
        for them in range(their_firsts[time], their_firsts[time + 1]):
            here, there, is_reached = my_places[me], their_places[them], time == 0
            for my_step in range(my_offsets[me], my_offsets[me + 1] if time else 0):
                one, width = my_tails[my_step], their_firsts[time] - their_firsts[time - 1]
                row = (one - my_firsts[time - 1]) * width - their_firsts[time - 1]
                for their_step in range(their_offsets[them], their_offsets[them + 1]):
                    other = their_tails[their_step]
                    is_swap = here != there == my_places[one] and here == their_places[other]
                    if before[row + other] and (swaps or not is_swap):
                        is_reached = True
                if is_reached:
                    break
            now[pair] = is_reached and not (here == there and narrow[here])
            pair += 1
    return table
