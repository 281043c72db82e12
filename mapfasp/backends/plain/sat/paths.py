"""The formula that the rest is added to: every agent follows a path of its MDD."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from mapfasp.backends.plain.mdd import Mdd, Reach
from mapfasp.backends.plain.sat.cnf import FALSE, TRUE, Cnf, grouped
from mapfasp.problem.graph import IntArray
from mapfasp.problem.plan import Route, trimmed


class AgentPath:
    """One agent's variables: `nodes` are the paper's X, and `edges` its E.

    In the MDD, an agent that is done waits on its goal, even if it has vanished. `occupies`
    tells the two apart. `ends_on` has, for each goal, the literal for: the agent ends there.
    """

    def __init__(self, cnf: Cnf, reach: Reach, agent: int, arrival: int) -> None:
        self.mdd = mdd = Mdd(reach, agent, arrival)
        self.nodes = cnf.fresh(len(mdd.vertex))
        self.edges = cnf.fresh(len(mdd.tail))
        self._parks = reach.instance.parks
        self._shortest = reach.shortest[agent]
        cnf.add([int(self.nodes[mdd.node(reach.instance.agents[agent].start, 0)])])
        self._follow_edges(cnf)

        self.ends_on = {
            goal: TRUE if len(mdd.ends) == 1 else self._on(goal, arrival) for goal in mdd.ends
        }
        self._done = self._last_arrivals(cnf)
        self._occupies = self.nodes if self._parks else self.nodes.copy()
        for goal, first in () if self._parks else mdd.ends.items():
            for time in range(first, arrival + 1):
                present = [self._on(goal, time), -self.done(time - 1)]
                self._occupies[mdd.node(goal, time)] = cnf.conjunction(present)

    def _on(self, vertex: int, time: int) -> int:
        return int(self.nodes[self.mdd.node(vertex, time)])

    def _last_arrivals(self, cnf: Cnf) -> dict[int, int]:
        """An agent is done once it rests on one goal for good: a step to another one costs."""
        restless = defaultdict(list)
        for goal, rests in self.ends_on.items():
            for time in reversed(range(self.mdd.ends[goal], self.mdd.arrival)):
                rests = cnf.conjunction([self._on(goal, time), rests])
                restless[time].append(-rests)
        return {time: -cnf.conjunction(literals) for time, literals in restless.items()}

    def _follow_edges(self, cnf: Cnf) -> None:
        mdd, nodes, edges = self.mdd, self.nodes, self.edges
        cnf.add_columns(-edges, nodes[mdd.tail])
        cnf.add_columns(-edges, nodes[mdd.head])
        for tails, leaving in grouped(mdd.tail, edges):
            cnf.add_columns(-nodes[tails], *leaving.T)
            for one, other in combinations(leaving.T, 2):
                cnf.add_columns(-one, -other)
        # With these, no variable off the path is true, which the cost and the rules rely on.
        for heads, entering in grouped(mdd.head, edges):
            cnf.add_columns(-nodes[heads], *entering.T)

    def done(self, time: int) -> int:
        """The literal for: the agent's last arrival is at this time or before."""
        return FALSE if time < self._shortest else self._done.get(time, TRUE)

    def delays(self) -> list[int]:
        """Literals, of which one is true for each step beyond the shortest path."""
        return [-self.done(time) for time in range(self._shortest, self.mdd.arrival)]

    def occupies(self, vertex: int, time: int) -> int:
        """The literal for: the agent takes a place there, at a node of the MDD or parked."""
        if time > self.mdd.arrival:
            return self.ends_on[vertex] if self._parks else FALSE
        return int(self._occupies[self.mdd.node(vertex, time)])

    def places(self, horizon: int) -> tuple[IntArray, IntArray, IntArray]:
        """The vertex, time and literal of every place that the agent may take."""
        parked = np.arange(self.mdd.arrival + 1, horizon + 1 if self._parks else 0)
        goals, literals = np.array(list(self.ends_on.items())).T
        return (
            np.concatenate([self.mdd.vertex, goals.repeat(len(parked))]),
            np.concatenate([self.mdd.time, np.tile(parked, len(goals))]),
            np.concatenate([self._occupies, literals.repeat(len(parked))]),
        )

    def moves(self) -> tuple[IntArray, IntArray, IntArray, IntArray]:
        """The source, target, time of arrival and variable of every edge that is no wait."""
        mdd = self.mdd
        sources, targets = mdd.vertex[mdd.tail], mdd.vertex[mdd.head]
        moves = sources != targets
        return sources[moves], targets[moves], mdd.time[mdd.head[moves]], self.edges[moves]

    def route(self, model: Sequence[int]) -> Route:
        first = int(self.nodes[0]) - 1
        taken = np.flatnonzero(np.array(model[first : first + len(self.nodes)]) > 0)
        return trimmed(self.mdd.vertex[taken[np.argsort(self.mdd.time[taken])]].tolist())


class Paths:
    """Routes with the slack that `cost` leaves each agent. Nothing here keeps the agents apart."""

    def __init__(self, cnf: Cnf, reach: Reach, cost: int) -> None:
        self.cnf = cnf
        self.instance = reach.instance
        self.agents = [
            AgentPath(cnf, reach, agent, reach.latest_arrival(agent, cost))
            for agent in range(len(self.instance.agents))
        ]
        self.least_makespan = max(reach.shortest, default=0)
        self.horizon = max((path.mdd.arrival for path in self.agents), default=0)
        self._lasts: dict[int, int] = {}
        self.least_cost = reach.least_cost
        self.slack = cost - reach.least_cost

    def limit_cost(self) -> None:
        """Keep the routes together to the cost. For the makespan, the MDDs do so already."""
        if self.instance.objective == "sum-of-costs":
            self.cnf.at_most(np.array([self.surcharges()], dtype=np.int64), self.slack)

    def lasts_until(self, time: int) -> int:
        """The literal for: the makespan is at least `time`."""
        if time not in self._lasts:
            over = self.cnf.conjunction([path.done(time - 1) for path in self.agents])
            self._lasts[time] = -over if time > 0 else TRUE
        return self._lasts[time]

    def surcharges(self) -> list[int]:
        """Literals, of which one is true for each unit of cost above `least_cost`."""
        if self.instance.objective == "makespan":
            return [self.lasts_until(t + 1) for t in range(self.least_makespan, self.horizon)]
        return [literal for path in self.agents for literal in path.delays()]

    def routes(self, model: Sequence[int]) -> list[Route]:
        return [path.route(model) for path in self.agents]
