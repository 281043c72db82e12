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
from mapfasp.settings import Settings

# Most detours are found within so many labels, and then the MDD's singletons are not needed.
_FIRST_BUDGET = 100


class Detour(NamedTuple):
    """The result of a search. `route` is empty if it failed, and has new conflicts if it `crosses`.

    In those two cases, `barriers` are the vertices on which others were in the way of a better one.
    """

    route: Route
    crosses: bool
    barriers: list[int]


class Router:
    """Runs the searches for one agent's path, each within a budget of labels.

    The agent's own route is never in its way. `rules` say what it must avoid besides the others.
    """

    def __init__(self, distances: Distances, occupancy: Occupancy, settings: Settings) -> None:
        self._distances, self._occupancy, self._settings = distances, occupancy, settings
        self._graphs: dict[int, AgentArrays] = {}
        self._singletons: dict[int, list[int]] = {}
        states = max((agent_graph.graph.size for agent_graph in distances.agent_graphs), default=0)
        self._shortest_paths = ShortestPaths(occupancy.table, states)
        self._detours = DetourSearch(occupancy.table, states)

    def shortest(self, agent: int, rules: Blocks | None, phase: int) -> Route:
        """A shortest route, which avoids conflicts as far as looking one step ahead can."""
        states = self._shortest_paths.walk(agent, self._graph(agent), rules, phase)
        return self._route(agent, states)

    def detour(self, agent: int, time: int, deadline: int, partner: int = NOBODY) -> Detour:
        """A route to the same goal without the agent's conflicts at this time, or any new ones.

        If there is none and a `partner` is named, it may have new conflicts with others than that
        one.
        """
        if (old := self._states_of(agent, time, deadline)) is None:
            return Detour([], False, [])
        budget = self._settings.bypass_budget
        if deadline == self._distances.shortest[agent] and agent not in self._singletons:
            query = BypassQuery(old, 0, time, deadline, min(budget, _FIRST_BUDGET))
            if route := self._search(agent, query):
                return Detour(route, False, [])
        if (earliest := self._last_singleton(agent, time, deadline)) == time:
            return Detour([], False, [self._occupancy.routes[agent][time]])
        route = self._search(agent, BypassQuery(old, earliest, time, deadline, budget, partner))
        if route and not self._detours.crosses:
            return Detour(route, False, [])
        return Detour(route, bool(route), self._detours.barred_vertices())

    def detour_under_rules(self, agent: int, time: int, deadline: int, rules: Blocks) -> Detour:
        """Like `detour`, but it also keeps to the `rules`, gives up soon, and adds no conflict."""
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

        query = BypassQuery(old, earliest, time, deadline, self._settings.bypass_budget_under_rules)
        states = backtrack(distances, agent, query, blocks)
        return Detour(self._route(agent, states), False, barriers)

    def _search(self, agent: int, query: BypassQuery) -> Route:
        return self._route(agent, self._detours.find(agent, self._graph(agent), query))

    def _last_singleton(self, agent: int, time: int, deadline: int) -> int:
        """The time of the MDD's last singleton before a conflict: no detour need begin sooner.

        If the conflict is on a singleton, this returns its own `time`, and there is no detour.
        """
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
        """The states along the agent's route, for a detour to start from.

        None if no detour can change this time, or if the state graph does not allow the route.
        """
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
