"""Bypasses for the agents that no pattern or pin binds, alone or with others making way."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

from mapfasp.problem.plan import Route
from mapfasp.search.failures import Failures
from mapfasp.search.ledger import Ledger
from mapfasp.search.occupancy import Conflict, Occupancy, earliest_first
from mapfasp.search.router import Detour, Router
from mapfasp.system.native import Ints

# By when an agent has to arrive. None if it may not be moved.
Deadlines: TypeAlias = Callable[[int], int | None]


class Evasion:
    """Its work is in proportion to what has changed since the last time."""

    def __init__(self, occupancy: Occupancy, ledger: Ledger, router: Router) -> None:
        self._occupancy, self._ledger, self._router = occupancy, ledger, router
        self._failures = Failures(len(occupancy.routes))
        # Of the agents that were asked to move: the deadline that each had the last time.
        self._asked: dict[int, int | None] = {}
        self._former: dict[int, Ints] = {}

    def expect_change(self, agent: int) -> None:
        """To be called before anybody else changes the agent's route."""
        self._former.setdefault(agent, self._occupancy.paths[agent])

    def run(self, deadlines: Deadlines) -> None:
        """Go on until no bypass is left. Each makes the set of conflicts strictly smaller."""
        for agent, old in self._former.items():
            if old.tobytes() != (new := self._occupancy.paths[agent]).tobytes():
                self._failures.forget(agent)
                self._failures.vacate(old, new)
        self._former.clear()
        awake = set()
        for agent, before in self._asked.items():
            deadline = self._asked[agent] = deadlines(agent)
            if deadline is not None and (before is None or deadline > before):
                self._failures.lift(~agent)
                awake.add(agent)
        while awake := awake | self._ledger.take_changed() | self._failures.take_lapsed():
            self._sweep(awake, deadlines)
            awake = set()

    def _sweep(self, agents: set[int], deadlines: Deadlines) -> None:
        ledger, met = self._ledger, set()
        for conflict in earliest_first(set().union(*map(ledger.conflicts_of, agents))):
            # Agents that travel together collide at every step, for one and the same reason.
            if conflict in ledger.conflicts() and (
                (conflict.agents, conflict.time - 1) in met or not self._evade(conflict, deadlines)
            ):
                met.add((conflict.agents, conflict.time))

    def _evade(self, conflict: Conflict, deadlines: Deadlines) -> bool:
        agents, time = conflict.agents, conflict.time
        tried: list[tuple[int, int, Detour]] = []
        for agent in agents:
            deadline = self._asked[agent] = deadlines(agent)
            if deadline is None or self._failures.holds(agent, time, deadline):
                continue
            partner = agents[1] if agent == agents[0] else agents[0]
            detour = self._router.detour(agent, time, deadline, partner=partner)
            if detour.route and not detour.crosses:
                old = self._occupancy.paths[agent]
                self._put(agent, detour.route)
                self._failures.vacate(old, self._occupancy.paths[agent])
                return True
            tried.append((agent, deadline, detour))
        for agent, deadline, detour in tried:
            if detour.route and self._make_way(agent, detour, deadlines):
                return True
            self._failures.add(agent, time, deadline, detour.barriers)
        return False

    def _make_way(self, agent: int, detour: Detour, deadlines: Deadlines) -> bool:
        """Take a detour that crosses others, if they can all bypass it. Adds their barriers."""
        routes, paths, ledger = self._occupancy.routes, self._occupancy.paths, self._ledger
        known = set(ledger.conflicts_of(agent))
        former = {agent: (routes[agent], paths[agent])}
        self._put(agent, detour.route)
        while new := ledger.conflicts_of(agent) - known:
            first = earliest_first(new)[0]
            for other in first.agents:
                deadline = self._asked[other] = deadlines(other)
                detour.barriers.append(~other)
                if other == agent or deadline is None:
                    continue
                way = self._router.detour(other, first.time, deadline)
                if way.route:
                    former.setdefault(other, (routes[other], paths[other]))
                    self._put(other, way.route)
                    break
                detour.barriers.extend(way.barriers)
            else:
                for each, (route, _) in former.items():
                    self._put(each, route)
                return False
        for each, (_, path) in former.items():
            self._failures.vacate(path, paths[each])
        return True

    def _put(self, agent: int, route: Route) -> None:
        self._occupancy.add(agent, route)
        self._ledger.touch(agent)
