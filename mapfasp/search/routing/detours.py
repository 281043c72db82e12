"""The search for a detour, by safe interval path planning (SIPP).

A detour leaves the old path anywhere before a conflict, meets nobody, and rejoins it after the
conflict or ends by the deadline. Any such detour will do, so the search is greedy and stays near
the conflict. The planner needs the best path from the start, and has `safe_intervals` for that.
"""

from __future__ import annotations

import cython
import numpy as np
from cython import bint, cclass, cfunc, compiled, declare, final, inline, long, struct

from mapfasp.search.agent_graph import AgentGraph
from mapfasp.search.reservations import ReservationTable
from mapfasp.search.routing.query import BypassQuery

if not compiled:
    from mapfasp.system.c_arrays import Int32s

# A node of the search: the agent enters `state` at `arrival` from the stay `parent`, and can wait
# there `until` some time. `earlier` is the stay made before it in that state, and `queued` the next
# in its bucket of the priority queue. Stay 0 stands for none.
Stay = struct(
    state=cython.int,
    arrival=cython.int,
    parent=cython.int,
    until=cython.int,
    earlier=cython.int,
    queued=cython.int,
)
_SUPERSEDED = declare(long, -1)

# A step from the stay `parent` that another agent is in the way of.
Barrier = struct(state=cython.int, arrival=cython.int, parent=cython.int)

# For a state, its newest stay, and the last time at which the old path is in it. Both are 0
# between searches.
Marks = struct(newest=cython.int, last_visit=cython.int)

# The weight of the distance that is left. Time before the deadline is free, so a detour takes
# several steps of delay before it backs up one more step.
_GREED = declare(long, 6)


@final
@cclass
class DetourSearch:
    """After `find`, `crosses` says whether the search had to step through a barrier."""

    crosses = declare(bint, visibility="readonly")
    stays = declare(Stay[::1])
    barriers = declare(Barrier[::1])
    marks = declare(Marks[::1])
    buckets: Int32s
    stay_count: long
    barrier_count: long
    lowest_bucket: long
    table: ReservationTable
    # The query that is being answered.
    agent: long
    graph: AgentGraph
    old: Int32s
    deadline: long
    budget: long

    def __init__(self, table: ReservationTable, most_states: int) -> None:
        self.table = table
        self.marks = np.zeros(most_states, dtype="i4, i4")
        self.buckets = np.zeros(0, dtype=np.int32)
        self._allot(0)

    def find(self, agent: long, graph: AgentGraph, query: BypassQuery) -> list[int]:
        """The states of the whole new path, or none.

        Unless the budget runs out, it fails only if there is no detour while the barriers stand.
        """
        earliest: long
        blocked: long
        self.agent, self.graph = agent, graph
        self.old, earliest, blocked, self.deadline, self.budget, partner = query
        if not 0 < len(self.old) <= self.deadline + 1 or graph.size > len(self.marks):
            raise ValueError("the old path ends after the deadline, or is on another graph")
        if len(self.stays) < self.budget + 2:
            self._allot(self.budget + 2)
        if len(self.buckets) < _GREED * self.deadline + 2:
            self.buckets = np.zeros(2 * _GREED * self.deadline + 2, dtype=np.int32)
        self.stay_count, self.barrier_count, self.crosses = 1, 0, False
        # Without slack, nobody can come early and wait for the old path.
        rejoinable = len(self.old) if graph.to_goal[self.old[0]] < self.deadline else 0
        for time in range(blocked, rejoinable):
            self.marks[self.old[time]].last_visit = time
        states = self._search(earliest, blocked, partner)
        for time in range(blocked, rejoinable):
            self.marks[self.old[time]].last_visit = 0
        for stay in range(1, self.stay_count):
            state = self.stays[stay].state
            self.marks[state].newest = 0
            self.buckets[self.stays[stay].arrival + _GREED * graph.to_goal[state]] = 0
        return states

    def barred_vertices(self) -> list[int]:
        """The vertices on which others were in the way of the last search."""
        return [self.graph.vertex[self.barriers[x].state] for x in range(self.barrier_count)]

    @cfunc
    def _allot(self, nodes: long) -> None:
        self.stays = np.empty(nodes, dtype="i4, i4, i4, i4, i4, i4")
        self.barriers = np.empty(nodes, dtype="i4, i4, i4")

    @cfunc
    def _search(self, earliest: long, blocked: long, partner: long) -> list[int]:
        """Weighted A*. Each node of the old path before the conflict is a source, and is added
        when its turn comes."""
        leaves, beyond = min(blocked, len(self.old)) - 1, _GREED * self.deadline + 1
        self.lowest_bucket = beyond
        while not self._is_spent():
            backs_up, lowest = beyond, self.lowest_bucket
            if leaves >= earliest:
                backs_up = leaves + _GREED * self.graph.to_goal[self.old[leaves]]
            while lowest < backs_up and not self.buckets[lowest]:
                lowest += 1
            self.lowest_bucket = lowest
            if lowest >= backs_up:
                if leaves >= earliest:
                    self._add_stay(self.old[leaves], leaves, 0)
                    leaves -= 1
                elif partner >= 0 and self.table.arrivals[partner] >= 0 and not self.crosses:
                    self.crosses = True
                    self._cross(partner)
                else:
                    break
                continue
            number = self.buckets[lowest]
            stay = self.stays[number]
            self.buckets[lowest] = stay.queued
            if stay.until == _SUPERSEDED:
                continue
            can_end: bint = stay.until == self.deadline or not self.table.parks
            if can_end and self.graph.to_goal[stay.state] == 0:
                return self._path(number, stay.arrival, stay.arrival + 1)
            rejoins = self.marks[stay.state].last_visit
            if blocked <= stay.arrival < len(self.old) and self.old[stay.arrival] == stay.state:
                rejoins = stay.arrival
            if rejoins > 0 and stay.arrival <= rejoins <= stay.until:
                return self._path(number, rejoins, len(self.old))
            self._expand(number)
        return []

    @cfunc
    def _expand(self, number: long) -> None:
        graph, table, stay = self.graph, self.table, self.stays[number]
        source = graph.vertex[stay.state]
        for edge in range(graph.offsets[stay.state], graph.offsets[stay.state + 1]):
            step, time = graph.targets[edge], stay.arrival + 1
            latest = min(stay.until + 1, self.deadline - graph.to_goal[step])
            while time <= latest and not self._is_spent():
                covered, vertex = self._covered_until(step, time), graph.vertex[step]
                if covered >= time:
                    time = covered + 1
                elif table.is_blocked(self.agent, source, vertex, time):
                    self._add_barrier(step, time, number)
                    if table.is_full_for_good(self.agent, vertex, time):
                        break
                    time += 1
                else:
                    time = self._add_stay(step, time, number) + 1

    @cfunc
    def _cross(self, partner: long) -> None:
        """Step through the barriers that have been met so far, but for those of the partner."""
        graph, table, arrival = self.graph, self.table, self.table.arrivals[partner]
        for number in range(self.barrier_count):
            barrier = self.barriers[number]
            source = graph.vertex[self.stays[barrier.parent].state]
            vertex, time = graph.vertex[barrier.state], barrier.arrival
            here = table.vertex_at(partner, min(time, arrival))
            before = table.vertex_at(partner, min(time - 1, arrival))
            meets: bint = here == vertex or (here == source and before == vertex)
            if not (meets or self._is_spent() or self._covered_until(barrier.state, time) >= time):
                self._add_stay(barrier.state, time, barrier.parent)

    @cfunc
    @inline
    def _is_spent(self) -> bint:
        return self.stay_count + self.barrier_count >= self.budget

    @cfunc
    @inline
    def _covered_until(self, state: long, time: long) -> long:
        """The end of a stay that holds the agent in this state at this time, or else 0."""
        stay = self.marks[state].newest
        while stay:
            until: long = self.stays[stay].until
            if self.stays[stay].arrival <= time <= until:
                return until
            stay = self.stays[stay].earlier
        return 0

    @cfunc
    def _add_stay(self, state: long, time: long, parent: long) -> long:
        """Queue a stay that lasts as long as it can, and return its end."""
        stay, left = self.stay_count, self.graph.to_goal[state]
        until, latest = time, self.deadline - left
        self.stay_count += 1
        if time < latest and (self.graph.plain or self.graph.can_wait(state)):
            until = self.table.free_until(self.agent, self.graph.vertex[state], time, latest)
            if until < latest:
                self._add_barrier(state, until + 1, stay)
        other = earlier = self.marks[state].newest
        while other:
            if time < self.stays[other].arrival <= until:
                self.stays[other].until = _SUPERSEDED
            other = self.stays[other].earlier
        bucket = time + _GREED * left
        self.stays[stay] = Stay(state, time, parent, until, earlier, self.buckets[bucket])
        self.marks[state].newest = self.buckets[bucket] = stay
        self.lowest_bucket = min(self.lowest_bucket, bucket)
        return until

    @cfunc
    @inline
    def _add_barrier(self, state: long, time: long, parent: long) -> None:
        self.barriers[self.barrier_count] = Barrier(state, time, parent)
        self.barrier_count += 1

    @cfunc
    def _path(self, stay: long, until: long, length: long) -> list[int]:
        """The stays that lead to this one, which lasts `until`, between the old path's ends."""
        states = [self.old[time] for time in range(length - 1, until, -1)]
        while stay:
            states += [self.stays[stay].state] * (until + 1 - self.stays[stay].arrival)
            until, stay = self.stays[stay].arrival - 1, self.stays[stay].parent
        states += [self.old[time] for time in range(until, -1, -1)]
        states.reverse()
        return states
