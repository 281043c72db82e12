"""An agent as the kernels for pairs read it, and the times at which two can meet."""

from __future__ import annotations

from typing import NamedTuple

from mapfasp.system.native import Ints, kernel

NONE = -1


class Traveller(NamedTuple):
    """An agent that keeps to the nodes from which it can arrive by the `deadline` and no sooner
    than `soonest`. After its arrival it is on the vertex `rest`, which is NONE if it vanishes.

    `states`, `first` and `last` are its `Windows`, for this deadline or a later one.
    """

    offsets: Ints
    targets: Ints
    vertex: Ints
    waits: bool
    to_goal: Ints
    states: Ints
    first: Ints
    last: Ints
    rest: int
    soonest: int
    deadline: int


@kernel
def times_in(traveller: Traveller, window: int) -> tuple[int, int]:
    """What the traveller's limits leave of one of its windows: the first time and the last."""
    left = traveller.to_goal[traveller.states[window]]
    first = max(traveller.first[window] + 0, traveller.soonest - left)
    return first, min(traveller.last[window] + 0, traveller.deadline - left)


@kernel
def count_meetings(one: Traveller, other: Traveller, lead: int, meetings: Ints) -> None:
    """For each time, the vertices that the two can visit within `lead` steps of each other.

    This only says where to look. No proof rests on it.
    """
    mine = theirs = 0
    end = len(meetings) - 2
    while mine < len(one.states) and theirs < len(other.states):
        vertex, their_vertex = one.vertex[one.states[mine]], other.vertex[other.states[theirs]]
        if vertex != their_vertex:
            mine += vertex < their_vertex
            theirs += vertex > their_vertex
            continue
        mine, my_first, my_last = _visits(one, mine, end)
        theirs, their_first, their_last = _visits(other, theirs, end)
        first = max(max(my_first, their_first) - lead, 0)
        last = min(min(my_last, their_last) + lead, end)
        is_near = max(my_first, their_first) <= min(my_last, their_last) + lead
        if is_near and my_first <= my_last and their_first <= their_last:
            meetings[first] += 1
            meetings[last + 1] -= 1
    for time in range(1, len(meetings)):
        meetings[time] += meetings[time - 1]


@kernel
def _visits(traveller: Traveller, window: int, end: int) -> tuple[int, int, int]:
    """The first window on another vertex, and the first and last times on this one's."""
    vertex, earliest, latest = traveller.vertex[traveller.states[window]], end + 1, -1
    while window < len(traveller.states) and traveller.vertex[traveller.states[window]] == vertex:
        first, last = times_in(traveller, window)
        if first <= last:
            earliest, latest = min(earliest, first), max(latest, last)
        window += 1
    return window, earliest, end if vertex == traveller.rest else latest
