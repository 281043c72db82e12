"""How much delay each agent is allowed so far, and the rounds that follow from it."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from operator import sub
from typing import TYPE_CHECKING

from mapfasp.errors import BackendError
from mapfasp.problem.plan import Route, trimmed
from mapfasp.relaxation.goals.assignment import Assignment
from mapfasp.relaxation.goals.prices import DualPrices
from mapfasp.relaxation.mutexes.dilemmas import Dilemma
from mapfasp.relaxation.rounds.round import EitherLate, Member, Round, RoundSolver
from mapfasp.search.distances import Distances

if TYPE_CHECKING:
    from mapfasp.relaxation.rounds.group_rules import GroupRules


def wider(slack: int) -> int:
    # On a grid, a slack of 1 adds waits but no vertex, so it is far cheaper than the next.
    return slack + 2 + slack // 2 if slack else 1


class Relaxation:
    """Rounds in which an agent that needs more than its slack leaves, and hinders nobody.

    For the makespan, `deadline` is the time by which all must arrive. It is a lower bound: it
    rises only when some agents are proved unable to meet it.

    The first bound is met if each agent takes a shortest route: to its goal in `first_goals`, if it
    has one there, and otherwise to the nearest.
    """

    def __init__(
        self, distances: Distances, assignment: Assignment, solve_round: RoundSolver
    ) -> None:
        self._instance = instance = distances.instance
        self._distances = distances
        self._solve_round = solve_round
        self._members: dict[int, Member] = {}
        by_makespan = instance.objective == "makespan"
        self._prices = prices = DualPrices(distances, {} if by_makespan else assignment.prices)
        self._costs = list(prices.least)
        self.first_goals: dict[int, int] = {}
        for agent, goal in enumerate(assignment.goals):
            cost = assignment.lengths[agent] + prices.price(agent, goal)
            if by_makespan or cost == prices.least[agent]:
                self.first_goals[agent], self._costs[agent] = goal, cost
        self.deadline = max(self._costs, default=0) if by_makespan else None
        self._first_delays: list[int] = list(map(sub, self._costs, self._prices.least))
        self._slack = list(self._first_delays)
        self._dilemmas: list[EitherLate] = []

    @property
    def lower_bound(self) -> int:
        """The bound on the objective. It is sound as long as groups only ever merge."""
        return sum(self._costs) - self._prices.total if self.deadline is None else self.deadline

    def paid_waits(self, agent: int) -> int:
        """How many waits the bound allows an agent that keeps to its first route."""
        return self._costs[agent] - self._prices.least[agent] - self._first_delays[agent]

    def paid_arrivals(self, routes: Sequence[Route]) -> list[int]:
        """For each agent, the latest arrival that the bound on the sum of costs allows it."""
        return [
            len(route) - 1 if agent.goal_set else cost
            for agent, route, cost in zip(self._instance.agents, routes, self._costs, strict=True)
        ]

    def learn(self, dilemma: Dilemma) -> None:
        """Add a dilemma to all later rounds. Its two agents have to be in one group from now on."""
        (one, other), (mine, theirs), _ = dilemma
        delays = mine - self._prices.least[one], theirs - self._prices.least[other]
        self._dilemmas.append(EitherLate(dilemma.agents, delays))

    def widen(self, agents: Iterable[int]) -> None:
        for agent in agents:
            self._slack[agent] = wider(self._slack[agent])

    def solve(
        self, group: Collection[int], agents: Sequence[int], rules: GroupRules | None = None
    ) -> list[Route | None] | None:
        """Solve a round for these `agents` of the group, with the dilemmas of the whole group.

        Returns the route of each, or None for one that left. Returns None if they have no plan, or
        none by the present deadline.
        """
        members = tuple(self._member(agent) for agent in agents)
        dilemmas = tuple(each for each in self._dilemmas if each.agents[0] in group)
        round_ = Round(self._instance, members, self.deadline is None, dilemmas=dilemmas)
        found = self._solve_round(round_ if rules is None else rules.added_to(round_))
        if found is None:
            return None
        routes = [None if route is None else trimmed(route) for route in found.routes]
        for agent in set(group).difference(agents):
            self._costs[agent] = self._prices.least[agent]
        for member, route in zip(members, routes, strict=True):
            if route is None and not member.may_leave:
                raise BackendError("an agent that had to be planned was left out")
            agent = member.agent
            if route is None:
                self._costs[agent] = member.shortest + member.slack + 1
            else:
                self._costs[agent] = len(route) - 1 + self._prices.price(agent, route[-1])
        for agent, delay in found.charges.items():
            self._costs[agent] = max(self._costs[agent], self._prices.least[agent] + delay)
        return routes

    def _member(self, agent: int) -> Member:
        shortest, slack, may_leave = self._prices.least[agent], self._slack[agent], True
        if self.deadline is not None and shortest + slack >= self.deadline:
            slack, may_leave = self.deadline - shortest, False
        known = self._members.get(agent)
        same = known is not None and known.slack == slack
        steps_late = shortest + slack - self._distances.shortest[agent]
        spans = known.spans if known and same else self._distances.spans(agent, steps_late)
        if known is None:
            agent_graph, to_goal = self._distances.agent_graphs[agent], self._prices.to_goal[agent]
            known = Member(agent, shortest, slack, spans, may_leave, agent_graph, to_goal)
        self._members[agent] = replace(known, slack=slack, spans=spans, may_leave=may_leave)
        return self._members[agent]
