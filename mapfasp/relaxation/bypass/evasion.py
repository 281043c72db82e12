"""Bypasses for the agents that no pattern or pin binds, alone or with others making way."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

from mapfasp.problem.graph import IntArray
from mapfasp.relaxation.bypass.conflict_set import ConflictSet
from mapfasp.relaxation.bypass.failures import Failures
from mapfasp.relaxation.bypass.router import Detour, Router
from mapfasp.search.occupancy import Conflict, Occupancy, earliest_first

# By when an agent has to arrive. None if it may not be moved.
Deadlines: TypeAlias = Callable[[int], int | None]


class Evasion:
    """Removes conflicts by detours. It tries a conflict again only after a change near it."""

    def __init__(
        self, occupancy: Occupancy, conflicts: ConflictSet, router: Router, failures: Failures
    ) -> None:
        self._occupancy, self._conflicts, self._router = occupancy, conflicts, router
        self._failures = failures
        # Of the agents that were asked to move: the deadline that each had the last time.
        self._asked: dict[int, int | None] = {}

    def run(self, deadlines: Deadlines) -> None:
        """Take bypasses until none is left. Each makes the set of conflicts strictly smaller."""
        awake = set()
        for agent, before in self._asked.items():
            deadline = self._asked[agent] = deadlines(agent)
            if deadline is not None and (before is None or deadline > before):
                self._failures.lift(~agent)
                awake.add(agent)
        while awake := awake | self._conflicts.take_changed() | self._failures.take_lapsed():
            self._sweep(awake, deadlines)
            awake = set()

    def _sweep(self, agents: set[int], deadlines: Deadlines) -> None:
        known, met = self._conflicts, set()
        for conflict in earliest_first(set().union(*map(known.conflicts_of, agents))):
            # Agents that travel together collide at every step, for one and the same reason.
            if conflict in known.conflicts() and (
                (conflict.agents, conflict.time - 1) in met or not self._evade(conflict, deadlines)
            ):
                met.add((conflict.agents, conflict.time))

    def _evade(self, conflict: Conflict, deadlines: Deadlines) -> bool:
        """Try a detour for each agent of the conflict, and say whether one was taken."""
        agents, time = conflict.agents, conflict.time
        tried: list[tuple[int, int, Detour]] = []
        for agent in agents:
            deadline = self._asked[agent] = deadlines(agent)
            if deadline is None or self._failures.holds(agent, time, deadline):
                continue
            partner = agents[1] if agent == agents[0] else agents[0]
            detour = self._router.detour(agent, time, deadline, partner)
            if detour.route and not detour.crosses:
                old = self._occupancy.paths[agent]
                self._occupancy.add(agent, detour.route)
                self._record(agent, old)
                return True
            tried.append((agent, deadline, detour))
        for agent, deadline, detour in tried:
            if detour.route and self._make_way(agent, detour, deadlines):
                return True
            self._failures.add(agent, time, deadline, detour.barriers)
        return False

    def _make_way(self, agent: int, detour: Detour, deadlines: Deadlines) -> bool:
        """Take a detour that conflicts with others, if they all find detours around it.

        Otherwise everything is put back, and what was in their way is added to the detour's
        barriers.
        """
        occupancy, known = self._occupancy, self._occupancy.table.meetings(agent)
        routes, paths = occupancy.routes, occupancy.paths
        # Most tries are undone, so the set of conflicts hears only of those that are not.
        former = {agent: (routes[agent], paths[agent])}
        occupancy.add(agent, detour.route)
        while new := sorted(set(occupancy.table.meetings(agent)).difference(known)):
            first = new[0][0]
            for other in (other for time, other, _ in new if time == first):
                deadline = self._asked[other] = deadlines(other)
                detour.barriers.append(~other)
                if deadline is None:
                    continue
                way = self._router.detour(other, first, deadline)
                if way.route:
                    former.setdefault(other, (routes[other], paths[other]))
                    occupancy.add(other, way.route)
                    break
                detour.barriers.extend(way.barriers)
            else:
                for each, (route, _) in former.items():
                    occupancy.add(each, route)
                return False
        for each, (_, path) in former.items():
            self._record(each, path)
        return True

    def _record(self, agent: int, old: IntArray) -> None:
        self._conflicts.touch(agent)
        self._failures.vacate(agent, old)
