"""Conflicts posted between solver calls, around the places where they were seen."""

from __future__ import annotations

from collections import Counter
from itertools import combinations

import numpy as np

from mapfasp.backends.sat.conflicts.capacities import Capacities
from mapfasp.backends.sat.conflicts.pairs import Pairs
from mapfasp.backends.sat.paths.encoding import Encoding, around
from mapfasp.backends.sat.paths.mdd import hull
from mapfasp.search.occupancy import Conflict


class LazyConflicts:
    def __init__(self, encoding: Encoding, cardinality: str) -> None:
        self._encoding = encoding
        self._pairs = Pairs(encoding, vertices_too=True)
        self._capacities = Capacities(encoding, cardinality)
        self._repeats: Counter[tuple[int, ...]] = Counter()
        encoding.listeners += [self._pairs.admit, lambda _, fresh: self._capacities.admit(fresh)]

    def post(self, conflicts: list[Conflict], arrivals: list[int]) -> None:
        capacity, agents = self._encoding.instance.capacity, self._encoding.agents
        radius = self._encoding.settings.window_radius
        # Agents that travel together have a conflict at every step, so the times are gathered.
        windows: dict[int, range] = {}
        links: dict[tuple[int, int], range] = {}
        crowds: list[tuple[Conflict, list[int], range]] = []
        for conflict in conflicts:
            times = around(conflict.time, radius, self._repeats[conflict.agents])
            movers = [agent for agent in conflict.agents if conflict.time <= arrivals[agent]]
            for agent in movers:
                windows[agent] = hull(windows.get(agent, times), times)
            chosen = any(agents[a].has_choice for a in conflict.agents if a not in movers)
            if conflict.source is None and (capacity[conflict.vertex] > 1 or chosen):
                crowds.append((conflict, movers, times))
            else:
                for pair in combinations(movers, 2):
                    links[pair] = hull(links.get(pair) or self._pairs.span(*pair, times), times)
        for pair, span in links.items():
            for agent in pair:
                windows[agent] = hull(windows[agent], span)
        for agent, window in windows.items():
            self._encoding.extend_window(agent, window)
        for pair, span in links.items():
            self._pairs.link(*pair, span)
        for crowd in crowds:
            self._watch(*crowd)
        self._repeats.update({conflict.agents for conflict in conflicts})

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
        self._capacities.watch(np.append(crowded, np.array(at_conflict) * size + conflict.vertex))
