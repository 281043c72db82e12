"""The conflicts among routes that keep changing."""

from __future__ import annotations

from mapfasp.search.occupancy import Conflict, Occupancy


class ConflictSet:
    """The conflicts of an `Occupancy`, kept up to date. `touch` each agent whose route changes."""

    def __init__(self, occupancy: Occupancy) -> None:
        self._occupancy = occupancy
        self._touched: set[int] = set()
        self._changed: set[int] = set()
        self._all: set[Conflict] = set()
        self._by_agent: list[set[Conflict]] = [set() for _ in occupancy.routes]

    def touch(self, agent: int) -> None:
        self._touched.add(agent)

    def conflicts(self) -> set[Conflict]:
        while self._touched:
            self._renew(self._touched.pop())
        return self._all

    def conflicts_of(self, agent: int) -> set[Conflict]:
        self.conflicts()
        return self._by_agent[agent]

    def take_changed(self) -> set[int]:
        """The agents that have got into or out of a conflict since the last call."""
        self.conflicts()
        changed, self._changed = self._changed, set()
        return changed

    def _renew(self, agent: int) -> None:
        """Find the agent's conflicts anew, and enter the differences."""
        old, new = self._by_agent[agent], self._occupancy.conflicts_of(agent)
        for conflict in old ^ new:
            change = set.add if conflict in new else set.remove
            change(self._all, conflict)
            for each in conflict.agents:
                change(self._by_agent[each], conflict)
            self._changed.update(conflict.agents)
            # The others are too many without this agent too, or have been.
            if len(conflict.agents) > 2:
                self._touched.update(conflict.agents)
