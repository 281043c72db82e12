"""Why an agent arrives later than its shortest path would let it: its waits and its detours."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import TypeAlias

from mapfasp.problem.instance import Instance
from mapfasp.problem.names import describe
from mapfasp.problem.plan import Plan, Route, trimmed
from mapfasp.problem.verdict import Verdict
from mapfasp.search.distances import nearest_of

# After one of these violations, an agent's path is no way from its start to its goal.
_BROKEN_PATH = ("agents", "start", "goal", "vertex", "move")
# A table of distances is as large as the map, so only this many are held at once.
_TABLES = 16

# The agents with which a move would be in conflict, and the name of the vertex that it enters.
_Conflict: TypeAlias = tuple[tuple[int, ...], str]


@dataclass(frozen=True)
class Wait:
    """An agent stands still from time `start` to time `end`.

    Had it gone sooner, it would have met the agents `blockers` at the vertex named `meeting`.
    There are none if it waits for a rule, or for no reason.
    """

    start: int
    end: int
    blockers: tuple[int, ...] = ()
    meeting: str = ""


@dataclass(frozen=True)
class Delay:
    """`shortest` is the distance to the agent's nearest goal, without rules or other agents.

    `detours` has the start and end of each run of moves that bring it no nearer to a goal.
    """

    shortest: int
    waits: list[Wait]
    detours: list[tuple[int, int]]


def delays_of(instance: Instance, plan: Plan, verdict: Verdict) -> dict[int, Delay]:
    """By the index of each agent whose path leads from its start to a goal."""
    broken = {name for v in verdict.violations if v.kind in _BROKEN_PATH for name in v.agents}
    routes = {
        index: trimmed([v for v in map(instance.graph.find, plan[agent.name]) if v is not None])
        for index, agent in enumerate(instance.agents)
        if agent.name not in broken
    }
    traffic = _Traffic(instance, routes)
    return {
        agent: Delay(to_go[0], traffic.waits_of(agent), _detours(routes[agent], to_go))
        for agent, to_go in _distances_to_go(instance, routes)
    }


def _distances_to_go(
    instance: Instance, routes: Mapping[int, Route]
) -> Iterator[tuple[int, list[int]]]:
    """Each agent, and its distance to its nearest goal at each time."""
    teams = defaultdict(list)
    for agent in routes:
        teams[instance.agents[agent].goals].append(agent)
    goal_sets = list(teams)
    for first in range(0, len(goal_sets), _TABLES):
        batch = goal_sets[first : first + _TABLES]
        for goals, table in zip(batch, nearest_of(instance.graph.reverse, batch), strict=True):
            yield from ((agent, table[routes[agent]].tolist()) for agent in teams[goals])


def _detours(route: Route, to_go: list[int]) -> list[tuple[int, int]]:
    def strays(time: int) -> bool:
        return route[time] != route[time + 1] and to_go[time] <= to_go[time + 1]

    runs = (list(times) for astray, times in groupby(range(len(route) - 1), strays) if astray)
    return [(times[0], times[-1] + 1) for times in runs]


class _Traffic:
    """Who is where in the plan, to find who is in an agent's way."""

    def __init__(self, instance: Instance, routes: Mapping[int, Route]) -> None:
        self._instance, self._routes = instance, routes
        self._passing: dict[tuple[int, int], list[int]] = defaultdict(list)
        self._parked_since: dict[int, list[int]] = defaultdict(list)
        for agent, route in routes.items():
            for time, vertex in enumerate(route):
                self._passing[vertex, time].append(agent)
            if instance.parks:
                self._parked_since[route[-1]].append(len(route))

    def waits_of(self, agent: int) -> list[Wait]:
        """In the order of time. A wait is split where its blockers change.

        It is read from the end: a step of waiting that has no blockers of its own is spent on those
        of the next. Without rules that holds from one stop to the next too.
        """
        route, waits = self._routes[agent], list[Wait]()
        moves = [time for time, (u, v) in enumerate(pairwise(route)) if u != v]
        cause: _Conflict | None = None
        for previous, departure in reversed(list(pairwise([-1, *moves]))):
            if departure == previous + 1:
                continue
            cause = self._met_by_leaving_sooner(agent, departure) or (
                None if self._instance.programs else cause
            )
            for time in range(departure - 1, previous, -1):
                cause = self._met(agent, route[time], route[departure + 1], time + 1) or cause
                wait = Wait(time, time + 1, *cause or ())
                if waits and waits[-1].start == wait.end and waits[-1].blockers == wait.blockers:
                    wait = replace(wait, end=waits.pop().end)
                waits.append(wait)
        return waits[::-1]

    def _met_by_leaving_sooner(self, agent: int, departure: int) -> _Conflict | None:
        """The first conflict if the agent were one step early, from here up to its next stop."""
        route = self._routes[agent]
        for time in range(departure, len(route) - 1):
            if route[time] == route[time + 1]:
                break
            if met := self._met(agent, route[time], route[time + 1], time):
                return met
        return None

    def _met(self, agent: int, source: int, target: int, time: int) -> _Conflict | None:
        """The conflict, if any, of a move by `agent` that would reach `target` at `time`."""
        others = [other for other in self._passing.get((target, time), ()) if other != agent]
        parked = sum(since <= time for since in self._parked_since.get(target, ()))
        if len(others) + parked >= self._instance.capacity[target]:
            # One that has come to stay is not waited for.
            others = [o for o in others if time < len(self._routes[o]) - self._instance.parks]
        else:
            behind = () if self._instance.swaps else self._passing.get((source, time), ())
            others = [o for o in behind if o != agent and self._routes[o][time - 1] == target]
        return (tuple(others), describe(self._instance.graph.label(target))) if others else None
