"""Independence detection: planning apart the agents that need not be planned together.

Each group's relaxed optimum is a lower bound for its agents, so the bounds of the groups add up.
Any routes that meet those bounds without a conflict are an optimal plan, however they were found.

Two agents with a dilemma join one group, but get no nodes for it: a round only chooses who pays.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import cached_property
from typing import TYPE_CHECKING

from mapfasp.errors import BackendError
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route, objective_value, trimmed
from mapfasp.problem.protocol import Infeasible, Optimum, Progress
from mapfasp.relaxation.bypass.traffic import AnyConflict, Traffic
from mapfasp.relaxation.driver import run_search
from mapfasp.relaxation.goals.assignment import Assignment
from mapfasp.relaxation.horizon import ALWAYS_BROKEN, Horizon
from mapfasp.relaxation.mutexes.dilemmas import Dilemmas, Pair
from mapfasp.relaxation.mutexes.search import PairSearch
from mapfasp.relaxation.rounds.round import RoundSolver
from mapfasp.relaxation.rounds.slack import Relaxation
from mapfasp.search.occupancy import Conflict
from mapfasp.search.space import SearchSpace
from mapfasp.settings import Settings

if TYPE_CHECKING:
    from mapfasp.relaxation.rounds.group_rules import GroupRules


def solve_in_rounds(
    instance: Instance, settings: Settings, solve_round: RoundSolver, progress: Progress
) -> Optimum | Infeasible:
    """An optimal plan. On most instances that have none, this runs until it is stopped."""

    def search(
        space: SearchSpace, assignment: Assignment, horizon: Horizon
    ) -> Optimum | Infeasible:
        # Where goals have no prices, the rounds take a while to prove as much.
        horizon.progress.bound(objective_value(instance, assignment.lengths))
        return IndependenceDetection(solve_round, space, horizon, assignment).solve()

    return run_search(instance, settings, progress, search)


class IndependenceDetection:
    """Every agent starts alone on a shortest route, and reaches a solver only if it must."""

    def __init__(
        self,
        solve_round: RoundSolver,
        space: SearchSpace,
        horizon: Horizon,
        assignment: Assignment,
    ) -> None:
        instance, self._distances = space.instance, space.distances
        self._horizon = horizon
        self._relaxation = Relaxation(self._distances, assignment, solve_round)
        horizon.bound(self._relaxation.lower_bound)
        aimed = self._distances.aimed()
        aimed.aim(self._relaxation.first_goals)
        # A round sees a pattern only through its rule, and that has to bear spare atoms.
        usage = space.usage(only_forbidding=True, checked=True)
        self._traffic = Traffic(instance, aimed, usage=usage, settings=space.settings)
        self._shortest_routes = [list(route) for route in self._traffic.routes]
        self._group_of = [frozenset([agent]) for agent in range(len(instance.agents))]
        # The agents that rounds plan. The others of a group are in it for their dilemmas alone.
        self._planned: set[int] = set()
        self._left: set[int] = set()
        self._rules: GroupRules | None = None
        if space.judge is not None:
            from mapfasp.relaxation.rounds import group_rules

            self._rules = group_rules.GroupRules(instance, space.judge, usage, horizon)

    def solve(self) -> Optimum | Infeasible:
        routes, rules = self._traffic.routes, self._rules
        while True:
            movable = None if rules is None else set(range(len(routes))) - rules.bound_agents
            if (deadline := self._relaxation.deadline) is None:
                arrivals = self._relaxation.paid_arrivals(routes)
                conflicts = self._traffic.bypass(movable, arrivals)
                pairs = self._learn_dilemmas(conflicts, arrivals)
            else:
                conflicts, pairs = self._traffic.bypass(movable, deadline), set()
            # A new dilemma changes who pays, and often that alone gets rid of its conflicts.
            changed = self._regroup(each.agents for each in conflicts if each.agents not in pairs)
            changed.update(*map(self._merge, pairs))
            if rules is not None:
                parties = rules.culprits(routes, not changed, self._is_settled)
                if not all(parties):
                    return ALWAYS_BROKEN
                changed |= self._regroup(parties).union(*parties)
            if not changed:
                if conflicts:
                    raise BackendError("a round was answered with routes that collide")
                return Optimum([trimmed(route) for route in routes], self._relaxation.lower_bound)
            groups = (sorted(group) for group in {self._group_of[agent] for agent in changed})
            for group in sorted(groups, key=lambda group: (len(group), group)):
                if not self._solve_group(group):
                    return self._horizon.no_plan()

    @cached_property
    def _dilemmas(self) -> Dilemmas:
        return Dilemmas(PairSearch(self._distances))

    def _learn_dilemmas(self, conflicts: list[AnyConflict], arrivals: list[int]) -> set[Pair]:
        """Find the dilemmas behind these conflicts, and return their pairs of agents."""
        collisions = [each for each in conflicts if isinstance(each, Conflict)]
        dilemmas = list(self._dilemmas.behind(collisions, arrivals)) if collisions else []
        for dilemma in dilemmas:
            self._relaxation.learn(dilemma)
        return {dilemma.agents for dilemma in dilemmas}

    def _is_settled(self, agents: Collection[int]) -> bool:
        """Whether one round has planned all these agents, and nobody left it."""
        groups = {self._group_of[agent] for agent in agents}
        has_leavers = not self._left.isdisjoint(frozenset().union(*groups))
        return len(groups) <= 1 and self._planned.issuperset(agents) and not has_leavers

    def _regroup(self, parties: Iterable[Collection[int]]) -> set[int]:
        """Put the agents of each party into one group, and return those to be planned again."""
        changed: set[int] = set()
        for party in parties:
            is_apart = len({self._group_of[agent] for agent in party}) > 1
            if is_apart or not self._planned.issuperset(party) or self._left.intersection(party):
                self._planned.update(party)
                changed |= self._merge(party)
        return changed

    def _merge(self, agents: Iterable[int]) -> frozenset[int]:
        merged = frozenset().union(*{self._group_of[agent] for agent in agents})
        for agent in merged:
            self._group_of[agent] = merged
        return merged

    def _solve_group(self, group: list[int]) -> bool:
        """Solve a round for the group, and take its routes. False if it has no plan at all."""
        relaxation = self._relaxation
        relaxation.widen(self._left.intersection(group))
        self._left.difference_update(group)
        members = [agent for agent in group if agent in self._planned]
        others = {agent: relaxation.paid_waits(agent) for agent in set(group) - self._planned}
        while (routes := relaxation.solve(set(group), members, self._rules)) is None:
            if relaxation.deadline is None:
                if self._rules is None:
                    raise BackendError("a round that everybody may leave was found to have no plan")
                return False
            relaxation.deadline += 1
            self._horizon.bound(relaxation.lower_bound)
        self._horizon.bound(relaxation.lower_bound)
        for agent, waits in sorted(others.items()):
            if relaxation.paid_waits(agent) != waits:
                self._traffic.replace(agent, self._late_start(agent))
        for agent, route in zip(members, routes, strict=True):
            if route is None:
                self._left.add(agent)
            self._traffic.replace(agent, self._late_start(agent) if route is None else route)
        return True

    def _late_start(self, agent: int) -> Route:
        """The agent's shortest route, after as many waits as the bound allows it.

        That often makes room for a bypass, with no further round.
        """
        shortest = self._shortest_routes[agent]
        waits = self._relaxation.paid_waits(agent) * self._distances.can_linger(agent)
        return shortest[:1] * waits + shortest
