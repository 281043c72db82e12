"""For each vertex, the visits of the agents in order of time, and the kernels that read them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mapfasp.problem.instance import Instance
from mapfasp.system.native import Ints, kernel

NOBODY = NOWHERE = -1

# A visit: AGENT is there at TIME, and bars the way back from the vertex that it goes ONTO next.
# An agent that parks has one more, whose TIME is PARKED, for all times from SINCE on.
TIME, AGENT, ONTO = range(3)
SINCE = ONTO
PARKED = 2**30

# A vertex has the visits from BEGIN to before END, with room up to LIMIT.
BEGIN, END, _LIMIT, CAPACITY = range(4)
_ALLOTTED, _HELD = range(2)
_FIRST_BLOCK = 4

# A meeting is one number: the time times this, twice the other agent, and 1 for a swap.
MEETING_TIME = 2**32


class Visits(NamedTuple):
    rows: Ints
    blocks: Ints
    counters: Ints
    parks: bool
    swaps: bool


def no_visits(instance: Instance) -> Visits:
    blocks = np.zeros((instance.graph.size, 4), dtype=np.int32)
    blocks[:, CAPACITY] = np.minimum(instance.capacity, len(instance.agents) + 1)
    rows, counters = np.zeros((0, 3), dtype=np.int32), np.zeros(2, dtype=np.int64)
    return Visits(rows, blocks, counters, instance.parks, bool(instance.swaps))


def with_room(visits: Visits, length: int) -> Visits:
    """The same visits, with room for a path of this length even if it outgrows every block."""
    allotted, held = visits.counters.tolist()
    needed = allotted + 4 * held + (4 + _FIRST_BLOCK) * (length + 1)
    if needed <= len(visits.rows):
        return visits
    rows = np.empty((4 * needed, 3), dtype=np.int32)
    rows[:allotted] = visits.rows[:allotted]
    return visits._replace(rows=rows)


@kernel
def first_from(rows: Ints, low: int, high: int, time: int) -> int:
    """The first of the visits from `low` to before `high` that is not earlier, or `high`."""
    while low < high:
        middle = (low + high) >> 1
        if rows[middle, TIME] < time:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def is_blocked(visits: Visits, agent: int, source: int, vertex: int, time: int) -> bool:
    """Whether the agent would be in a conflict with the others by this step."""
    rows, blocks = visits.rows, visits.blocks
    begin, end = blocks[vertex, BEGIN], blocks[vertex, END]
    if begin == end:
        return False
    room = blocks[vertex, CAPACITY]
    for row in range(first_from(rows, begin, end, time - 1), end):
        then = rows[row, TIME]
        if then > time:
            break
        if rows[row, AGENT] != agent:
            if then == time:
                room -= 1
            elif rows[row, ONTO] == source:
                return True
    if rows[end - 1, TIME] == PARKED:
        room -= parked_on(visits, agent, vertex, time)
    return bool(room <= 0)


@kernel
def parked_on(visits: Visits, agent: int, vertex: int, time: int) -> int:
    """How many others have come to stay before this time."""
    rows, count = visits.rows, 0
    for row in range(visits.blocks[vertex, END] - 1, visits.blocks[vertex, BEGIN] - 1, -1):
        if rows[row, TIME] != PARKED:
            break
        if rows[row, SINCE] <= time and rows[row, AGENT] != agent:
            count += 1
    return count


@kernel
def free_until(visits: Visits, agent: int, vertex: int, time: int, latest: int) -> int:
    """How long an agent that is there at this time can wait without a conflict, up to `latest`."""
    if time >= latest or is_blocked(visits, agent, vertex, vertex, time + 1):
        return time
    rows, end = visits.rows, visits.blocks[vertex, END]
    for row in range(first_from(rows, visits.blocks[vertex, BEGIN], end, time + 2), end):
        then: int = rows[row, TIME]
        if then > latest:
            break
        if rows[row, AGENT] != agent and is_blocked(visits, agent, vertex, vertex, then):
            return then - 1
    return latest


@kernel
def reroute(visits: Visits, agent: int, old: Ints, new: Ints) -> None:
    """Change the visits in which two paths differ. Either can be empty. Needs `with_room`."""
    for time in range(max(len(old), len(new))):
        if time + 1 < min(len(old), len(new)):
            is_same = old[time] == new[time] and old[time + 1] == new[time + 1]
            if is_same:
                continue
        if time < len(old):
            _delete(visits, agent, old[time], time)
        if time < len(new):
            moves = time + 1 < len(new) and new[time + 1] != new[time]
            onto = new[time + 1] if moves and not visits.swaps else NOWHERE
            _insert(visits, agent, new[time], time, onto)
    if visits.parks and len(old) > 0:
        _delete(visits, agent, old[len(old) - 1], PARKED)
    if visits.parks and len(new) > 0:
        _insert(visits, agent, new[len(new) - 1], PARKED, len(new))


@kernel
def _insert(visits: Visits, agent: int, vertex: int, time: int, onto: int) -> None:
    rows, blocks, counters = visits.rows, visits.blocks, visits.counters
    begin, end = blocks[vertex, BEGIN], blocks[vertex, END]
    if end == blocks[vertex, _LIMIT]:
        fresh, count = counters[_ALLOTTED], end - begin
        for index in range(count):
            _copy(rows, begin + index, fresh + index)
        begin, end = fresh, fresh + count
        blocks[vertex, BEGIN] = begin
        blocks[vertex, _LIMIT] = counters[_ALLOTTED] = begin + max(2 * count, _FIRST_BLOCK)
    blocks[vertex, END] = end + 1
    counters[_HELD] += 1
    while end > begin and rows[end - 1, TIME] > time:
        _copy(rows, end - 1, end)
        end -= 1
    rows[end, TIME], rows[end, AGENT], rows[end, ONTO] = time, agent, onto


@kernel
def _delete(visits: Visits, agent: int, vertex: int, time: int) -> None:
    rows, end = visits.rows, visits.blocks[vertex, END]
    own = first_from(rows, visits.blocks[vertex, BEGIN], end, time)
    while rows[own, AGENT] != agent:
        own += 1
    for row in range(own + 1, end):
        _copy(rows, row, row - 1)
    visits.blocks[vertex, END] = end - 1
    visits.counters[_HELD] -= 1


@kernel
def _copy(rows: Ints, source: int, target: int) -> None:
    rows[target, TIME] = rows[source, TIME]
    rows[target, AGENT] = rows[source, AGENT]
    rows[target, ONTO] = rows[source, ONTO]


@kernel
def list_meetings(visits: Visits, agent: int, path: Ints, meetings: Ints) -> int:
    """Write whom the agent meets in its conflicts, in order of time, and count the meetings.

    What `meetings` has no room for is only counted.
    """
    rows, blocks, count = visits.rows, visits.blocks, 0
    for time in range(len(path)):
        vertex = path[time]
        source = path[time - 1] if time > 0 else vertex
        is_alone = blocks[vertex, END] - blocks[vertex, BEGIN] == 1
        if not is_alone and is_blocked(visits, agent, source, vertex, time):
            count = _list_step(visits, agent, source, vertex, time, meetings, count)
    if visits.parks and len(path) > 0:
        goal, done = path[len(path) - 1], len(path) - 1
        for row in range(blocks[goal, BEGIN], blocks[goal, END]):
            if done < rows[row, TIME] < PARKED:
                done = rows[row, TIME]
                count = _list_step(visits, agent, goal, goal, done, meetings, count)
    return count


@kernel
def _list_step(
    visits: Visits, agent: int, source: int, vertex: int, time: int, meetings: Ints, count: int
) -> int:
    rows, blocks = visits.rows, visits.blocks
    is_full = is_blocked(visits, agent, vertex, vertex, time)
    for row in range(blocks[vertex, BEGIN], blocks[vertex, END]):
        then = rows[row, TIME]
        swaps = then == time - 1 and rows[row, ONTO] == source
        crowds = is_full and (then == time or (then == PARKED and rows[row, SINCE] <= time))
        if (swaps or crowds) and rows[row, AGENT] != agent:
            if count < len(meetings):
                meetings[count] = time * MEETING_TIME + 2 * rows[row, AGENT] + (1 if swaps else 0)
            count += 1
    return count
