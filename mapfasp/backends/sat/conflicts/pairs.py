"""Constraints between two agents: no swap, and no shared vertex of capacity 1."""

from __future__ import annotations

import numpy as np

from mapfasp.backends.sat.conflicts.mutexes import Mutexes
from mapfasp.backends.sat.paths.encoding import Encoding
from mapfasp.backends.sat.paths.mdd import WindowedMdd, hull
from mapfasp.backends.sat.paths.node_clauses import collision_clauses, swap_clauses
from mapfasp.backends.sat.paths.nodes import Nodes


class Pairs:
    """Keeps linked agents apart at the times of their link, also as their MDDs grow."""

    def __init__(self, encoding: Encoding, vertices_too: bool) -> None:
        instance, agents = encoding.instance, encoding.agents
        self._formula = encoding.formula
        self._mutexes = Mutexes(encoding)
        self._instance = instance
        self._agents = agents
        self._size = instance.graph.size
        self._narrow = (instance.capacity == 1) & vertices_too
        self._links: list[dict[int, range]] = [{} for _ in agents]
        # Who must park on each vertex of capacity 1, or -1.
        self._owner = np.full(self._size, -1)
        for index, agent in enumerate(instance.agents):
            if instance.parks and not agent.goal_set and self._narrow[agent.goal]:
                self._owner[agent.goal] = index

    def span(self, one: int, other: int, times: range) -> range:
        """The times that the two will be linked for, once these are among them."""
        return hull(self._links[one].get(other, times), times)

    def link(self, one: int, other: int, times: range) -> None:
        """Keep two agents apart at these times, which lie in both windows and hold any old link."""
        old = self._links[one].get(other, range(times.start, times.start))
        self._links[one][other] = self._links[other][one] = times
        mdd, partner = self._agents[one], self._agents[other]
        # A swap that ends at the old first time may have had no nodes to start from.
        earlier = range(times.start, old.start + (times.start < old.start))
        for stretch in (earlier, range(old.stop, times.stop)):
            if stretch:
                self._keep_apart(mdd.during(stretch), mdd, partner)

    def admit(self, mdd: WindowedMdd, fresh: Nodes) -> None:
        """Constrain an agent's new nodes."""
        size = self._size
        for other, times in self._links[mdd.agent].items():
            nodes = fresh.between(times.start * size, times.stop * size)
            self._keep_apart(nodes, mdd, self._agents[other])
        owners = self._owner[fresh.keys % size]
        for index in np.flatnonzero((owners >= 0) & (owners != mdd.agent)).tolist():
            owner, time = self._agents[owners[index]], int(fresh.keys[index]) // size
            if time >= owner.shortest:
                self._formula.add([-int(fresh.variables[index]), -owner.arrival.parked(time)])

    def _keep_apart(self, nodes: Nodes, mdd: WindowedMdd, partner: WindowedMdd) -> None:
        """Post the collisions and swaps of these nodes of `mdd` with the nodes of `partner`."""
        if not len(nodes.keys):
            return
        collisions, shared = collision_clauses(nodes, partner.nodes, self._narrow)
        if collisions:
            self._formula.add_all(collisions)
            self._mutexes.note(mdd, partner, np.array(shared))
        if not self._instance.swaps:
            backward = self._instance.graph.reverse
            self._formula.add_all(swap_clauses(nodes, mdd.nodes, partner.nodes, backward))
