"""Routes for one agent at a time among the others, found by the kernels in `detours`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mapfasp.problem.plan import Route, trimmed
from mapfasp.search.detours import (
    BARRED_STATE,
    BARRIERS,
    CROSSINGS,
    Blocks,
    Errand,
    Walker,
    Workspace,
    find_detour,
    new_workspace,
    walk_down,
)
from mapfasp.search.distances import Distances
from mapfasp.search.occupancy import Occupancy
from mapfasp.search.visits import Visits, viewed
from mapfasp.system.native import Ints, run

# How many stays and barriers a search may make. Beyond that a solver is cheaper.
_EFFORT = 4000
# Rules are slow to ask.
_EFFORT_UNDER_RULES = 400

# How many steps of a detour may run into agents that could make way.
_CROSSINGS = 3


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
        self._states = max((journey.graph.size for journey in distances.journeys), default=0)
        self._work = new_workspace(0, 0, 0)

    def shortest(self, agent: int, rules: Blocks | None, phase: int) -> Route:
        self._allow(self._distances.shortest[agent])
        start = self._distances.journeys[agent].start
        if rules is None:
            return self._route(agent, run(walk_down, *self._arrays(agent), None, start, phase))
        return self._route(agent, walk_down(*self._views(agent), rules, start, phase))

    def detour(
        self,
        agent: int,
        time: int,
        deadline: int,
        rules: Blocks | None = None,
        partner: int | None = None,
    ) -> Detour:
        """A route to the same goal without the conflicts at this time, and without new ones.

        If there is none, it may cross others than the `partner`, if one is named.
        """
        if not 0 < time <= deadline or (old := self._states_of(agent, time, deadline)) is None:
            return Detour([], False, [])
        self._allow(deadline)
        effort = _EFFORT if rules is None else _EFFORT_UNDER_RULES
        crossings = 0 if partner is None else _CROSSINGS
        avoided = old if partner is None else self._occupancy.paths[partner]
        errand = Errand(old, time, deadline, effort, crossings, avoided)
        if rules is None:
            length = run(find_detour, *self._arrays(agent), None, errand)
        else:
            length = find_detour(*self._views(agent), rules, viewed(errand))
        route, counters = self._route(agent, length), self._work.counters
        if route and not counters[CROSSINGS]:
            return Detour(route, False, [])
        states = self._work.barriers[: counters[BARRIERS], BARRED_STATE].tolist()
        return Detour(route, bool(route), self._distances.route_of(agent, states))

    def _states_of(self, agent: int, time: int, deadline: int) -> Ints | None:
        """None if the agent's state graph does not allow its route."""
        distances, route = self._distances, self._occupancy.routes[agent]
        if distances.instance.agents[agent].goal_set:
            distances.aim({agent: route[-1]})
            self._walkers.pop(agent, None)
        if distances.journeys[agent].graph.plain:
            return self._occupancy.paths[agent]
        padding = route[-1:] * (deadline + 1 - len(route)) if distances.instance.parks else []
        states = distances.states_of(agent, route + padding)
        if len(states) < time or distances.to_goal(agent)[states[-1]] > 0:
            return None
        return np.array(states, dtype=np.int32)

    def _allow(self, deadline: int) -> None:
        if deadline + 1 >= len(self._work.path):
            effort = max(_EFFORT, _EFFORT_UNDER_RULES)
            self._work = new_workspace(self._states, 2 * deadline + 1, effort)

    def _walker(self, agent: int) -> Walker:
        if agent not in self._walkers:
            graph, to_goal = self._distances.journeys[agent].graph, self._distances.to_goal(agent)
            edges, vertex = graph.forward, np.asarray(graph.vertex, dtype=np.int64)
            walker = Walker(agent, edges.offsets, edges.targets, vertex, to_goal, graph.plain)
            self._walkers[agent] = walker
        return self._walkers[agent]

    def _arrays(self, agent: int) -> tuple[Visits, Walker, Workspace]:
        return self._occupancy.visits, self._walker(agent), self._work

    def _views(self, agent: int) -> tuple[Visits, Walker, Workspace]:
        return self._occupancy.viewed, viewed(self._walker(agent)), viewed(self._work)

    def _route(self, agent: int, length: int) -> Route:
        return trimmed(self._distances.route_of(agent, self._work.path[:length].tolist()))
