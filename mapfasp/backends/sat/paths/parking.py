"""Who may stay on which goal, and that no goal ends up with more agents than it holds."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping

from mapfasp.backends.sat.cnf.at_most import AtMost
from mapfasp.backends.sat.cnf.formula import Formula
from mapfasp.backends.sat.paths.arrival import Arrival, GoalChoice
from mapfasp.search.distances import Distances


class Parking:
    """The `arrivals` of all agents, and the capacities of the goals that they may share.

    `owners` lists, for each goal, the agents that may end on it. Each of the `listeners` is called
    with the agent and the goal when that list grows.
    """

    def __init__(self, formula: Formula, distances: Distances, prices: Mapping[int, int]) -> None:
        self._formula, self._instance = formula, distances.instance
        self.owners: dict[int, list[int]] = defaultdict(list)
        self.listeners: list[Callable[[int, int], None]] = []
        self._counters: dict[int, AtMost] = {}
        self.arrivals = [
            GoalChoice(formula, distances, index, prices, self._admit)
            if agent.goal_set
            else Arrival(formula, distances, index)
            for index, agent in enumerate(self._instance.agents)
        ]
        for index, agent in enumerate(self._instance.agents):
            if self._instance.parks and not agent.goal_set:
                self.owners[agent.goal].append(index)

    def _admit(self, agent: int, goal: int) -> None:
        if not self._instance.parks:
            return
        owners, capacity = self.owners[goal], int(self._instance.capacity[goal])
        owners.append(agent)
        if len(owners) > capacity:
            uncounted = [agent] if goal in self._counters else owners
            counter = self._counters.setdefault(goal, AtMost(self._formula, capacity))
            counter.extend([self.arrivals[each].ends_on(goal) for each in uncounted])
        for listener in self.listeners:
            listener(agent, goal)
