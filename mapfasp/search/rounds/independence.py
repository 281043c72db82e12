"""Planning apart the agents that need not be planned together. Only for instances without rules.

Each group's relaxed optimum is a lower bound for its agents, so the bounds of the groups add up.
Any routes that meet those bounds without a conflict are an optimal plan, however they were found.
"""

from __future__ import annotations

from collections.abc import Iterable

from mapfasp.errors import BackendError
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import trimmed
from mapfasp.problem.protocol import Optimum, Progress
from mapfasp.search.bypass import Conflict, Traffic
from mapfasp.search.distances import Distances
from mapfasp.search.rounds.slack import Relaxation


class IndependenceDetection:
    """Every agent starts alone on a shortest route, and reaches a solver only if it must."""

    def __init__(self, instance: Instance, distances: Distances, relaxation: Relaxation) -> None:
        self._relaxation = relaxation
        self._traffic = Traffic(instance, distances)
        self._shortest_routes = [list(route) for route in self._traffic.routes]
        self._group_of = [frozenset([agent]) for agent in range(len(instance.agents))]
        self._left: set[int] = set()

    def solve(self, progress: Progress) -> Optimum:
        while conflicts := self._traffic.bypass(deadline=self._relaxation.deadline):
            unsolved = self._regroup(conflicts)
            if not unsolved:
                raise BackendError("a round was answered with routes that collide")
            for group in unsolved:
                self._solve_group(group, progress)
        routes = [trimmed(route) for route in self._traffic.routes]
        return Optimum(routes, self._relaxation.lower_bound)

    def _regroup(self, conflicts: Iterable[Conflict]) -> list[list[int]]:
        """Merge the groups that collide. The groups to solve again, smallest first."""
        changed: set[int] = set()
        for conflict in conflicts:
            groups = {self._group_of[agent] for agent in conflict.agents}
            leavers = self._left.intersection(conflict.agents)
            if leavers:
                # Otherwise the next round only finds that the other agent is cheaper to leave out.
                self._relaxation.widen_to_match(set(conflict.agents) - self._left, leavers)
            if leavers or len(groups) > 1:
                merged = frozenset().union(*groups)
                changed |= merged
                for agent in merged:
                    self._group_of[agent] = merged
        unsolved = (sorted(group) for group in {self._group_of[agent] for agent in changed})
        return sorted(unsolved, key=lambda group: (len(group), group))

    def _solve_group(self, group: list[int], progress: Progress) -> None:
        relaxation = self._relaxation
        relaxation.widen(self._left.intersection(group))
        self._left.difference_update(group)
        while (routes := relaxation.solve(group)) is None:
            if relaxation.deadline is None:
                raise BackendError("a round that everybody may leave was found to have no plan")
            relaxation.deadline += 1
            progress.bound(relaxation.lower_bound)
        progress.bound(relaxation.lower_bound)
        for agent, route in zip(group, routes, strict=True):
            if route is None:
                # It has paid for a delay, which often allows a bypass with no further round.
                self._left.add(agent)
                shortest = self._shortest_routes[agent]
                route = shortest[:1] * relaxation.least_delay_on_leaving(agent) + shortest
            self._traffic.replace(agent, route)
