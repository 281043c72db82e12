"""The kernels that find one agent a path among the others: its first one, and detours.

A detour is found by safe interval path planning (SIPP). It leaves the old path anywhere before a
conflict, meets nobody, and rejoins it after the conflict or ends by the deadline.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from mapfasp.search.visits import CAPACITY, Visits, free_until, is_blocked, parked_on
from mapfasp.system.native import Ints, kernel

# Whether a step from a vertex to a vertex, ending at a time, runs into something.
Blocks: TypeAlias = Callable[[int, int, int], bool]

# A stay: the agent enters STATE at ARRIVAL from the stay PARENT, and can wait there UNTIL some
# time. EARLIER is the stay made before it in that state, and QUEUED the next in its bucket.
_STATE, _ARRIVAL, _PARENT, _UNTIL, _EARLIER, _QUEUED = range(6)
_NONE = 0
_SUPERSEDED = -1

# For each state, its newest stay, and the last time at which the old path is in it.
_NEWEST, _LAST_VISIT = range(2)

# A barrier is a step that another agent is in the way of. It has the first three fields of a stay.
BARRED_STATE = _STATE

_STAYS, BARRIERS, CROSSINGS, _LOWEST = range(4)


class Walker(NamedTuple):
    """An agent and its state graph. In the `plain` one, a wait needs no edge."""

    agent: int
    offsets: Ints
    targets: Ints
    vertex: Ints
    to_goal: Ints
    plain: bool


class Errand(NamedTuple):
    """Get round what the path `old` meets at the time `blocked`, with at most `effort` stays.

    If there is no other way, that many `crossings` may run into agents, but not into the one that
    walks the vertices of `partner`.
    """

    old: Ints
    blocked: int
    deadline: int
    effort: int
    crossings: int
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
        stays=np.empty((effort + deadline + 2, 6), dtype=np.int32),
        barriers=np.empty((effort + deadline + 2, 3), dtype=np.int32),
        marks=np.zeros((states, 2), dtype=np.int32),
        buckets=np.zeros(2 * deadline + 2, dtype=np.int32),
        counters=np.zeros(4, dtype=np.int64),
        path=np.empty(deadline + 1, dtype=np.int32),
    )


@kernel
def walk_down(
    visits: Visits, walker: Walker, work: Workspace, rules: Blocks | None, start: int, phase: int
) -> int:
    """Write a shortest path that avoids the others where one step can, and return its length."""
    offsets, targets, to_goal, path = walker.offsets, walker.targets, walker.to_goal, work.path
    # No search is under way, so the stays are free to hold the steps that lead closer.
    closer, state = work.stays, start
    path[0], length = start, to_goal[start] + 1
    for time in range(1, length):
        count = 0
        for edge in range(offsets[state], offsets[state + 1]):
            if to_goal[targets[edge]] == length - 1 - time and count < len(closer):
                closer[count, _STATE] = targets[edge]
                count += 1
        # A zigzag keeps off the walls, which leaves room for a detour on either side.
        step = closer[(time + phase) % count, _STATE]
        if count > 1 and _is_barred(visits, walker, rules, state, step, time):
            for option in range(count):
                if not _is_barred(visits, walker, rules, state, closer[option, _STATE], time):
                    step = closer[option, _STATE]
                    break
        path[time] = state = step
    return int(length)


@kernel
def find_detour(
    visits: Visits, walker: Walker, work: Workspace, rules: Blocks | None, errand: Errand
) -> int:
    """Write the whole new path, and return its length, or 0. Only the interpreter can ask `rules`.

    Unless the effort runs out, it fails only if there is none while the barriers stand.
    """
    old, marks, counters = errand.old, work.marks, work.counters
    counters[_STAYS], counters[BARRIERS], counters[_LOWEST] = 1, 0, 2 * errand.deadline + 1
    for time in range(errand.blocked, len(old)):
        marks[old[time], _LAST_VISIT] = time
    length = _search(visits, walker, work, rules, errand)
    for time in range(errand.blocked, len(old)):
        marks[old[time], _LAST_VISIT] = 0
    for stay in range(1, counters[_STAYS]):
        state = work.stays[stay, _STATE]
        marks[state, _NEWEST] = _NONE
        work.buckets[work.stays[stay, _ARRIVAL] + 2 * walker.to_goal[state]] = _NONE
    return length


@kernel
def _search(
    visits: Visits, walker: Walker, work: Workspace, rules: Blocks | None, errand: Errand
) -> int:
    """Weighted A*: it backs up one more step as readily as it takes one more step of delay."""
    old, stays, buckets, counters = errand.old, work.stays, work.buckets, work.counters
    for time in range(min(errand.blocked, len(old))):
        if _covered_until(work, old[time], time) < time:
            _add_stay(visits, walker, work, rules, errand, old[time], time, _NONE)
    counters[CROSSINGS] = crossed = 0
    while not _is_spent(work, errand):
        lowest = counters[_LOWEST]
        while lowest <= 2 * errand.deadline and buckets[lowest] == _NONE:
            lowest += 1
        counters[_LOWEST] = lowest
        if lowest > 2 * errand.deadline:
            if counters[CROSSINGS] == errand.crossings or crossed == counters[BARRIERS]:
                break
            counters[CROSSINGS] += 1
            crossed = _cross(visits, walker, work, rules, errand, crossed)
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
        _expand(visits, walker, work, rules, errand, stay)
    return 0


@kernel
def _expand(
    visits: Visits, walker: Walker, work: Workspace, rules: Blocks | None, errand: Errand, stay: int
) -> None:
    stays = work.stays
    state, arrival, until = stays[stay, _STATE], stays[stay, _ARRIVAL], stays[stay, _UNTIL]
    first, beyond = walker.offsets[state], walker.offsets[state + 1]
    # Rules are asked one step at a time, so under them a wait is a step like any other.
    waits = 1 if rules is not None and walker.plain else 0
    for edge in range(first, beyond + waits):
        step = walker.targets[edge] if edge < beyond else state
        time, latest = arrival + 1, min(until + 1, errand.deadline - walker.to_goal[step])
        while time <= latest and not _is_spent(work, errand):
            covered = _covered_until(work, step, time)
            if covered >= time:
                time = covered + 1
            elif _is_barred(visits, walker, rules, state, step, time):
                _add_barrier(work, step, time, stay)
                vertex = walker.vertex[step]
                if parked_on(visits, walker.agent, vertex, time) >= visits.blocks[vertex, CAPACITY]:
                    break
                time += 1
            else:
                time = _add_stay(visits, walker, work, rules, errand, step, time, stay) + 1


@kernel
def _cross(
    visits: Visits, walker: Walker, work: Workspace, rules: Blocks | None, errand: Errand, done: int
) -> int:
    """Go on through the barriers that are not `done` yet, and return how many are then."""
    barriers, partner, count = work.barriers, errand.partner, work.counters[BARRIERS]
    for barrier in range(done, count):
        state, time = barriers[barrier, _STATE], barriers[barrier, _ARRIVAL]
        parent = barriers[barrier, _PARENT]
        source, vertex = walker.vertex[work.stays[parent, _STATE]], walker.vertex[state]
        here, before = partner[min(time, len(partner) - 1)], partner[min(time, len(partner)) - 1]
        meets = here == vertex or (here == source and before == vertex)
        if not (meets or _is_spent(work, errand) or _covered_until(work, state, time) >= time):
            _add_stay(visits, walker, work, rules, errand, state, time, parent)
    return int(count)


@kernel
def _is_barred(
    visits: Visits, walker: Walker, rules: Blocks | None, state: int, step: int, time: int
) -> bool:
    source, vertex = walker.vertex[state], walker.vertex[step]
    if is_blocked(visits, walker.agent, source, vertex, time):
        return True
    if rules is None:
        return False
    return rules(source, vertex, time)


@kernel
def _is_spent(work: Workspace, errand: Errand) -> bool:
    counters = work.counters
    return bool(counters[_STAYS] + counters[BARRIERS] >= errand.effort + errand.blocked)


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
    rules: Blocks | None,
    errand: Errand,
    state: int,
    time: int,
    parent: int,
) -> int:
    """Returns its end."""
    stays, counters, left = work.stays, work.counters, walker.to_goal[state]
    stay, until, latest = counters[_STAYS], time, errand.deadline - left
    counters[_STAYS] += 1
    if time < latest and rules is None and _can_wait(walker, state):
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
    bucket = time + 2 * left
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
