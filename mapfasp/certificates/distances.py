"""The checker's own distances, and the MDDs that follow from them.

An agent's *charge* is its cost plus the price of the goal on which it ends.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from mapfasp.certificates.refusals import afford
from mapfasp.certificates.searches import UNREACHABLE, breadth_first
from mapfasp.problem.arrays import matches, ranges
from mapfasp.problem.graph import IntArray
from mapfasp.problem.instance import Instance

_CACHED_ENTRIES = 2**24


class Distances:
    """`least` is the lowest charge that each agent could have if it were alone."""

    def __init__(self, instance: Instance, prices: Mapping[int, int]) -> None:
        self.instance, self.prices = instance, prices
        cached = lru_cache(4 + _CACHED_ENTRIES // (1 + instance.graph.size))
        self.to_goals, self.from_start = cached(self._to_goals), cached(self._from_start)
        self.least = [int(self.to_goals(agent.goals)[agent.start]) for agent in instance.agents]

    def price(self, goal: int) -> int:
        return self.prices.get(goal, 0)

    def _to_goals(self, goals: Sequence[int]) -> IntArray:
        """For each vertex, the least sum of the distance to one of the goals and its price."""
        by_price = defaultdict(list)
        for goal in goals:
            by_price[self.price(goal)].append(goal)
        table = np.full(self.instance.graph.size, UNREACHABLE, dtype=np.int32)
        for price, alike in by_price.items():
            np.minimum(table, breadth_first(self.instance.graph.reverse, alike) + price, out=table)
        return table

    def _from_start(self, start: int) -> IntArray:
        return breadth_first(self.instance.graph, [start])


class Mdd:
    """The nodes that an agent can be on at these times, up to its arrival, at a charge of `most`.

    They are numbered by time and then by vertex. A node's key is `time * graph.size + vertex`, and
    its layer is the least charge of a path through it. Step i leads from node `tails[i]` to node
    `heads[i]`, by a move or a wait.
    """

    def __init__(self, distances: Distances, agent: int, most: int, times: range) -> None:
        graph, own = distances.instance.graph, distances.instance.agents[agent]
        earliest, left = distances.from_start(own.start), distances.to_goals(own.goals)
        vertices = np.flatnonzero(earliest <= most - left)
        first = np.maximum(earliest[vertices], times.start, dtype=np.int64)
        last = np.minimum(most - left[vertices], times.stop - 1)
        afford(int(np.maximum(last + 1 - first, 0).sum()), "nodes")
        index, time = ranges(first, last)
        self.keys = np.sort(time * graph.size + vertices[index])
        self.times, self.vertices = np.divmod(self.keys, graph.size)
        self.layers = self.times + left[self.vertices]

        heads, before = graph.reverse.edges_from(self.vertices)
        heads, before = np.append(heads, np.arange(len(time))), np.append(before, self.vertices)
        steps, self.tails = matches((self.times[heads] - 1) * graph.size + before, self.keys)
        self.heads = heads[steps]
