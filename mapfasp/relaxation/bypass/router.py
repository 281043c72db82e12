"""Routes for one agent at a time, among those of the others."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mapfasp.problem.graph import IntArray
from mapfasp.problem.plan import Route, trimmed
from mapfasp.search.agent_arrays import AgentArrays
from mapfasp.search.distances import Distances
from mapfasp.search.occupancy import Occupancy
from mapfasp.search.paths.backtracking import backtrack
from mapfasp.search.paths.bypass_query import BypassQuery
from mapfasp.search.paths.detours import DetourSearch
from mapfasp.search.paths.shortest_paths import Blocks, ShortestPaths
from mapfasp.search.reservations import NOBODY

# How many labels and barriers a search may make. Only one with a long slack can need them all.
_EFFORT = 300_000
# Most detours are found within this, and then the MDD's singletons need not be looked for.
_FIRST_EFFORT = 100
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
        self._graphs: dict[int, AgentArrays] = {}
        self._singletons: dict[int, list[int]] = {}
        states = max((agent_graph.graph.size for agent_graph in distances.agent_graphs), default=0)
        self._shortest_paths = ShortestPaths(occupancy.table, states)
        self._detours = DetourSearch(occupancy.table, states)

    def shortest(self, agent: int, rules: Blocks | None, phase: int) -> Route:
        """A shortest route that avoids the conflicts which one other step avoids."""
        states = self._shortest_paths.walk(agent, self._graph(agent), rules, phase)
        return self._route(agent, states)

    def detour(self, agent: int, time: int, deadline: int, partner: int = NOBODY) -> Detour:
        """A route to the same goal without the conflicts at this time, and without new ones.

        If there is none, it may cross others than the `partner`, if one is named.
        """
        if (old := self._states_of(agent, time, deadline)) is None:
            return Detour([], False, [])
        if deadline == self._distances.shortest[agent] and agent not in self._singletons:
            query = BypassQuery(old, 0, time, deadline, min(_EFFORT, _FIRST_EFFORT))
            if route := self._search(agent, query):
                return Detour(route, False, [])
        if (earliest := self._last_singleton(agent, time, deadline)) == time:
            return Detour([], False, [self._occupancy.routes[agent][time]])
        route = self._search(agent, BypassQuery(old, earliest, time, deadline, _EFFORT, partner))
        if route and not self._detours.crosses:
            return Detour(route, False, [])
        return Detour(route, bool(route), self._detours.barred_vertices())

    def detour_under_rules(self, agent: int, time: int, deadline: int, rules: Blocks) -> Detour:
        """The same by a short search, which never crosses."""
        if (old := self._states_of(agent, time, deadline)) is None:
            return Detour([], False, [])
        if (earliest := self._last_singleton(agent, time, deadline)) == time:
            return Detour([], False, [self._occupancy.routes[agent][time]])
        distances, is_blocked, barriers = self._distances, self._occupancy.table.is_blocked, []
        vertex_of = distances.agent_graphs[agent].graph.vertex.data

        def blocks(state: int, step: int, when: int) -> bool:
            source, vertex = vertex_of[state], vertex_of[step]
            if is_blocked(agent, source, vertex, when) or rules(source, vertex, when):
                barriers.append(vertex)
                return True
            return False

        query = BypassQuery(old, earliest, time, deadline, _EFFORT_UNDER_RULES)
        states = backtrack(distances, agent, query, blocks)
        return Detour(self._route(agent, states), False, barriers)

    def _search(self, agent: int, query: BypassQuery) -> Route:
        return self._route(agent, self._detours.find(agent, self._graph(agent), query))

    def _last_singleton(self, agent: int, time: int, deadline: int) -> int:
        """The last time before this at which all paths that keep the deadline share a node: no
        detour need begin sooner. It is `time` itself if they all share the node of the conflict."""
        if deadline > self._distances.shortest[agent]:
            return 0
        if agent not in self._singletons:
            self._singletons[agent] = self._shortest_paths.last_singletons(self._graph(agent))
        singletons, route = self._singletons[agent], self._occupancy.routes[agent]
        is_singleton = singletons[time] == time < len(route)
        if is_singleton and self._occupancy.table.is_blocked(agent, route[time], route[time], time):
            return time
        return singletons[time - 1]

    def _states_of(self, agent: int, time: int, deadline: int) -> IntArray | None:
        """None if no detour can change this time, or the state graph does not allow the route."""
        if not 0 < time <= deadline:
            return None
        distances, route = self._distances, self._occupancy.routes[agent]
        if distances.instance.agents[agent].goal_set:
            distances.aim({agent: route[-1]})
            if self._graph(agent).goal != route[-1]:
                del self._graphs[agent]
                self._singletons.pop(agent, None)
        if distances.agent_graphs[agent].graph.plain:
            return None if distances.to_goal(agent)[route[-1]] else self._occupancy.paths[agent]
        padding = route[-1:] * (deadline + 1 - len(route)) if distances.instance.parks else []
        states = distances.states_of(agent, route + padding)
        if len(states) < max(time, len(route)) or distances.to_goal(agent)[states[-1]] > 0:
            return None
        return np.array(states, dtype=np.int32)

    def _graph(self, agent: int) -> AgentArrays:
        if agent not in self._graphs:
            self._graphs[agent] = self._distances.agent_arrays(agent)
        return self._graphs[agent]

    def _route(self, agent: int, states: list[int]) -> Route:
        return trimmed(self._distances.route_of(agent, states))
