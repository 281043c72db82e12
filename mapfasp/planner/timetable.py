"""The paths of a plan, and for each vertex the times at which agents come and go."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mapfasp.planner.terrain import Terrain
from mapfasp.problem.plan import Route
from mapfasp.system.native import Ints, integers, kernel, run

FOR_EVER = 2**30
NOBODY = -1
UNPLACED = -1

# An event: from TIME on, the vertex holds LOAD agents, because AGENT came or went. Nobody may
# arrive from the vertex TOWARDS at that time, since that is where the agent went.
TIME, LOAD, AGENT, TOWARDS = range(4)
ENTERS = -1
LEAVES = -2

# A vertex has the events from BEGIN to before END, in order of time, with room up to LIMIT.
BEGIN, END, _LIMIT = range(3)
_ALLOTTED, _EVENTS = range(2)

_SPARE_EVENTS = 4
# The most paths that may be added between two calls of `has_room`.
MOST_PATHS = 32


class Timetable(NamedTuple):
    """`paths[agent]` is valid up to the time `costs[agent]`."""

    paths: Ints
    costs: Ints
    events: Ints
    blocks: Ints
    counters: Ints


def new_timetable(terrain: Terrain, routes: Sequence[Route], horizon: int, bans: int) -> Timetable:
    """An empty route is not placed yet. There is room to add that many bans for a while."""
    costs = np.array([len(route) - 1 for route in routes], dtype=np.int64)
    paths = np.zeros((len(routes), horizon + 1), dtype=np.int32)
    for agent, route in enumerate(routes):
        paths[agent, : len(route)] = route
    blocks = integers(len(terrain.capacity), 3)
    count, used = run(_count_events, terrain, paths, costs, blocks)
    room = count + _SPARE_EVENTS * used + 2 * _growth(count, horizon + 1, bans)
    table = Timetable(paths, costs, np.zeros((room, 4), dtype=np.int32), blocks, integers(2))
    run(_enter_all, terrain, table, int(costs.max()))
    return table


@kernel
def _count_events(terrain: Terrain, paths: Ints, costs: Ints, blocks: Ints) -> tuple[int, int]:
    """The numbers of events and of vertices with any. BEGIN gets each vertex's own number."""
    count = used = 0
    for agent in range(len(costs)):
        for time in range(costs[agent] + 1):
            vertex, ends = paths[agent, time], time == costs[agent]
            if ends or paths[agent, time + 1] != vertex:
                events = 1 if ends and terrain.parks else 2
                used += 1 if blocks[vertex, BEGIN] == 0 else 0
                blocks[vertex, BEGIN] += events
                count += events
    return count, used


@kernel
def _enter_all(terrain: Terrain, table: Timetable, makespan: int) -> None:
    """Time by time, so that each event is the last of its vertex so far."""
    paths, costs = table.paths, table.costs
    for time in range(makespan + 2):
        for agent in range(len(costs)):
            if time <= costs[agent] and (time == 0 or paths[agent, time] != paths[agent, time - 1]):
                _append(table, paths[agent, time], time, agent, ENTERS, 1)
        for agent in range(len(costs)):
            if 0 < time <= costs[agent] and paths[agent, time] != paths[agent, time - 1]:
                towards = LEAVES if terrain.swaps else paths[agent, time]
                _append(table, paths[agent, time - 1], time, agent, towards, -1)
            elif 0 < time == costs[agent] + 1 and not terrain.parks:
                _append(table, paths[agent, time - 1], time, agent, LEAVES, -1)


@kernel
def _append(table: Timetable, vertex: int, time: int, agent: int, mark: int, change: int) -> None:
    events, blocks, counters = table.events, table.blocks, table.counters
    if blocks[vertex, _LIMIT] == 0:
        room = blocks[vertex, BEGIN] + _SPARE_EVENTS
        blocks[vertex, BEGIN] = blocks[vertex, END] = counters[_ALLOTTED]
        blocks[vertex, _LIMIT] = counters[_ALLOTTED] = counters[_ALLOTTED] + room
    event = blocks[vertex, END]
    events[event, TIME], events[event, AGENT], events[event, TOWARDS] = time, agent, mark
    events[event, LOAD] = change + (events[event - 1, LOAD] if event > blocks[vertex, BEGIN] else 0)
    blocks[vertex, END] += 1
    counters[_EVENTS] += 1


def routes_of(table: Timetable) -> list[Route]:
    return [path[: cost + 1].tolist() for path, cost in zip(table.paths, table.costs, strict=True)]


@kernel
def _growth(events: int, times: int, bans: int) -> int:
    """The most room that MOST_PATHS more paths and the bans can take, since blocks double."""
    return 4 * events + (8 + 2 * _SPARE_EVENTS) * (MOST_PATHS * times + bans * MOST_PATHS)


@kernel
def has_room(table: Timetable, bans: int) -> bool:
    """If not, the timetable has to be made anew, which drops the blocks that were outgrown."""
    needed = _growth(table.counters[_EVENTS], table.paths.shape[1], bans)
    return bool(table.counters[_ALLOTTED] + needed <= len(table.events))


@kernel
def first_after(events: Ints, low: int, high: int, time: int) -> int:
    """The first of the events from `low` to before `high` that is later than this, or `high`."""
    while low < high:
        middle = (low + high) >> 1
        if events[middle, TIME] <= time:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def occupant(table: Timetable, vertex: int, time: int) -> int:
    """The agent that came last of those on the vertex at this time, or NOBODY."""
    begin = table.blocks[vertex, BEGIN]
    event = first_after(table.events, begin, table.blocks[vertex, END], time) - 1
    if event < begin or table.events[event, LOAD] == 0:
        return NOBODY
    while event >= begin:
        agent: int = table.events[event, AGENT] + 0
        if table.paths[agent, min(time, table.costs[agent])] == vertex:
            return agent
        event -= 1
    return NOBODY


@kernel
def enter_path(terrain: Terrain, table: Timetable, agent: int, sign: int) -> None:
    """Add the events of the agent's path, or with the sign -1 take them out."""
    cost, since = table.costs[agent], 0
    for time in range(cost + 1):
        vertex = table.paths[agent, time] + 0
        if time < cost and table.paths[agent, time + 1] == vertex:
            continue
        towards = LEAVES if time == cost or terrain.swaps else table.paths[agent, time + 1]
        until = FOR_EVER if time == cost and terrain.parks else time + 1
        enter_stay(table, vertex, since, until, agent, towards, 1, sign)
        since = time + 1


@kernel
def enter_stay(
    table: Timetable,
    vertex: int,
    since: int,
    until: int,
    agent: int,
    towards: int,
    places: int,
    sign: int,
) -> None:
    """Take so many places from `since` to before `until`, or with the sign -1 give them back."""
    for leaving in range(1 if until >= FOR_EVER else 2):
        time, mark = (until, towards) if leaving else (since, ENTERS)
        change = -places if leaving else places
        if sign > 0:
            _insert(table, vertex, time, agent, mark, change)
        else:
            _delete(table, vertex, time, agent, mark, change)
        table.counters[_EVENTS] += sign


@kernel
def _insert(table: Timetable, vertex: int, time: int, agent: int, mark: int, change: int) -> None:
    events, blocks = table.events, table.blocks
    begin, event = blocks[vertex, BEGIN], blocks[vertex, END]
    if event == blocks[vertex, _LIMIT]:
        count, fresh = event - begin, table.counters[_ALLOTTED]
        for offset in range(count):
            _copy(events, begin + offset, fresh + offset, 0)
        begin, event = fresh, fresh + count
        blocks[vertex, BEGIN] = begin
        blocks[vertex, _LIMIT] = table.counters[_ALLOTTED] = begin + 2 * count + _SPARE_EVENTS
    blocks[vertex, END] = event + 1
    while event > begin and events[event - 1, TIME] > time:
        _copy(events, event - 1, event, change)
        event -= 1
    events[event, TIME], events[event, AGENT], events[event, TOWARDS] = time, agent, mark
    events[event, LOAD] = change + (events[event - 1, LOAD] if event > begin else 0)


@kernel
def _delete(table: Timetable, vertex: int, time: int, agent: int, mark: int, change: int) -> None:
    events, blocks = table.events, table.blocks
    event = first_after(events, blocks[vertex, BEGIN], blocks[vertex, END], time) - 1
    while events[event, AGENT] != agent or events[event, TOWARDS] != mark:
        event -= 1
    blocks[vertex, END] -= 1
    for later in range(event, blocks[vertex, END]):
        _copy(events, later + 1, later, -change)


@kernel
def _copy(events: Ints, source: int, target: int, change: int) -> None:
    events[target, TIME] = events[source, TIME]
    events[target, LOAD] = events[source, LOAD] + change
    events[target, AGENT] = events[source, AGENT]
    events[target, TOWARDS] = events[source, TOWARDS]
