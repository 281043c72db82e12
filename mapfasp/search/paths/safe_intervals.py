"""Safe interval path planning (SIPP): where one agent can be when, among the others' paths.

A node of the search is a label: a state, with an interval of time in which the agent can be in it.
Where it may wait, that lasts as long as the vertex has room. Elsewhere it is the interval of the
label before, a step later.

This module makes the labels. Its callers say where the search starts, in which order it goes and
where it ends: `best_paths` for the planner, and `detours` for the bypass.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from cython import bint, cclass, cfunc, compiled, declare, final, inline, long

from mapfasp.search.agent_arrays import AgentArrays
from mapfasp.search.paths.heap import Heap
from mapfasp.search.reservations import FOR_EVER, ReservationTable

if not compiled:
    from mapfasp.system.c_arrays import Int32s

ANY_MOVES = -1
# A key in the heap is a priority in 42 bits, and below it a label in 21.
MOST_LABELS = 2**21 - 1

_MOST_LABELS = declare(long, MOST_LABELS)
_FOR_EVER = declare(long, FOR_EVER)
_NEVER = declare(long, 2**42)
_SUPERSEDED = declare(long, -1)


@final
@cclass
class SafeIntervalSearch:
    """The labels of the present search are those from 1 to `label_count`.

    If it `keeps_barriers`, it also lists the steps that other agents were in the way of.
    """

    def __init__(self, most_states: int, keeps_barriers: bool) -> None:
        self.labels: Any = np.empty(0, dtype="i4, i4, i4, i4, i4, i4")
        self.barriers: Any = np.empty(0, dtype="i4, i4, i4, i4")
        self.label_count = self.barrier_count = 0
        self.newest: Int32s = np.zeros(most_states, dtype=np.int32)
        self.path: Int32s = np.empty(0, dtype=np.int32)
        self.heap, self.keeps_barriers = Heap(), keeps_barriers

    @cfunc
    def begin(
        self,
        table: ReservationTable,
        agent: long,
        graph: AgentArrays,
        deadline: long,
        budget: long,
        most_moves: long,
    ) -> None:
        """Start a search without labels. The agent's own path in the table is not in its way.

        It will make only labels from which the agent can arrive by the `deadline`, with at most
        `most_moves` unless that is ANY_MOVES, and no more than `budget` labels and barriers.
        """
        if graph.size > len(self.newest):
            raise ValueError("the agent has more states than there is room for")
        for label in range(1, self.label_count + 1):
            self.newest[self.labels[label].state] = 0
        self.label_count = self.barrier_count = self.heap.size = 0
        self.table, self.agent, self.graph = table, agent, graph
        self.deadline, self.most_moves = deadline, most_moves
        self.budget = min(budget, _MOST_LABELS)
        if len(self.labels) <= self.budget:
            # These take memory only where they are touched.
            self.labels = np.empty(self.budget + 1, dtype=self.labels.base.dtype)
            room = self.budget + 1 if self.keeps_barriers else 0
            self.barriers = np.empty(room, dtype=self.barriers.base.dtype)

    @cfunc
    @inline
    def is_spent(self) -> bint:
        return self.label_count + self.barrier_count >= self.budget

    @cfunc
    def queue(self, label: long, priority: long) -> None:
        """The lowest priority comes first, and among equals the newest label."""
        self.heap.push(priority << 21 | _MOST_LABELS - label)

    @cfunc
    def least_priority(self) -> long:
        """That of the first label in the queue. If there is none, more than any label can have."""
        return self.heap.keys[1] >> 21 if self.heap.size else _NEVER

    @cfunc
    def pop(self) -> long:
        """Take the first label out of the queue. Returns 0 if a better one has superseded it."""
        label = _MOST_LABELS - (self.heap.pop() & _MOST_LABELS)
        return 0 if self.labels[label].last == _SUPERSEDED else label

    @cfunc
    def expand(self, label: long, first_edge: long) -> None:
        """Make the labels that one step from this one leads to, taking the edges from any on."""
        graph, origin = self.graph, self.labels[label]
        here: long = origin.state if graph.plain else graph.vertex[origin.state]
        edges, beyond = graph.offsets[origin.state], graph.offsets[origin.state + 1]
        edge = edges + first_edge
        for _ in range(beyond - edges):
            state: long = graph.targets[edge]
            edge = edge + 1 if edge + 1 < beyond else edges
            latest: long = min(origin.last + 1, self.deadline - graph.to_goal[state])
            if origin.first >= latest or state == origin.state:
                continue
            moves = 0
            if self.most_moves >= 0:
                moves = origin.moves + (1 if graph.vertex[state] != here else 0)
                if moves + graph.moves_to_goal[state] > self.most_moves:
                    continue
            # Most states are reached twice in the same way, which shows without the table.
            known = self.newest[state]
            if not (
                known
                and self.labels[known].first <= origin.first + 1
                and self.labels[known].last >= latest
                and self.labels[known].moves <= moves
            ):
                self._enter(state, here, origin.first + 1, latest, moves, label)

    @cfunc
    def force(self, state: long, time: long, parent: long) -> None:
        """Make a label that begins in this state at this time, even if that is a conflict."""
        last, latest = time, self.deadline - self.graph.to_goal[state]
        if time < latest and self.graph.can_wait(state):
            last = self.table.free_until(self.agent, self.graph.vertex[state], time, latest)
        self._add_label(state, time, last, 0, parent)

    @cfunc
    def unwind(self, label: long, time: long) -> long:
        """Write into `path` the states that lead to this label at this time.

        Returns the first time that it has written: that of a label without a parent. There is room
        for one more step.
        """
        if time + 1 >= len(self.path):
            self.path = np.empty(2 * time + 2, dtype=np.int32)
        while label:
            state = self.path[time] = self.labels[label].state
            if time == self.labels[label].first or not self.graph.can_wait(state):
                label = self.labels[label].parent
            time -= 1
        return time + 1

    @cfunc
    @inline
    def _enter(
        self, state: long, source: long, time: long, latest: long, moves: long, parent: long
    ) -> None:
        """Make a label for each safe interval that a step from the vertex `source` gets into.

        The step may end from `time` to `latest`.
        """
        graph, table = self.graph, self.table
        vertex: long = state if graph.plain else graph.vertex[state]
        waits: bint = graph.plain or graph.can_wait(state)
        block = table.blocks[vertex]
        event = table.first_after(vertex, time) if block.begin < block.end else block.end
        while time <= latest:
            while event < block.end and table.events[event].time <= time:
                event += 1
            if event > block.begin:
                free = time
                if self._is_full(vertex, event - 1, time):
                    free = table.events[event].time if event < block.end else _FOR_EVER
                elif table.events[event - 1].time == time:
                    free += 1 if table.is_oncoming(self.agent, source, vertex, time, event) else 0
                if free > time:
                    self._add_barrier(state, time, min(free - 1, latest), parent)
                    time = free
                    continue
            while waits and event < block.end:
                then: long = table.events[event].time
                # Of the events of one time, only the last has its load.
                is_last: bint = event + 1 == block.end or table.events[event + 1].time > then
                if is_last and self._is_full(vertex, event, then):
                    break
                event += 1
            until: long = table.events[event].time if event < block.end else _FOR_EVER
            last = min(until - 1, self.deadline - graph.to_goal[state] if waits else latest)
            self._add_label(state, time, last, moves, parent)
            time = until

    @cfunc
    @inline
    def _is_full(self, vertex: long, event: long, time: long) -> bint:
        """Whether the others fill the vertex at this time, of which the event has the load."""
        excess: long = self.table.events[event].load - self.table.blocks[vertex].capacity
        if excess != 0 or self.table.arrivals[self.agent] < 0:
            return excess >= 0
        return self.table.vertex_at(self.agent, time) != vertex

    @cfunc
    def _add_label(self, state: long, first: long, last: long, moves: long, parent: long) -> None:
        """Add it, unless the state's other labels dominate it. It supersedes those it dominates."""
        if self.is_spent():
            return
        other = self.newest[state]
        while other:
            since, until = self.labels[other].first, self.labels[other].last
            if since <= first <= until and self.labels[other].moves <= moves:
                first = until + 1
                if first > last:
                    return
            elif first <= since <= until <= last and moves <= self.labels[other].moves:
                self.labels[other].last = _SUPERSEDED
            other = self.labels[other].sibling
        label = self.label_count = self.label_count + 1
        self.labels[label].state, self.labels[label].sibling = state, self.newest[state]
        self.labels[label].first, self.labels[label].last = first, last
        self.labels[label].moves, self.labels[label].parent = moves, parent
        self.newest[state] = label
        has_time: bint = self.keeps_barriers and last + self.graph.to_goal[state] < self.deadline
        if has_time and self.graph.can_wait(state):
            self._add_barrier(state, last + 1, last + 1, label)

    @cfunc
    @inline
    def _add_barrier(self, state: long, first: long, last: long, parent: long) -> None:
        if self.keeps_barriers and not self.is_spent():
            number = self.barrier_count
            self.barriers[number].state, self.barriers[number].parent = state, parent
            self.barriers[number].first, self.barriers[number].last = first, last
            self.barrier_count += 1
