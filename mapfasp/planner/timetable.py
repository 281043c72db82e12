"""The paths of a plan, and for each vertex the times at which agents come and go."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mapfasp.planner.terrain import Terrain
from mapfasp.problem.plan import Route
from mapfasp.system.native import Ints, integers, kernel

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
    vertices, rows = _events_of(terrain, paths, costs)
    used, firsts, counts = np.unique(vertices, return_index=True, return_counts=True)
    loads = np.cumsum(rows[:, LOAD])
    rows[:, LOAD] = loads - np.repeat((loads - rows[:, LOAD])[firsts], counts)
    begins = firsts + _SPARE_EVENTS * np.arange(len(used))
    blocks = integers(len(terrain.capacity), 3)
    blocks[used] = np.stack([begins, begins + counts, begins + counts + _SPARE_EVENTS], axis=1)
    allotted = len(rows) + _SPARE_EVENTS * len(used)
    events = np.zeros((allotted + 2 * _growth(len(rows), horizon + 1, bans), 4), dtype=np.int32)
    events[np.arange(len(rows)) + np.repeat(begins - firsts, counts)] = rows
    return Timetable(paths, costs, events, blocks, np.array([allotted, len(rows)], dtype=np.int64))


def _events_of(terrain: Terrain, paths: Ints, costs: Ints) -> tuple[Ints, Ints]:
    """Vertices and their events, in order. LOAD holds the change in the load."""
    agents, times = np.nonzero(np.arange(paths.shape[1]) <= costs[:, None])
    places = paths[agents, times]
    enters = (times == 0) | (places != paths[agents, times - 1])
    agents, times, places = agents[enters], times[enters], places[enters]
    ends = times == costs[agents]
    departures = np.where(ends, times + 1, np.roll(times, -1))
    towards = np.where(ends | terrain.swaps, LEAVES, np.roll(places, -1))
    ones, leaves = np.ones_like(times), ~(ends & terrain.parks)
    comings = np.stack([times, ones, agents, ENTERS * ones], axis=1)
    goings = np.stack([departures, -ones, agents, towards], axis=1)[leaves]
    rows, vertices = np.concatenate([comings, goings]), np.concatenate([places, places[leaves]])
    order = np.argsort(vertices.astype(np.int64) * FOR_EVER + rows[:, TIME], kind="stable")
    return vertices[order], rows[order]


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
