"""The clauses about one agent. Each is true of every path that the agent could take."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from mapfasp.certificates.distances import Distances, Mdd
from mapfasp.certificates.formula import TRUE, Formula
from mapfasp.certificates.refusals import afford
from mapfasp.problem.graph import IntArray


class Path:
    """An agent's variables. They describe its path in `window`, up to a charge of `most`.

    `at[n]` says that it is on node n of `mdd`, no later than its last arrival. `ends[g]` says that
    it ends on goal g. It cannot arrive before `soonest`.
    """

    def __init__(
        self, formula: Formula, distances: Distances, agent: int, most: int, window: range
    ) -> None:
        self._formula, self._distances = formula, distances
        self.agent, self.least, self.most = agent, distances.least[agent], most
        self._own = distances.instance.agents[agent]
        self._late: dict[int, int] = {}
        self._arrives_after: dict[int, int] = {}
        prices = [distances.price(goal) for goal in self._own.goals]
        self._prices = min(prices), max(prices)
        self.soonest = int(distances.from_start(self._own.start)[list(self._own.goals)].min())
        self.window = range(window.start, min(window.stop, most + 1))
        afford((most - self.least) * (len(self.window) + 1), "pairs of a time and a charge")
        self.ends = self._choose_goal()
        self.mdd = Mdd(distances, agent, most, self.window) if self.window else None
        self.at: IntArray = formula.new_variables(len(self.mdd.keys) if self.mdd else 0)
        if self.mdd:
            self._come_from_somewhere(self.mdd)
            self._milestones = self._add_milestones(self.mdd)
            self._arrive(self.mdd)

    def late(self, charge: int) -> int:
        """The literal that says that the agent's charge is greater than this."""
        if charge < self.least:
            return TRUE
        if charge not in self._late:
            # Solvers first try a variable as false, and a late agent is in nobody's way.
            self._late[charge] = -self._formula.variable()
        return self._late[charge]

    def arrives_after(self, time: int) -> int:
        """The literal that says that the agent's cost is greater than this."""
        cheapest, dearest = self._prices
        if cheapest == dearest or time < self.soonest:
            return self.late(time + cheapest) if time >= self.soonest else TRUE
        if time not in self._arrives_after:
            literal = self._arrives_after[time] = -self._formula.variable()
            self._formula.add(-literal, self.late(time + cheapest))
            self._formula.add(literal, -self.late(time + dearest))
            for goal, ends in self.ends.items():
                late = self.late(time + self._distances.price(goal))
                self._formula.add(-ends, -literal, late)
                self._formula.add(-ends, literal, -late)
        return self._arrives_after[time]

    def parked(self, goal: int, time: int) -> int:
        """A literal that is true if the agent has ended on this goal by this time."""
        return self._formula.both(self.ends[goal], -self.late(time + self._distances.price(goal)))

    def parked_beside_nodes(self, goal: int, time: int) -> int:
        """The same, but false at the time of arrival if a node already counts the agent then."""
        return self.parked(goal, time - (time in self.window))

    def within(self, time: int, layer: int) -> int:
        """The literal that says that at a time of its window it is in this layer or a lower one."""
        if layer < self.least:
            return -TRUE
        return int(self._milestones[time - self.window.start, layer - self.least])

    def close(self) -> None:
        """Order the literals on the charge. No new one may be asked for after this."""
        for lower, higher in pairwise(sorted(self._late)):
            self._formula.add(-self._late[higher], self._late[lower])

    def _choose_goal(self) -> dict[int, int]:
        """The agent ends on one goal at most, and on a near one unless it is late."""
        formula, distances = self._formula, self._distances
        if not self._own.goal_set:
            return {self._own.goal: TRUE}
        lengths = distances.from_start(self._own.start)[list(self._own.goals)].tolist()
        charges = {g: n + distances.price(g) for g, n in zip(self._own.goals, lengths, strict=True)}
        ends = {
            g: formula.variable() for g in charges if charges[g] <= self.most or distances.price(g)
        }
        afford((self.most - self.least) * len(ends), "pairs of a goal and a charge")
        formula.at_most(list(ends.values()), 1)
        for goal, literal in ends.items():
            formula.add(-literal, self.late(charges[goal] - 1))
        for charge in range(self.least, self.most + 1):
            formula.add(self.late(charge), *(ends[g] for g in ends if charges[g] <= charge))
        return ends

    def _come_from_somewhere(self, mdd: Mdd) -> None:
        """A node has a predecessor. None is in a higher layer, so the MDD has them all."""
        entries = int(mdd.times.searchsorted(self.window.start + 1))
        self._formula.imply_any(self.at[entries:], mdd.heads - entries, self.at[mdd.tails])

    def _add_milestones(self, mdd: Mdd) -> IntArray:
        """The variables of `within`. A path never drops to a lower layer."""
        formula, layers = self._formula, max(self.most + 1 - self.least, 0)
        table = formula.new_variables(len(self.window) * layers).reshape(len(self.window), layers)
        formula.add_rows(-table[1:], table[:-1])
        formula.add_rows(-table[:, :-1], table[:, 1:])
        cells = np.arange(table.size).reshape(table.shape)
        owners = np.append(
            cells[mdd.times - self.window.start, mdd.layers - self.least], cells[:, 1:]
        )
        formula.imply_any(table.ravel(), owners, np.append(self.at, table[:, :-1]))
        return table

    def _arrive(self, mdd: Mdd) -> None:
        """With exactly this charge, the agent is on its goal in time, or is still on its way."""
        formula, distances, window = self._formula, self._distances, self.window
        on_goals = np.flatnonzero(np.isin(mdd.vertices, list(self.ends)))
        at = dict(zip(mdd.keys[on_goals].tolist(), self.at[on_goals].tolist(), strict=True))
        for charge in range(self.least, self.most + 1):
            if self.soonest >= window.start:
                formula.add(self.late(charge), self.within(min(self.soonest, window[-1]), charge))
            for goal, ends in self.ends.items():
                otherwise = -ends, self.late(charge), -self.late(charge - 1)
                time = charge - distances.price(goal)
                if time in window:
                    key = time * distances.instance.graph.size + goal
                    formula.add(*otherwise, at.get(key, -TRUE))
                if time >= window.start:
                    formula.add(*otherwise, self.within(min(time, window[-1]), charge))
