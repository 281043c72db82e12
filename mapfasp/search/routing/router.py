"""Routes for one agent at a time, among those of the others."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mapfasp.problem.plan import Route, trimmed
from mapfasp.search.distances import Distances
from mapfasp.search.occupancy import Occupancy
from mapfasp.search.routing.backtracking import backtrack
from mapfasp.search.routing.detours import (
    BARRED_STATE,
    BARRIERS,
    CROSSES,
    Errand,
    find_detour,
    new_workspace,
)
from mapfasp.search.routing.shortest_paths import Blocks, Walker, find_gates, walk_down
from mapfasp.search.visits import is_blocked
from mapfasp.system.native import Ints, run, viewed

# How many stays and barriers a search may make. Only one with a long slack can need them all.
_EFFORT = 300_000
# Most detours are found within this, and then need no gates.
_GLANCE = 100
# Rules are slow to ask, so a search that has failed for this many nodes is left to a solver.
_EFFORT_UNDER_RULES = 300


class Detour(NamedTuple):
    """The `route` is empty if none was found. If it `crosses`, it has new conflicts.

    In both cases, `barriers` are the vertices on which others were in the way of a better one.
    """

    route: Route
    crosses: bool
    barriers: list[int]


class Router:
    """`rules` say what an agent must avoid besides the others. Its own route is not in its way."""

    def __init__(self, distances: Distances, occupancy: Occupancy) -> None:
        self._distances, self._occupancy = distances, occupancy
        self._walkers: dict[int, Walker] = {}
        self._gates: dict[int, Ints] = {}
        states = max((journey.graph.size for journey in distances.journeys), default=0)
        self._queue, self._seen = np.empty(states, np.int32), np.zeros(states, np.bool_)
        self._work = new_workspace(0, 0, 0)

    def shortest(self, agent: int, rules: Blocks | None, phase: int) -> Route:
        distances, occupancy, walker = self._distances, self._occupancy, self._walker(agent)
        start, path = distances.journeys[agent].start, self._new_path(agent)
        if rules is None:
            run(walk_down, occupancy.visits, walker, path, self._queue, None, start, phase)
        else:
            views = viewed(path), viewed(self._queue)
            walk_down(occupancy.viewed, viewed(walker), *views, rules, start, phase)
        return self._route(agent, path.tolist())

    def detour(self, agent: int, time: int, deadline: int, partner: int | None = None) -> Detour:
        """A route to the same goal without the conflicts at this time, and without new ones.

        If there is none, it may cross others than the `partner`, if one is named.
        """
        if (old := self._states_of(agent, time, deadline)) is None:
            return Detour([], False, [])
        if deadline == self._distances.shortest[agent] and agent not in self._gates:
            glance = Errand(old, 0, time, deadline, min(_EFFORT, _GLANCE), old[:0])
            if route := self._search(agent, glance):
                return Detour(route, False, [])
        if (earliest := self._last_gate(agent, time, deadline)) == time:
            return Detour([], False, [self._occupancy.routes[agent][time]])
        avoided = old[:0] if partner is None else self._occupancy.paths[partner]
        route = self._search(agent, Errand(old, earliest, time, deadline, _EFFORT, avoided))
        counters = self._work.counters
        if route and not counters[CROSSES]:
            return Detour(route, False, [])
        states = self._work.barriers[: counters[BARRIERS], BARRED_STATE].tolist()
        return Detour(route, bool(route), self._distances.route_of(agent, states))

    def detour_under_rules(self, agent: int, time: int, deadline: int, rules: Blocks) -> Detour:
        """The same by a short search, which never crosses."""
        if (old := self._states_of(agent, time, deadline)) is None:
            return Detour([], False, [])
        if (earliest := self._last_gate(agent, time, deadline)) == time:
            return Detour([], False, [self._occupancy.routes[agent][time]])
        distances, visits, barriers = self._distances, self._occupancy.viewed, []
        vertex_of = distances.journeys[agent].graph.vertex.data

        def blocks(state: int, step: int, when: int) -> bool:
            source, vertex = vertex_of[state], vertex_of[step]
            if is_blocked(visits, agent, source, vertex, when) or rules(source, vertex, when):
                barriers.append(vertex)
                return True
            return False

        errand = Errand(old, earliest, time, deadline, _EFFORT_UNDER_RULES, old[:0])
        return Detour(
            self._route(agent, backtrack(distances, agent, errand, blocks)), False, barriers
        )

    def _search(self, agent: int, errand: Errand) -> Route:
        if errand.deadline >= len(self._work.path):
            self._work = new_workspace(len(self._queue), 2 * errand.deadline, _EFFORT)
        length = run(find_detour, self._occupancy.visits, self._walker(agent), self._work, errand)
        return self._route(agent, self._work.path[:length].tolist())

    def _last_gate(self, agent: int, time: int, deadline: int) -> int:
        """A detour need not begin before a node that is on every path. None can avoid one."""
        if deadline > self._distances.shortest[agent]:
            return 0
        if agent not in self._gates:
            gates = self._gates[agent] = self._new_path(agent)
            start = self._distances.journeys[agent].start
            run(find_gates, self._walker(agent), self._seen, self._queue, start, gates)
        gates, route = self._gates[agent], self._occupancy.routes[agent]
        is_gate = gates[time] == time < len(route)
        if is_gate and is_blocked(self._occupancy.viewed, agent, route[time], route[time], time):
            return time
        return int(gates[time - 1])

    def _states_of(self, agent: int, time: int, deadline: int) -> Ints | None:
        """None if no detour can change this time, or the state graph does not allow the route."""
        if not 0 < time <= deadline:
            return None
        distances, route = self._distances, self._occupancy.routes[agent]
        if distances.instance.agents[agent].goal_set:
            distances.aim({agent: route[-1]})
            if self._walker(agent).to_goal is not distances.to_goal(agent):
                del self._walkers[agent]
                self._gates.pop(agent, None)
        if distances.journeys[agent].graph.plain:
            return None if self._walker(agent).to_goal[route[-1]] else self._occupancy.paths[agent]
        padding = route[-1:] * (deadline + 1 - len(route)) if distances.instance.parks else []
        states = distances.states_of(agent, route + padding)
        if len(states) < max(time, len(route)) or distances.to_goal(agent)[states[-1]] > 0:
            return None
        return np.array(states, dtype=np.int32)

    def _walker(self, agent: int) -> Walker:
        if agent not in self._walkers:
            graph, to_goal = self._distances.journeys[agent].graph, self._distances.to_goal(agent)
            edges, vertex = graph.forward, np.asarray(graph.vertex, dtype=np.int64)
            walker = Walker(agent, edges.offsets, edges.targets, vertex, to_goal, graph.plain)
            self._walkers[agent] = walker
        return self._walkers[agent]

    def _new_path(self, agent: int) -> Ints:
        return np.empty(self._distances.shortest[agent] + 1, dtype=np.int32)

    def _route(self, agent: int, states: list[int]) -> Route:
        return trimmed(self._distances.route_of(agent, states))
