"""The formula that both algorithms start from: every agent follows a path of its MDD."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from mapfasp.backends.paper.cnf import FALSE, TRUE, Cnf, grouped
from mapfasp.backends.paper.mdd import Mdd, Reach
from mapfasp.problem.graph import IntArray
from mapfasp.problem.plan import Route, trimmed


class AgentPath:
    """One agent's variables: `nodes` are the paper's X, and `edges` its E.

    In the MDD, an agent that is done waits on its goal, even if it has vanished. `occupies`
    tells the two apart.
    """

    def __init__(self, cnf: Cnf, reach: Reach, agent: int, arrival: int) -> None:
        self.mdd = mdd = Mdd(reach, agent, arrival)
        self.goal = reach.instance.agents[agent].goal
        self.nodes = cnf.fresh(len(mdd.vertex))
        self.edges = cnf.fresh(len(mdd.tail))
        self._parks = reach.instance.parks
        self._shortest = reach.shortest[agent]
        cnf.add([int(self.nodes[mdd.node(reach.instance.agents[agent].start, 0)])])
        self._follow_edges(cnf)

        goal_nodes = {t: mdd.node(self.goal, t) for t in range(self._shortest, arrival + 1)}
        self._done = {arrival: TRUE}
        for time in reversed(range(self._shortest, arrival)):
            on_goal = int(self.nodes[goal_nodes[time]])
            self._done[time] = cnf.conjunction([on_goal, self._done[time + 1]])
        self._occupies = self.nodes if self._parks else self.nodes.copy()
        if not self._parks:
            for time, node in goal_nodes.items():
                present = [int(self.nodes[node]), -self.done(time - 1)]
                self._occupies[node] = cnf.conjunction(present)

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
            return TRUE if self._parks else FALSE
        return int(self._occupies[self.mdd.node(vertex, time)])

    def places(self, horizon: int) -> tuple[IntArray, IntArray, IntArray]:
        """The vertex, time and literal of every place that the agent may take."""
        parked = np.arange(self.mdd.arrival + 1, horizon + 1 if self._parks else 0)
        return (
            np.concatenate([self.mdd.vertex, np.full(len(parked), self.goal)]),
            np.concatenate([self.mdd.time, parked]),
            np.concatenate([self._occupies, np.full(len(parked), TRUE)]),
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
    """Routes that cost at most `cost` together. Nothing here keeps the agents apart."""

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
        if self.instance.objective == "sum-of-costs":
            cnf.at_most(np.array([self.surcharges()], dtype=np.int64), cost - reach.least_cost)

    def lasts_until(self, time: int) -> int:
        """The literal for: the makespan is at least `time`."""
        if time not in self._lasts:
            over = self.cnf.conjunction([path.done(time - 1) for path in self.agents])
            self._lasts[time] = -over if time > 0 else TRUE
        return self._lasts[time]

    def surcharges(self) -> list[int]:
        """Literals, of which one is true for each unit of cost above `Reach.least_cost`."""
        if self.instance.objective == "makespan":
            return [self.lasts_until(t + 1) for t in range(self.least_makespan, self.horizon)]
        return [literal for path in self.agents for literal in path.delays()]

    def routes(self, model: Sequence[int]) -> list[Route]:
        return [path.route(model) for path in self.agents]
