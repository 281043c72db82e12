"""Prices on the goals of full teams, which spare the rounds the proof of an assignment.

A team is the agents with one goal set. It is full if those goals hold just so many agents. Then
every plan fills each of them, so prices on them add the same sum to the cost of every plan, and any
prices leave the optimum where it is. Those of the cheapest assignment make it free of delay.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping

from mapfasp.problem.instance import Instance
from mapfasp.search.distances import Distances


class DualPrices:
    """The agents' costs with prices: their steps, plus the price of the goal on which they end.

    `to_goal[agent]` is the least such cost from each state, and so on a goal its price.
    `least[agent]` is that from the start. In any plan, the prices add up to `total`.
    """

    def __init__(self, distances: Distances, prices: Mapping[int, int]) -> None:
        instance = distances.instance
        self.to_goal = [distances.to_goal(agent) for agent in range(len(instance.agents))]
        self.least = list(distances.shortest)
        self.total = 0
        self._priced: set[int] = set()
        # The rounds derive the time that rules read from the delays, which a price would shift.
        if not prices or instance.programs:
            return
        teams = list(_full_teams(instance))
        priced = distances.priced(prices) if teams else distances
        for team in teams:
            goals = list(instance.agents[team[0]].goals)
            table = priced.to_goal(team[0]) - min(prices.get(goal, 0) for goal in goals)
            self.total += int(instance.capacity[goals] @ table[goals])
            for agent in team:
                self.to_goal[agent] = table
                self.least[agent] = int(table[instance.agents[agent].start])
                self._priced.add(agent)

    def price(self, agent: int, goal: int) -> int:
        return int(self.to_goal[agent][goal]) if agent in self._priced else 0


def _full_teams(instance: Instance) -> Iterator[list[int]]:
    teams = defaultdict(list)
    for index, agent in enumerate(instance.agents):
        teams[agent.goal_set].append(index)
    for goals, team in teams.items():
        if instance.parks and 0 < len(goals) <= len(team) == instance.capacity[list(goals)].sum():
            yield team
