"""The reservation table: the path of each agent, and who comes to or leaves each vertex when.

Bypasses and the planner both search around it. It may hold paths that are in conflict.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from cython import bint, ccall, cclass, cfunc, compiled, declare, final, inline, long

from mapfasp.problem.graph import IntArray
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route

if not compiled:
    from mapfasp.system.c_arrays import Int32s, Int64s

NOBODY = NOWHERE = -1
FOR_EVER = 2**30
ANY_SOURCE = -2

_NOBODY = declare(long, NOBODY)
_NOWHERE = declare(long, NOWHERE)
_FOR_EVER = declare(long, FOR_EVER)
# The marks of events. A ban on all sources ends as a stay does after which the way back is free.
_ENTERS = declare(long, -1)
_LEAVES = declare(long, ANY_SOURCE)
_PARKS = declare(long, -3)

_SPARE_EVENTS = declare(long, 4)
_FOUR_INTS = np.dtype("i4, i4, i4, i4")


@final
@cclass
class ReservationTable:
    """`costs[agent]` is the time of the agent's arrival, or -1 while it has no path.

    A question about an agent leaves that agent's own path out of account. Ask about NOBODY to
    count all paths. The events of a vertex are in order of time, and of those at one time only
    the last has the load of that time.
    """

    def __init__(self, instance: Instance, routes: Sequence[Route] = ()) -> None:
        """`routes` has one route for each agent, of which any may be empty, or else none at all."""
        agents = len(instance.agents)
        if len(routes) not in (0, agents):
            raise ValueError("there must be one route for each agent")
        blocks = np.zeros((instance.graph.size, 4), dtype=np.int32)
        blocks[:, 3] = np.minimum(instance.capacity, agents + 1)
        self.blocks: Any = blocks.ravel().view(_FOUR_INTS)
        self.events: Any = np.empty(256, dtype=_FOUR_INTS)
        self.parks, self.swaps = instance.parks, bool(instance.swaps)
        self.costs: IntArray = np.full(agents, -1, dtype=np.int64)
        self.arrivals: Int64s = self.costs
        # An agent's path is in `places` from `begins[agent]` on, with `rooms[agent]` for it.
        self.places: Int32s = np.empty(256 + sum(map(len, routes)), dtype=np.int32)
        self.begins: Int64s = np.zeros(agents, dtype=np.int64)
        self.rooms: Int64s = np.zeros(agents, dtype=np.int64)
        self.events_allotted = self.places_allotted = 0
        for agent, route in enumerate(routes):
            _store(self, agent, _checked(self, route))
        if routes:
            _enter_all(self)

    def replace(self, agent: long, route: Route) -> IntArray:
        """Give the agent this path, or none if it is empty. Returns the path as an array."""
        _check_agent(self, agent)
        path = _checked(self, route)
        self.put(agent, path)
        return path

    def route(self, agent: long) -> Route:
        _check_agent(self, agent)
        begin = self.begins[agent]
        return [self.places[begin + time] for time in range(self.arrivals[agent] + 1)]

    def last_vertices(self) -> list[int]:
        """Where each agent's path ends."""
        return [self.vertex_at(x, self.arrivals[x]) for x in range(len(self.arrivals))]

    def vertices_at(self, agents: IntArray, times: IntArray) -> IntArray:
        """Where these agents are at these times, or NOWHERE: a row for each agent."""
        rows: Int64s = np.ascontiguousarray(agents, np.int64)
        columns: Int64s = np.maximum(times, 0, dtype=np.int64)
        found = np.empty((len(rows), len(columns)), dtype=np.int32)
        vertices: Int32s = found.ravel()
        for row in range(len(rows)):
            _check_agent(self, rows[row])
            for column in range(len(columns)):
                vertices[row * len(columns) + column] = self.vertex_at(rows[row], columns[column])
        return found

    def meetings(self, agent: long) -> list[tuple[int, int, bool]]:
        """The agent's conflicts in order of time, as (time, other agent, whether they swap).

        After its arrival, a crowd on its goal counts only while it holds an agent that has not
        arrived.
        """
        _check_agent(self, agent)
        found: list[tuple[int, int, bool]] = []
        done, begin = self.arrivals[agent], self.begins[agent]
        for time in range(done + 1):
            source, vertex = self.places[begin + max(time - 1, 0)], self.places[begin + time]
            if self.is_blocked(agent, source, vertex, time):
                _list_meetings(self, agent, source, vertex, time, found)
        if not self.parks or done < 0:
            return found
        goal = self.places[begin + done]
        for event in range(self.blocks[goal].begin, self.blocks[goal].end):
            other, time = self.events[event].agent, max(self.events[event].time, done + 1)
            while time <= self.arrivals[other] and self.vertex_at(other, time) == goal:
                _list_meetings(self, agent, goal, goal, time, found)
                done, time = time, time + 1
        return found

    @cfunc
    def put(self, agent: long, path: Int32s) -> None:
        """`replace` for kernels. It changes events only where the old and the new path differ."""
        old, new, begin = self.arrivals[agent], len(path) - 1, self.begins[agent]
        first = 0
        while first <= min(old, new) and self.places[begin + first] == path[first]:
            first += 1
        if first > old == new:
            return
        first = max(first - 1, 0)
        while first > 0 and path[first - 1] == path[first]:
            first -= 1
        if old == new:
            while self.places[begin + new] == path[new]:
                new -= 1
            new = min(new + 1, old)
            while new < old and path[new + 1] == path[new]:
                new += 1
            old = new
        _enter_path(self, agent, first, old, -1)
        _store(self, agent, path)
        _enter_path(self, agent, first, new, 1)

    @ccall
    def remove(self, agent: long) -> None:
        _check_agent(self, agent)
        _enter_path(self, agent, 0, self.arrivals[agent], -1)
        self.arrivals[agent] = -1

    @cfunc
    def reserve(self, vertex: long, since: long, until: long, source: long, sign: long) -> None:
        """Keep everybody off a vertex from `since` to before `until`, or with the sign -1 undo it.

        With a `source` other than ANY_SOURCE, this only bars the move from there at `until`.
        """
        places = self.blocks[vertex].capacity if source == _LEAVES else 0
        _change(self, vertex, since, _NOBODY, _ENTERS, places, sign)
        if until < _FOR_EVER:
            _change(self, vertex, until, _NOBODY, source, -places, sign)

    @cfunc
    def vertex_at(self, agent: long, time: long) -> long:
        """Where an agent is, or NOWHERE."""
        arrival = -1 if agent == _NOBODY else self.arrivals[agent]
        if arrival < 0 or (time > arrival and not self.parks):
            return _NOWHERE
        return self.places[self.begins[agent] + min(time, arrival)]

    @cfunc
    def first_after(self, vertex: long, time: long) -> long:
        """The vertex's first event that is later than this time, or else the end of its block."""
        low: long = self.blocks[vertex].begin
        high: long = self.blocks[vertex].end
        while low < high:
            middle = (low + high) >> 1
            if self.events[middle].time <= time:
                low = middle + 1
            else:
                high = middle
        return low

    @ccall
    def is_blocked(self, agent: long, source: long, vertex: long, time: long) -> bint:
        """Whether the agent's step from `source`, which ends on `vertex` at `time`, conflicts."""
        if not (0 <= vertex < len(self.blocks) and -1 <= agent < len(self.arrivals)):
            raise IndexError(f"there is no vertex {vertex} or no agent {agent}")
        later = self.first_after(vertex, time)
        return later > self.blocks[vertex].begin and (
            _is_full(self, agent, vertex, later - 1, time)
            or self.is_oncoming(agent, source, vertex, time, later)
        )

    @cfunc
    def is_oncoming(self, agent: long, source: long, vertex: long, time: long, later: long) -> bint:
        """Whether that step would be a swap. `later` is `first_after(vertex, time)`."""
        while later > self.blocks[vertex].begin and self.events[later - 1].time == time:
            later -= 1
            is_own: bint = agent != _NOBODY and self.events[later].agent == agent
            if self.events[later].towards == source and not is_own:
                return True
        return False

    @cfunc
    def free_until(self, agent: long, vertex: long, time: long, latest: long) -> long:
        """The last time, up to `latest`, until which an agent on the vertex at `time` can wait."""
        event, end = self.first_after(vertex, time + 1), self.blocks[vertex].end
        if event > self.blocks[vertex].begin and _is_full(self, agent, vertex, event - 1, time + 1):
            return time
        while event < end and self.events[event].time <= latest:
            then: long = self.events[event].time
            is_last: bint = event + 1 == end or self.events[event + 1].time > then
            if is_last and _is_full(self, agent, vertex, event, then):
                return then - 1
            event += 1
        return latest

    @cfunc
    def free_for_good(self, vertex: long) -> long:
        """The earliest time at which one more agent can end on the vertex, or FOR_EVER."""
        if not self.parks:
            return 0
        block, time = self.blocks[vertex], _FOR_EVER
        for event in range(block.end - 1, block.begin - 1, -1):
            if self.events[event].time < time and self.events[event].load >= block.capacity:
                return time
            time = self.events[event].time
        return 0

    @cfunc
    def is_full_for_good(self, agent: long, vertex: long, time: long) -> bint:
        """Whether others that have parked before this time leave no room on the vertex."""
        block = self.blocks[vertex]
        room: long = block.capacity
        if block.begin == block.end or self.events[block.end - 1].load < room:
            return False
        for event in range(block.begin, block.end):
            other = self.events[event].agent
            if self.events[event].towards == _PARKS and other != agent:
                room -= self.arrivals[other] < time
        return room <= 0

    @cfunc
    def occupant(self, vertex: long, time: long) -> long:
        """The agent that came last of those on the vertex at this time, or NOBODY."""
        begin, event = self.blocks[vertex].begin, self.first_after(vertex, time) - 1
        if event < begin or self.events[event].load == 0:
            return _NOBODY
        while event >= begin:
            agent: long = self.events[event].agent
            if self.vertex_at(agent, time) == vertex:
                return agent
            event -= 1
        return _NOBODY


@cfunc
@inline
def _is_full(table: ReservationTable, agent: long, vertex: long, event: long, time: long) -> bint:
    """Whether the others fill the vertex at this time. `event` is the vertex's last by then."""
    excess: long = table.events[event].load - table.blocks[vertex].capacity
    return excess > 0 or (excess == 0 and table.vertex_at(agent, time) != vertex)


@cfunc
def _list_meetings(
    table: ReservationTable,
    agent: long,
    source: long,
    vertex: long,
    time: long,
    found: list[tuple[int, int, bool]],
) -> None:
    """Append to `found` the conflicts of one step of the agent's path, as `meetings` gives them."""
    event = last = table.first_after(vertex, time) - 1
    begin, load = table.blocks[vertex].begin, table.events[last].load
    while event >= begin and table.events[event].time == time:
        if table.events[event].towards == source:
            found.append((time, table.events[event].agent, True))
        event -= 1
    if load > table.blocks[vertex].capacity:
        crowd = {agent}
        while len(crowd) < load:
            other = table.events[last].agent
            if table.vertex_at(other, time) == vertex and other not in crowd:
                crowd.add(other)
                found.append((time, other, False))
            last -= 1


@cfunc
def _check_agent(table: ReservationTable, agent: long) -> None:
    if not 0 <= agent < len(table.arrivals):
        raise IndexError(f"there is no agent {agent}")


@cfunc
def _checked(table: ReservationTable, route: Route) -> IntArray:
    """A route as an array. Kernels check no index, so a vertex is checked as it comes in."""
    array = np.empty(len(route), dtype=np.int32)
    path: Int32s = array
    for time in range(len(path)):
        vertex: long = route[time]
        if not 0 <= vertex < len(table.blocks):
            raise IndexError(f"there is no vertex {vertex}")
        path[time] = vertex
    return array


@cfunc
def _store(table: ReservationTable, agent: long, path: Int32s) -> None:
    """Copy the agent's path into `places`. The events are left as they are."""
    if len(path) > table.rooms[agent]:
        table.begins[agent] = table.places_allotted
        table.rooms[agent] = max(len(path), 2 * table.rooms[agent])
        table.places_allotted += table.rooms[agent]
        if table.places_allotted > len(table.places):
            table.places = _enlarged(np.asarray(table.places), table.places_allotted)
    begin = table.begins[agent]
    for time in range(len(path)):
        table.places[begin + time] = path[time]
    table.arrivals[agent] = len(path) - 1


@cfunc
def _enlarged(array: IntArray, needed: long) -> Any:
    larger = np.empty(2 * needed, dtype=array.dtype)
    # NumPy would copy records field by field.
    larger[: len(array)].view(np.uint8)[:] = array.view(np.uint8)
    return larger


@cfunc
def _enter_path(table: ReservationTable, agent: long, since: long, last: long, sign: long) -> None:
    """Add the events of the agent's path from time `since` to `last`. The sign -1 drops them."""
    begin, arrival = table.begins[agent], table.arrivals[agent]
    for time in range(since, last + 1):
        vertex = table.places[begin + time]
        onward = table.places[begin + time + 1] if time < arrival else _LEAVES
        if onward == vertex:
            continue
        if time == arrival and table.parks:
            _change(table, vertex, since, agent, _PARKS, 1, sign)
        else:
            _change(table, vertex, since, agent, _ENTERS, 1, sign)
            _change(table, vertex, time + 1, agent, _LEAVES if table.swaps else onward, -1, sign)
        since = time + 1


@cfunc
def _enter_all(table: ReservationTable) -> None:
    """Add the events of all paths time by time, so that each is the last of its vertex so far."""
    agents = len(table.arrivals)
    # The time from which each agent stays on its last vertex.
    settles: Int64s = np.zeros(agents, dtype=np.int64)
    for agent in range(agents):
        for time in range(table.arrivals[agent] + 1):
            if time == 0 or table.vertex_at(agent, time) != table.vertex_at(agent, time - 1):
                table.blocks[table.vertex_at(agent, time)].limit += 2
                settles[agent] = time
    for vertex in range(len(table.blocks)):
        if table.blocks[vertex].limit:
            _allot(table, vertex, table.blocks[vertex].limit + _SPARE_EVENTS)
    horizon: long = table.costs.max() + 2
    for time in range(horizon):
        for agent in range(agents):
            vertex = table.vertex_at(agent, time)
            if vertex != _NOWHERE and (time == 0 or vertex != table.vertex_at(agent, time - 1)):
                parks: bint = table.parks and time == settles[agent]
                _insert(table, vertex, time, agent, _PARKS if parks else _ENTERS, 1)
        for agent in range(agents if time else 0):
            left, vertex = table.vertex_at(agent, time - 1), table.vertex_at(agent, time)
            if left != vertex:
                is_free: bint = table.swaps or vertex == _NOWHERE
                _insert(table, left, time, agent, _LEAVES if is_free else vertex, -1)


@cfunc
def _allot(table: ReservationTable, vertex: long, room: long) -> None:
    """Move the events of a vertex to a new block of this size."""
    old, fresh = table.blocks[vertex], table.events_allotted
    table.events_allotted += room
    if table.events_allotted >= 2**31:
        raise MemoryError("the reservation table is full")
    if table.events_allotted > len(table.events):
        table.events = _enlarged(table.events.base, table.events_allotted)
    for offset in range(old.end - old.begin):
        table.events[fresh + offset] = table.events[old.begin + offset]
    table.blocks[vertex].begin, table.blocks[vertex].end = fresh, fresh + old.end - old.begin
    table.blocks[vertex].limit = fresh + room


@cfunc
@inline
def _change(
    table: ReservationTable,
    vertex: long,
    time: long,
    agent: long,
    mark: long,
    change: long,
    sign: long,
) -> None:
    """Add an event that changes the load by so much, or with the sign -1 drop it."""
    if sign > 0:
        _insert(table, vertex, time, agent, mark, change)
        return
    event = table.first_after(vertex, time) - 1
    while table.events[event].agent != agent or table.events[event].towards != mark:
        event -= 1
    table.blocks[vertex].end -= 1
    for later in range(event, table.blocks[vertex].end):
        table.events[later] = table.events[later + 1]
        table.events[later].load -= change


@cfunc
def _insert(
    table: ReservationTable, vertex: long, time: long, agent: long, mark: long, change: long
) -> None:
    block = table.blocks[vertex]
    if block.end == block.limit:
        _allot(table, vertex, 2 * (block.end - block.begin) + _SPARE_EVENTS)
        block = table.blocks[vertex]
    table.blocks[vertex].end += 1
    event: long = block.end
    while event > block.begin and table.events[event - 1].time > time:
        table.events[event] = table.events[event - 1]
        table.events[event].load += change
        event -= 1
    table.events[event].time, table.events[event].agent = time, agent
    table.events[event].towards = mark
    table.events[event].load = change + (table.events[event - 1].load if event > block.begin else 0)
