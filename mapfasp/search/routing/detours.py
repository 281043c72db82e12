"""The kernel that finds a detour, by safe interval path planning (SIPP).

A detour leaves the old path anywhere before a conflict, meets nobody, and rejoins it after the
conflict or ends by the deadline.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mapfasp.search.routing.shortest_paths import Walker
from mapfasp.search.visits import CAPACITY, Visits, free_until, is_blocked, parked_on
from mapfasp.system.native import Ints, kernel

# A stay: the agent enters STATE at ARRIVAL from the stay PARENT, and can wait there UNTIL some
# time. EARLIER is the stay made before it in that state, and QUEUED the next in its bucket.
_STATE, _ARRIVAL, _PARENT, _UNTIL, _EARLIER, _QUEUED = range(6)
_NONE = 0
_SUPERSEDED = -1

# For each state, its newest stay, and the last time at which the old path is in it.
_NEWEST, _LAST_VISIT = range(2)

# A barrier is a step that another agent is in the way of. It has the first three fields of a stay.
BARRED_STATE = _STATE

_STAYS, BARRIERS, CROSSES, _LOWEST = range(4)

# The weight of the distance that is left. Time before the deadline is free, so a detour takes
# several steps of delay before it backs up one more step.
_GREED = 6


class Errand(NamedTuple):
    """Get round what the path `old` meets at the time `blocked`, with at most `effort` stays.

    It leaves `old` no earlier than at `earliest`. If there is no other way and `partner` is not
    empty, one step may cross other agents, but not the one that walks those vertices.
    """

    old: Ints
    earliest: int
    blocked: int
    deadline: int
    effort: int
    partner: Ints


class Workspace(NamedTuple):
    """A search leaves `marks` and `buckets` as it found them, and its result in `path`."""

    stays: Ints
    barriers: Ints
    marks: Ints
    buckets: Ints
    counters: Ints
    path: Ints


def new_workspace(states: int, deadline: int, effort: int) -> Workspace:
    return Workspace(
        stays=np.empty((effort + 2, 6), dtype=np.int32),
        barriers=np.empty((effort + 2, 3), dtype=np.int32),
        marks=np.zeros((states, 2), dtype=np.int32),
        buckets=np.zeros(_GREED * deadline + 2, dtype=np.int32),
        counters=np.zeros(4, dtype=np.int64),
        path=np.empty(deadline + 1, dtype=np.int32),
    )


@kernel
def find_detour(visits: Visits, walker: Walker, work: Workspace, errand: Errand) -> int:
    """Write the whole new path, and return its length, or 0.

    Unless the effort runs out, it fails only if there is none while the barriers stand.
    """
    old, marks, counters = errand.old, work.marks, work.counters
    counters[_STAYS], counters[BARRIERS], counters[_LOWEST] = 1, 0, _GREED * errand.deadline + 1
    # Without slack, nobody can come early and wait for the old path.
    later = range(errand.blocked, len(old) if walker.to_goal[old[0]] < errand.deadline else 0)
    for time in later:
        marks[old[time], _LAST_VISIT] = time
    length = _search(visits, walker, work, errand)
    for time in later:
        marks[old[time], _LAST_VISIT] = 0
    for stay in range(1, counters[_STAYS]):
        state = work.stays[stay, _STATE]
        marks[state, _NEWEST] = _NONE
        work.buckets[work.stays[stay, _ARRIVAL] + _GREED * walker.to_goal[state]] = _NONE
    return length


@kernel
def _search(visits: Visits, walker: Walker, work: Workspace, errand: Errand) -> int:
    """Weighted A*, which enters a stay again if it finds an earlier way there."""
    old, stays, buckets, counters = errand.old, work.stays, work.buckets, work.counters
    leaves, beyond = min(errand.blocked, len(old)) - 1, _GREED * errand.deadline + 1
    counters[CROSSES] = 0
    while not _is_spent(work, errand):
        backs_up = (
            leaves + _GREED * walker.to_goal[old[leaves]] if leaves >= errand.earliest else beyond
        )
        lowest = counters[_LOWEST]
        while lowest < backs_up and buckets[lowest] == _NONE:
            lowest += 1
        counters[_LOWEST] = lowest
        if lowest >= backs_up:
            if leaves >= errand.earliest:
                _add_stay(visits, walker, work, errand, old[leaves], leaves, _NONE)
                leaves -= 1
            elif len(errand.partner) > 0 and not counters[CROSSES]:
                counters[CROSSES] = 1
                _cross(visits, walker, work, errand)
            else:
                break
            continue
        stay = buckets[lowest]
        buckets[lowest] = stays[stay, _QUEUED]
        state, arrival, until = stays[stay, _STATE], stays[stay, _ARRIVAL], stays[stay, _UNTIL]
        if until == _SUPERSEDED:
            continue
        if walker.to_goal[state] == 0 and (until == errand.deadline or not visits.parks):
            return _write_path(work, old, stay, arrival, arrival + 1)
        rejoins = work.marks[state, _LAST_VISIT]
        if errand.blocked <= arrival < len(old) and old[arrival] == state:
            rejoins = arrival
        if rejoins > 0 and arrival <= rejoins <= until:
            return _write_path(work, old, stay, rejoins, len(old))
        _expand(visits, walker, work, errand, stay)
    return 0


@kernel
def _expand(visits: Visits, walker: Walker, work: Workspace, errand: Errand, stay: int) -> None:
    stays = work.stays
    state, arrival, until = stays[stay, _STATE], stays[stay, _ARRIVAL], stays[stay, _UNTIL]
    source = walker.vertex[state]
    for step in walker.targets[walker.offsets[state] : walker.offsets[state + 1]]:
        time, latest = arrival + 1, min(until + 1, errand.deadline - walker.to_goal[step])
        while time <= latest and not _is_spent(work, errand):
            covered, vertex = _covered_until(work, step, time), walker.vertex[step]
            if covered >= time:
                time = covered + 1
            elif is_blocked(visits, walker.agent, source, vertex, time):
                _add_barrier(work, step, time, stay)
                if parked_on(visits, walker.agent, vertex, time) >= visits.blocks[vertex, CAPACITY]:
                    break
                time += 1
            else:
                time = _add_stay(visits, walker, work, errand, step, time, stay) + 1


@kernel
def _cross(visits: Visits, walker: Walker, work: Workspace, errand: Errand) -> None:
    """Go on through the barriers that have been met so far."""
    barriers, partner = work.barriers, errand.partner
    for barrier in range(work.counters[BARRIERS]):
        state, time = barriers[barrier, _STATE], barriers[barrier, _ARRIVAL]
        parent = barriers[barrier, _PARENT]
        source, vertex = walker.vertex[work.stays[parent, _STATE]], walker.vertex[state]
        here, before = partner[min(time, len(partner) - 1)], partner[min(time, len(partner)) - 1]
        meets = here == vertex or (here == source and before == vertex)
        if not (meets or _is_spent(work, errand) or _covered_until(work, state, time) >= time):
            _add_stay(visits, walker, work, errand, state, time, parent)


@kernel
def _is_spent(work: Workspace, errand: Errand) -> bool:
    counters = work.counters
    return bool(counters[_STAYS] + counters[BARRIERS] >= errand.effort)


@kernel
def _covered_until(work: Workspace, state: int, time: int) -> int:
    """The end of a stay that holds the agent in this state at this time, or -1."""
    stays, stay = work.stays, work.marks[state, _NEWEST]
    while stay != _NONE:
        if stays[stay, _ARRIVAL] <= time <= stays[stay, _UNTIL]:
            return int(stays[stay, _UNTIL])
        stay = stays[stay, _EARLIER]
    return -1


@kernel
def _add_stay(
    visits: Visits,
    walker: Walker,
    work: Workspace,
    errand: Errand,
    state: int,
    time: int,
    parent: int,
) -> int:
    """Returns its end."""
    stays, counters, left = work.stays, work.counters, walker.to_goal[state]
    stay, until, latest = counters[_STAYS], time, errand.deadline - left
    counters[_STAYS] += 1
    if time < latest and _can_wait(walker, state):
        until = free_until(visits, walker.agent, walker.vertex[state], time, latest)
        if until < latest:
            _add_barrier(work, state, until + 1, stay)
    other = stays[stay, _EARLIER] = work.marks[state, _NEWEST]
    while other != _NONE:
        if time < stays[other, _ARRIVAL] <= until:
            stays[other, _UNTIL] = _SUPERSEDED
        other = stays[other, _EARLIER]
    work.marks[state, _NEWEST] = stay
    stays[stay, _STATE], stays[stay, _ARRIVAL] = state, time
    stays[stay, _PARENT], stays[stay, _UNTIL] = parent, until
    bucket = time + _GREED * left
    stays[stay, _QUEUED], work.buckets[bucket] = work.buckets[bucket], stay
    counters[_LOWEST] = min(counters[_LOWEST], bucket)
    return until


@kernel
def _can_wait(walker: Walker, state: int) -> bool:
    if walker.plain:
        return True
    for edge in range(walker.offsets[state], walker.offsets[state + 1]):
        if walker.targets[edge] == state:
            return True
    return False


@kernel
def _add_barrier(work: Workspace, state: int, time: int, parent: int) -> None:
    barriers, barrier = work.barriers, work.counters[BARRIERS]
    barriers[barrier, _STATE], barriers[barrier, _ARRIVAL] = state, time
    barriers[barrier, _PARENT] = parent
    work.counters[BARRIERS] += 1


@kernel
def _write_path(work: Workspace, old: Ints, stay: int, until: int, length: int) -> int:
    """Through the stays that lead to this one, which lasts `until`, and otherwise as of old."""
    stays, path = work.stays, work.path
    for time in range(until + 1, length):
        path[time] = old[time]
    while stay != _NONE:
        for time in range(stays[stay, _ARRIVAL], until + 1):
            path[time] = stays[stay, _STATE]
        until, stay = stays[stay, _ARRIVAL] - 1, stays[stay, _PARENT]
    for time in range(until + 1):
        path[time] = old[time]
    return length
