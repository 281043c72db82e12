"""Conflicts posted between solver calls, around the places where they were seen."""

from __future__ import annotations

from collections import Counter
from itertools import combinations

import numpy as np

from mapfasp.backends.sat.crowds import Crowds
from mapfasp.backends.sat.encoding import Encoding, around
from mapfasp.backends.sat.pairs import Pairs
from mapfasp.search.occupancy import Conflict

# The steps before and after a first conflict that get variables.
_RADIUS = 4


class LazyConflicts:
    def __init__(self, encoding: Encoding, cardinality: str) -> None:
        self._encoding = encoding
        self._pairs = Pairs(encoding, vertices_too=True)
        self._crowds = Crowds(encoding, cardinality)
        self._repeats: Counter[tuple[int, ...]] = Counter()
        encoding.listeners += [self._pairs.admit, lambda _, fresh: self._crowds.admit(fresh)]

    def post(self, conflicts: list[Conflict], arrivals: list[int]) -> None:
        capacity, agents = self._encoding.instance.capacity, self._encoding.agents
        seen: set[tuple[int, ...]] = set()
        for conflict in conflicts:
            seen.add(conflict.agents)
            times = around(conflict.time, _RADIUS, self._repeats[conflict.agents])
            movers = [agent for agent in conflict.agents if conflict.time <= arrivals[agent]]
            for agent in movers:
                self._encoding.cover(agent, times)
            chosen = any(agents[a].has_choice for a in conflict.agents if a not in movers)
            if conflict.source is None and (capacity[conflict.vertex] > 1 or chosen):
                self._watch(conflict, movers, times)
            else:
                for one, other in combinations(movers, 2):
                    span = self._pairs.span(one, other, times)
                    self._encoding.cover(one, span)
                    self._encoding.cover(other, span)
                    self._pairs.link(one, other, span)
        self._repeats.update(seen)

    def _watch(self, conflict: Conflict, movers: list[int], times: range) -> None:
        """Watch the crowded node, and every other that the same agents can overfill."""
        instance, agents = self._encoding.instance, self._encoding.agents
        size = instance.graph.size
        keys, counts = np.unique(
            np.concatenate([agents[agent].during(times).keys for agent in movers]),
            return_counts=True,
        )
        capacity = instance.capacity[keys % size]
        crowded = keys[(counts > capacity) & (capacity > 1)]
        at_conflict = [conflict.time] if len(movers) == len(conflict.agents) else times
        self._crowds.watch(np.union1d(crowded, np.array(at_conflict) * size + conflict.vertex))
