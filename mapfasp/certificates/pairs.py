"""Where two agents can be at once, if nobody else is about: a breadth-first search over pairs."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from mapfasp.certificates.distances import Distances, Mdd
from mapfasp.certificates.refusals import afford
from mapfasp.certificates.searches import Walks, next_pairs
from mapfasp.problem.arrays import among
from mapfasp.problem.graph import BoolArray, IntArray
from mapfasp.problem.instance import Instance


def reachable_pairs(instance: Instance, mine: Walks, theirs: Walks) -> Iterator[BoolArray]:
    """For each time, a table of the pairs of nodes that the two can reach from any first ones."""
    heights, widths = np.diff(mine.firsts), np.diff(theirs.firsts)
    afford(int((heights * widths).max(initial=0)), "pairs of nodes at one time")
    # Past the last vertex is the place of those that have vanished, which holds them all.
    is_narrow, table = np.append(instance.capacity == 1, False), np.zeros(0, dtype=np.bool_)
    for time, shape in enumerate(zip(heights, widths, strict=True)):
        table = next_pairs(mine, theirs, time, table, is_narrow, instance.swaps)
        yield table.reshape(shape)


def on_time(distances: Distances, agent: int, deadline: int, times: range) -> Walks:
    """All that an agent with one goal can do at these times, if it arrives by the deadline."""
    instance = distances.instance
    goal, size = instance.agents[agent].goal, instance.graph.size
    mdd = Mdd(distances, agent, deadline + distances.price(goal), times)
    shortest = distances.least[agent] - distances.price(goal)
    # The MDD's keys are doubled, and the odd key after that of the goal means that it is done.
    done = 2 * (np.arange(max(times.start, shortest + 1), times.stop) * size + goal) + 1
    keys = np.sort(np.append(2 * mdd.keys, done))
    heads = np.concatenate([2 * mdd.keys[mdd.heads], done, done])
    tails = np.concatenate([2 * mdd.keys[mdd.tails], done - 2 * size, done - 2 * size - 1])
    places = np.where(keys % 2, goal if instance.parks else size, keys // 2 % size)
    return _walks(keys, keys // (2 * size), places, tails, heads, times)


def in_layer(mdd: Mdd, layer: int, times: range) -> tuple[IntArray, Walks]:
    """The MDD's nodes in one layer at these times, and the walks that keep to them."""
    nodes = np.flatnonzero((mdd.layers == layer) & (mdd.times >= times.start))
    return nodes, _walks(nodes, mdd.times[nodes], mdd.vertices[nodes], mdd.tails, mdd.heads, times)


def _walks(
    keys: IntArray, when: IntArray, places: IntArray, tails: IntArray, heads: IntArray, times: range
) -> Walks:
    """The nodes with these rising keys, and those of the steps that join two of them."""
    steps = np.flatnonzero(among(tails, keys) & among(heads, keys))
    steps = steps[heads[steps].argsort(kind="stable")]
    offsets = np.append(heads[steps].searchsorted(keys), len(steps))
    firsts = when.searchsorted(times.start + np.arange(len(times) + 1))
    return Walks(firsts, places, offsets, keys.searchsorted(tails[steps]))
