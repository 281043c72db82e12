"""One agent's path around all the others, by safe interval path planning (SIPP).

A label is a state with a stretch of time in which the agent can be in it. Where it may wait, that
lasts as long as the vertex has room. Elsewhere it is the stretch of the label before, a step later.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mapfasp.planner.dice import new_dice, roll
from mapfasp.planner.heap import pop, push
from mapfasp.planner.terrain import SEVERAL, Terrain
from mapfasp.planner.timetable import (
    BEGIN,
    END,
    FOR_EVER,
    LEAVES,
    LOAD,
    NOBODY,
    TIME,
    TOWARDS,
    Timetable,
    enter_stay,
    first_after,
)
from mapfasp.planner.ways import Ways
from mapfasp.system.native import Ints, integers, kernel

NO_PATH = -1
ANY_MOVES = -1

# A ban keeps an agent off a vertex from one time to before another. If it has a source, it only
# forbids the move from there that arrives at that time.
_VERTEX, _SINCE, _UNTIL, _SOURCE = range(4)
ANY_SOURCE = LEAVES

_STATE, _FIRST, _LAST, _MOVES, _PARENT, _SIBLING = range(6)
# Label 0 has no state, and holds the number of the others in its place.
_COUNT = _STATE

# A key in the heap is the estimate, the steps to go and the label, in so many bits each.
_BITS = 21
MOST_LABELS = LATEST = 2**_BITS - 1


class Search(NamedTuple):
    """The bans of each agent, the last path found, and room to work.

    `newest` leads from a state to its labels. `work[0]` counts labels over all searches.
    """

    ban_offsets: Ints
    bans: Ints
    path: Ints
    labels: Ints
    newest: Ints
    heap: Ints
    work: Ints
    dice: Ints


def new_search(ways: Ways, seed: int) -> Search:
    return Search(
        ban_offsets=integers(len(ways.starts) + 1),
        bans=integers(1, 4),
        path=integers(LATEST + 1),
        labels=np.zeros((MOST_LABELS + 1, 6), dtype=np.int32),
        newest=integers(len(ways.vertex)),
        heap=integers(MOST_LABELS + 1),
        work=integers(1),
        dice=new_dice(seed),
    )


@kernel
def find_path(
    terrain: Terrain,
    ways: Ways,
    table: Timetable,
    search: Search,
    agent: int,
    deadline: int,
    patience: int,
    most_moves: int,
) -> int:
    """The earliest arrival of an unplaced agent, with its path in `search.path`.

    Given `most_moves`, it is the path with the fewest moves instead. The answer is NO_PATH if
    there is none within these bounds, or after `patience` labels.
    """
    _enter_bans(terrain, table, search, agent, 1)
    search.labels[0, _COUNT] = search.heap[0] = 0
    arrival = _search(terrain, ways, table, search, agent, deadline, patience, most_moves)
    for label in range(1, search.labels[0, _COUNT] + 1):
        search.newest[search.labels[label, _STATE]] = 0
    search.work[0] += search.labels[0, _COUNT] + 1
    _enter_bans(terrain, table, search, agent, -1)
    return arrival


@kernel
def _enter_bans(terrain: Terrain, table: Timetable, search: Search, agent: int, sign: int) -> None:
    for ban in range(search.ban_offsets[agent], search.ban_offsets[agent + 1]):
        vertex, source = search.bans[ban, _VERTEX], search.bans[ban, _SOURCE]
        since, until = search.bans[ban, _SINCE], search.bans[ban, _UNTIL]
        places = terrain.capacity[vertex] if source == ANY_SOURCE else 0
        enter_stay(table, vertex, since, until, NOBODY, source, places, sign)


@kernel
def _search(
    terrain: Terrain,
    ways: Ways,
    table: Timetable,
    search: Search,
    agent: int,
    deadline: int,
    patience: int,
    most_moves: int,
) -> int:
    labels, newest, events, blocks = search.labels, search.newest, table.events, table.blocks
    targets, to_go, base = ways.targets, ways.to_go, ways.bases[agent]
    goal = terrain.goals[agent]
    settles = 0 if goal == SEVERAL else _free_for_good(terrain, table, goal)
    if settles > deadline:
        return NO_PATH
    # Label 0 stands before time 0, with one edge to the start.
    label, here, earliest, latest, edges, degree, turn = 0, NOBODY, 0, 0, 0, 1, 0
    while True:
        for _ in range(degree):
            turn = turn + 1 if turn + 1 < degree else 0
            state = targets[edges + turn] if label else ways.starts[agent]
            time, left = earliest, to_go[base + state]
            if time + left > deadline:
                continue
            vertex, moves, least_moves = ways.vertex[state], 0, 0
            if most_moves != ANY_MOVES:
                moves = labels[label, _MOVES] + (1 if label and vertex != here else 0)
                least_moves = moves + ways.moves_to_go[base + state]
                if least_moves > most_moves:
                    continue
            last_entry, capacity = min(latest, deadline - left), terrain.capacity[vertex]
            # Most states are reached twice in the same way, which shows without the timetable.
            known = newest[state]
            if (
                known
                and labels[known, _FIRST] <= time
                and labels[known, _LAST] >= last_entry
                and labels[known, _MOVES] <= moves
            ):
                continue
            begin, end = blocks[vertex, BEGIN], blocks[vertex, END]
            event = first_after(events, begin, end, time) if begin < end else end
            while time <= last_entry:
                while event < end and events[event, TIME] <= time:
                    event += 1
                if event > begin and events[event - 1, LOAD] >= capacity:
                    time = events[event, TIME] if event < end else FOR_EVER
                    continue
                if label and event > begin and _is_oncoming(events, begin, event, time, here):
                    time += 1
                    continue
                if event < end and ways.waits[state]:
                    event = _next_full(events, event, end, capacity)
                until = events[event, TIME] if event < end else FOR_EVER
                last = min(until - 1, deadline - left if ways.waits[state] else last_entry)
                fresh = _add_label(labels, newest, state, time, last, moves, label)
                if fresh:
                    estimate = max(labels[fresh, _FIRST] + left, settles)
                    if most_moves != ANY_MOVES:
                        estimate = least_moves
                    key = (estimate << _BITS | left) << _BITS
                    push(search.heap, key | MOST_LABELS - fresh)
                    if fresh >= patience:
                        return NO_PATH
                time = until
        label = 0
        while label == 0 or labels[label, _LAST] < 0:
            if search.heap[0] == 0:
                return NO_PATH
            label = MOST_LABELS - (pop(search.heap) & MOST_LABELS)
        state = labels[label, _STATE]
        here, edges = ways.vertex[state], ways.offsets[state]
        if to_go[base + state] == 0:
            free = _free_for_good(terrain, table, here) if goal == SEVERAL else settles
            if labels[label, _FIRST] >= free:
                return _unwind(ways, search, label)
        earliest, latest = labels[label, _FIRST] + 1, labels[label, _LAST] + 1
        degree = ways.offsets[state + 1] - edges
        turn = roll(search.dice, degree)


@kernel
def _free_for_good(terrain: Terrain, table: Timetable, vertex: int) -> int:
    """The earliest time at which an agent can end on the vertex: if it parks, for ever after."""
    if not terrain.parks:
        return 0
    events, time = table.events, FOR_EVER
    for event in range(table.blocks[vertex, END] - 1, table.blocks[vertex, BEGIN] - 1, -1):
        if events[event, TIME] < time and events[event, LOAD] >= terrain.capacity[vertex]:
            return time
        time = events[event, TIME]
    return 0


@kernel
def _next_full(events: Ints, event: int, end: int, capacity: int) -> int:
    """Of the events at one time, only the last tells the load."""
    while event < end and (
        events[event, LOAD] < capacity
        or (event + 1 < end and events[event + 1, TIME] == events[event, TIME])
    ):
        event += 1
    return event


@kernel
def _is_oncoming(events: Ints, begin: int, event: int, time: int, source: int) -> bool:
    while event > begin and events[event - 1, TIME] == time:
        event -= 1
        if events[event, TOWARDS] == source:
            return True
    return False


@kernel
def _add_label(
    labels: Ints, newest: Ints, state: int, first: int, last: int, moves: int, parent: int
) -> int:
    """The new label, or 0 if the state's others cover it. Those that it covers are struck out."""
    other = newest[state]
    while other:
        since, until = labels[other, _FIRST], labels[other, _LAST]
        if since <= first <= until and labels[other, _MOVES] <= moves:
            first = until + 1
            if first > last:
                return 0
        elif first <= since <= until <= last and moves <= labels[other, _MOVES]:
            labels[other, _LAST] = -1
        other = labels[other, _SIBLING]
    label: int = labels[0, _COUNT] + 1
    labels[label, _STATE], labels[label, _FIRST], labels[label, _LAST] = state, first, last
    labels[label, _MOVES], labels[label, _PARENT] = moves, parent
    labels[label, _SIBLING] = newest[state]
    labels[0, _COUNT] = newest[state] = label
    return label


@kernel
def _unwind(ways: Ways, search: Search, label: int) -> int:
    labels, path = search.labels, search.path
    arrival: int = labels[label, _FIRST] + 0
    for time in range(arrival, -1, -1):
        state = labels[label, _STATE]
        path[time] = ways.vertex[state]
        if time == labels[label, _FIRST] or not ways.waits[state]:
            label = labels[label, _PARENT]
    while arrival > 0 and path[arrival - 1] == path[arrival]:
        arrival -= 1
    return arrival
