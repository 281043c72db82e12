"""One agent's best path around all the others, by safe interval path planning (SIPP).

A label is a state with a stretch of time in which the agent can be in it. Where it may wait, that
lasts as long as the vertex has room. Elsewhere it is the stretch of the label before, a step later.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from cython import bint, cclass, cfunc, compiled, declare, final, inline, long

from mapfasp.planner.heap import Heap
from mapfasp.planner.random_numbers import RandomNumbers
from mapfasp.problem.plan import Route
from mapfasp.search.agent_graph import SEVERAL, AgentGraph
from mapfasp.search.reservations import FOR_EVER, NOBODY, ReservationTable

if not compiled:
    from mapfasp.system.c_arrays import Int32s

ANY_MOVES = -1

# A key in the heap is the estimate, the steps to go and the label, in 21 bits each.
MOST_LABELS = LATEST = 2**21 - 1

_FIELD = declare(long, LATEST)
_FOR_EVER = declare(long, FOR_EVER)
_NOBODY = declare(long, NOBODY)
_SEVERAL = declare(long, SEVERAL)
_NO_PATH = declare(long, -2)


class Ban(NamedTuple):
    """Keeps an agent off a vertex from `since` to before `until`.

    With a `source` other than ANY_SOURCE, it only forbids the move from there that ends at `until`.
    """

    vertex: int
    since: int
    until: int
    source: int


@final
@cclass
class SafeIntervalSearch:
    """It holds each agent's graph and bans. `work` counts the labels of all searches."""

    def __init__(self, graphs: list[AgentGraph], seed: int) -> None:
        self.graphs = graphs
        self.bans: list[list[Ban]] = [[] for _ in graphs]
        self.work = self.label_count = 0
        # These take memory only where they are touched.
        self.labels: Any = np.empty(MOST_LABELS + 1, dtype="i4, i4, i4, i4, i4, i4")
        self.path: Int32s = np.empty(LATEST + 1, dtype=np.int32)
        self.newest: Int32s = np.zeros(max([each.size for each in graphs]), dtype=np.int32)
        self.heap, self.random = Heap(), RandomNumbers(seed)

    def route(
        self, table: ReservationTable, agent: long, deadline: long, budget: long, most_moves: long
    ) -> Route | None:
        """The path on which an agent that is not in the table arrives earliest.

        Unless `most_moves` is ANY_MOVES, it is the path with the fewest moves instead. None if
        there is no path within these limits, or none is found with `budget` labels.
        """
        if not 0 <= agent < len(self.graphs):
            raise IndexError(f"there is no agent {agent}")
        arrival = self.find(table, agent, deadline, budget, most_moves)
        return None if arrival < 0 else [self.path[time] for time in range(arrival + 1)]

    @cfunc
    def find(
        self, table: ReservationTable, agent: long, deadline: long, budget: long, most_moves: long
    ) -> long:
        """`route` for kernels: the time of arrival, with the vertices in `path`, or less than 0."""
        bans = self.bans[agent]
        for vertex, since, until, source in bans:
            table.reserve(vertex, since, until, source, 1)
        self.label_count = self.heap.size = 0
        deadline, budget = min(deadline, _FIELD), min(budget, _FIELD)
        arrival = self._search(table, self.graphs[agent], deadline, budget, most_moves)
        for label in range(1, self.label_count + 1):
            self.newest[self.labels[label].state] = 0
        self.work += self.label_count + 1
        for vertex, since, until, source in bans:
            table.reserve(vertex, since, until, source, -1)
        return arrival

    @cfunc
    def _search(
        self,
        table: ReservationTable,
        graph: AgentGraph,
        deadline: long,
        budget: long,
        most_moves: long,
    ) -> long:
        """A* over labels. It tries the edges of a state from a random one on, to break ties."""
        state: long
        left: long
        moves: long
        settles = 0 if graph.goal == _SEVERAL else table.free_for_good(graph.goal)
        if settles > deadline:
            return _NO_PATH
        plain = graph.plain
        counts_moves: bint = most_moves >= 0
        # Label 0 stands before time 0, with one edge to the start.
        label, origin, here, earliest, latest, edges, degree, turn = 0, -1, -1, 0, 0, 0, 1, 0
        while True:
            for _ in range(degree):
                turn = turn + 1 if turn + 1 < degree else 0
                state = graph.targets[edges + turn] if label else graph.start
                time, left = earliest, graph.to_goal[state]
                if time + left > deadline or state == origin:
                    continue
                vertex, moves, least_moves = state if plain else graph.vertex[state], 0, 0
                if counts_moves:
                    moves = self.labels[label].moves + (vertex != here) if label else 0
                    least_moves = moves + graph.moves_to_goal[state]
                    if least_moves > most_moves:
                        continue
                last_entry = min(latest, deadline - left)
                # Most states are reached twice in the same way, which shows without the table.
                known = self.newest[state]
                if (
                    known
                    and self.labels[known].first <= time
                    and self.labels[known].last >= last_entry
                    and self.labels[known].moves <= moves
                ):
                    continue
                block, waits = table.blocks[vertex], plain or graph.can_wait(state)
                event = table.first_after(vertex, time) if block.begin < block.end else block.end
                while time <= last_entry:
                    while event < block.end and table.events[event].time <= time:
                        event += 1
                    if event > block.begin:
                        if table.events[event - 1].load >= block.capacity:
                            time = table.events[event].time if event < block.end else _FOR_EVER
                            continue
                        if (
                            label
                            and table.events[event - 1].time == time
                            and table.is_oncoming(_NOBODY, here, vertex, time, event)
                        ):
                            time += 1
                            continue
                    while waits and event < block.end and not _fills(table, vertex, event):
                        event += 1
                    until = table.events[event].time if event < block.end else _FOR_EVER
                    last = min(until - 1, deadline - left if waits else last_entry)
                    fresh = self._add_label(state, time, last, moves, label)
                    if fresh:
                        estimate: long = max(self.labels[fresh].first + left, settles)
                        key = (least_moves if counts_moves else estimate) << 21 | left
                        self.heap.push(key << 21 | _FIELD - fresh)
                        if fresh >= budget:
                            return _NO_PATH
                    time = until
            label = 0
            while label == 0 or self.labels[label].last < 0:
                if self.heap.size == 0:
                    return _NO_PATH
                label = _FIELD - (self.heap.pop() & _FIELD)
            origin = self.labels[label].state
            here, edges = origin if plain else graph.vertex[origin], graph.offsets[origin]
            if graph.to_goal[origin] == 0:
                free = table.free_for_good(here) if graph.goal == _SEVERAL else settles
                if self.labels[label].first >= free:
                    return self._unwind(graph, label)
            earliest, latest = self.labels[label].first + 1, self.labels[label].last + 1
            degree = graph.offsets[origin + 1] - edges
            turn = self.random.below(degree)

    @cfunc
    def _add_label(self, state: long, first: long, last: long, moves: long, parent: long) -> long:
        """The new label, or 0 if the state's others cover it. It strikes out those it covers."""
        other = self.newest[state]
        while other:
            since, until = self.labels[other].first, self.labels[other].last
            if since <= first <= until and self.labels[other].moves <= moves:
                first = until + 1
                if first > last:
                    return 0
            elif first <= since <= until <= last and moves <= self.labels[other].moves:
                self.labels[other].last = -1
            other = self.labels[other].sibling
        label = self.label_count = self.label_count + 1
        self.labels[label].state, self.labels[label].sibling = state, self.newest[state]
        self.labels[label].first, self.labels[label].last = first, last
        self.labels[label].moves, self.labels[label].parent = moves, parent
        self.newest[state] = label
        return label

    @cfunc
    def _unwind(self, graph: AgentGraph, label: long) -> long:
        """Write the path to this label, and return the time of its last move."""
        arrival: long = self.labels[label].first
        for time in range(arrival, -1, -1):
            state = self.labels[label].state
            self.path[time] = graph.vertex[state]
            if time == self.labels[label].first or not graph.can_wait(state):
                label = self.labels[label].parent
        while arrival > 0 and self.path[arrival - 1] == self.path[arrival]:
            arrival -= 1
        return arrival


@cfunc
@inline
def _fills(table: ReservationTable, vertex: long, event: long) -> bint:
    """Whether the vertex is full from this event on. Only the last of one time has its load."""
    is_full: bint = table.events[event].load >= table.blocks[vertex].capacity
    return is_full and (
        event + 1 == table.blocks[vertex].end
        or table.events[event + 1].time != table.events[event].time
    )
