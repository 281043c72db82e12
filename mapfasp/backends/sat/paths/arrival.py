"""When and where an agent's path ends, as literals.

With a goal set, the agent pays its goal's price on top of its time of arrival. Its `shortest` is
the least that it can pay, and its delay is what it pays beyond that.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from mapfasp.backends.sat.cnf.at_most import AtMost
from mapfasp.backends.sat.cnf.formula import Formula
from mapfasp.problem.graph import BoolArray
from mapfasp.search.distances import Distances


class Arrival:
    """The delay of an agent with one goal, in an order encoding."""

    def __init__(self, formula: Formula, distances: Distances, agent: int) -> None:
        self.shortest = self.earliest = distances.shortest[agent]
        self._formula = formula
        self._goal = distances.instance.agents[agent].goal
        self._late: list[int] = []

    def late(self, delay: int) -> int:
        """The literal that says that the agent's delay exceeds `delay`."""
        if delay < 0:
            return self._formula.true
        while len(self._late) <= delay:
            variable = self._formula.new_variable()
            self._formula.add([-variable, self.late(len(self._late) - 1)])
            self._late.append(variable)
        return self._late[delay]

    def delay(self, model: BoolArray, slack: int) -> int:
        """The agent's delay in a model. It is `slack` + 1 if the agent has left the relaxation."""
        return int(np.count_nonzero(model[self._late[: slack + 1]]))

    def allow(self, slack: int) -> None:
        """Make the literals that a model needs to have any delay up to `slack`."""
        self.late(slack)

    def parked(self, time: int) -> int:
        """The literal that says that the agent has arrived by `time`."""
        return -self.late(time - self.shortest)

    def parked_on(self, goal: int, time: int) -> int:
        return self.parked(time)

    def ends_on(self, goal: int) -> int:
        return self._formula.true

    def goals(self, delay: int) -> list[int]:
        """The goals on which the agent can end with this delay."""
        return [self._goal]

    def goal(self, model: BoolArray) -> int:
        return self._goal

    def time_on(self, goal: int, delay: int) -> int:
        """When the agent arrives, if it does so on this goal with this delay."""
        return self.shortest + delay


class GoalChoice(Arrival):
    """The delay and the goal of an agent with a goal set.

    `on_goal(agent, goal)` is called when a goal gets its literal.
    """

    def __init__(
        self,
        formula: Formula,
        distances: Distances,
        agent: int,
        prices: Mapping[int, int],
        on_goal: Callable[[int, int], None],
    ) -> None:
        super().__init__(formula, distances, agent)
        self._agent, self._prices, self._on_goal = agent, prices, on_goal
        self._goals, lengths = distances.to_each_goal(agent)
        own_prices = np.array([prices.get(goal, 0) for goal in self._goals.tolist()])
        self.earliest = int(lengths.min())
        self._least_delays = lengths + own_prices - self.shortest
        self._ends: dict[int, int] = {}
        self._one_end = AtMost(formula, 1)
        self._parked: dict[int, int] = {}
        self._parked_on: dict[tuple[int, int], int] = {}
        self._pays = {price: formula.new_variable() for price in sorted(set(own_prices.tolist()))}
        AtMost(formula, 1).extend(self._pays.values())

    def allow(self, slack: int) -> None:
        self._formula.add([self.late(slack), *map(self.ends_on, self.goals(slack))])

    def parked(self, time: int) -> int:
        if time < self.earliest:
            return -self._formula.true
        if len(self._pays) == 1:
            return super().parked(time + next(iter(self._pays)))
        if time not in self._parked:
            parked = self._parked[time] = self._formula.new_variable()
            for price, pays in self._pays.items():
                late = self.late(time + price - self.shortest)
                self._formula.add_all([[-pays, late, parked], [-pays, -late, -parked]])
        return self._parked[time]

    def parked_on(self, goal: int, time: int) -> int:
        if (goal, time) not in self._parked_on:
            in_time = -self.late(time - self.time_on(goal, 0))
            self._parked_on[goal, time] = self._formula.conjunction([self.ends_on(goal), in_time])
        return self._parked_on[goal, time]

    def ends_on(self, goal: int) -> int:
        if goal not in self._ends:
            index = int(self._goals.searchsorted(goal))
            if self._goals[index : index + 1].tolist() != [goal]:
                return -self._formula.true
            ends = self._ends[goal] = self._formula.new_variable()
            self._formula.add([-ends, self.late(self._least_delays.item(index) - 1)])
            self._formula.add([-ends, self._pays[self._prices.get(goal, 0)]])
            self._one_end.extend([ends])
            self._on_goal(self._agent, goal)
        return self._ends[goal]

    def goals(self, delay: int) -> list[int]:
        goals: list[int] = self._goals[self._least_delays <= delay].tolist()
        return goals

    def goal(self, model: BoolArray) -> int:
        return next(goal for goal, ends in self._ends.items() if ends < len(model) and model[ends])

    def time_on(self, goal: int, delay: int) -> int:
        return self.shortest + delay - self._prices.get(goal, 0)
