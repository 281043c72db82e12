"""The search for a detour around a conflict.

A detour leaves the old path anywhere before the conflict, meets nobody, and rejoins it after the
conflict or ends by the deadline. Any such detour will do, so the search is greedy and stays near
the conflict.
"""

from __future__ import annotations

import numpy as np
from cython import bint, cclass, cfunc, compiled, declare, final, long

from mapfasp.search.agent_arrays import AgentArrays
from mapfasp.search.paths.bypass_query import BypassQuery
from mapfasp.search.paths.safe_intervals import ANY_MOVES, SafeIntervalSearch
from mapfasp.search.reservations import ReservationTable

if not compiled:
    from mapfasp.system.c_arrays import Int32s

# The weight of the distance that is left. Time before the deadline is free, so a detour takes
# several steps of delay before it backs up one more step.
_GREED = declare(long, 6)


@final
@cclass
class DetourSearch:
    """Finds detours among the paths in a reservation table.

    After `find`, `crosses` says whether the search went on through other agents, so that a path
    which it found has new conflicts.
    """

    crosses = declare(bint, visibility="readonly")
    table: ReservationTable
    sipp: SafeIntervalSearch
    old: Int32s
    # For each state, the last time after the conflict at which the old path is in it, or 0.
    last_times: Int32s

    def __init__(self, table: ReservationTable, most_states: int) -> None:
        self.table, self.sipp = table, SafeIntervalSearch(most_states, keeps_barriers=True)
        self.last_times = np.zeros(most_states, dtype=np.int32)

    def find(self, agent: long, graph: AgentArrays, query: BypassQuery) -> list[int]:
        """The states of the whole new path, or an empty list if there is none within the budget."""
        blocked: long
        deadline: long
        self.old, earliest, blocked, deadline, budget, partner = query
        if not 0 < len(self.old) <= deadline + 1:
            raise ValueError("the old path ends after the deadline")
        self.sipp.begin(self.table, agent, graph, deadline, budget, ANY_MOVES)
        self.crosses = False
        # Without slack, nobody can come early and wait for the old path.
        rejoinable = len(self.old) if graph.to_goal[self.old[0]] < deadline else 0
        for time in range(blocked, rejoinable):
            self.last_times[self.old[time]] = time
        states = self._search(earliest, blocked, partner)
        for time in range(blocked, rejoinable):
            self.last_times[self.old[time]] = 0
        return states

    def barred_vertices(self) -> list[int]:
        """The vertices on which others were in the way of the last search."""
        sipp = self.sipp
        return [sipp.graph.vertex[sipp.barriers[x].state] for x in range(sipp.barrier_count)]

    @cfunc
    def _search(self, earliest: long, blocked: long, partner: long) -> list[int]:
        """Weighted A* that starts from each node of the old path before the conflict.

        Those nodes are added from the conflict backwards, each when its priority comes up.
        """
        sipp, graph = self.sipp, self.sipp.graph
        leaves, queued = min(blocked, len(self.old)) - 1, 0
        while not sipp.is_spent():
            while queued < sipp.label_count:
                queued += 1
                new = sipp.labels[queued]
                sipp.queue(queued, new.first + _GREED * graph.to_goal[new.state])
            if (
                leaves >= earliest
                and leaves + _GREED * graph.to_goal[self.old[leaves]] <= sipp.least_priority()
            ):
                sipp.force(self.old[leaves], leaves, 0)
                leaves -= 1
            elif sipp.heap.size:
                states = self._visit(sipp.pop(), blocked)
                if states is not None:
                    return states
            elif partner >= 0 and self.table.arrivals[partner] >= 0 and not self.crosses:
                self.crosses = True
                self._cross(partner)
            else:
                break
        return []

    @cfunc
    def _visit(self, number: long, blocked: long) -> list[int] | None:
        """The new path, if the detour can end with this label. Otherwise it is expanded."""
        if number == 0:
            return None
        sipp, label = self.sipp, self.sipp.labels[number]
        if sipp.graph.to_goal[label.state] == 0:
            if not self.table.parks:
                return self._path(number, label.first, 0)
            if label.last == sipp.deadline:
                waits = sipp.graph.can_wait(label.state)
                return self._path(number, label.first if waits else label.last, 0)
        rejoins = self.last_times[label.state]
        if blocked <= label.first < len(self.old) and self.old[label.first] == label.state:
            rejoins = label.first
        if rejoins > 0 and label.first <= rejoins <= label.last:
            return self._path(number, rejoins, len(self.old))
        sipp.expand(number, 0)
        return None

    @cfunc
    def _cross(self, partner: long) -> None:
        """Make labels for the steps that others have blocked, unless the partner blocks them."""
        sipp, table, arrival = self.sipp, self.table, self.table.arrivals[partner]
        count = sipp.barrier_count
        for number in range(count):
            barrier = sipp.barriers[number]
            source = sipp.graph.vertex[sipp.labels[barrier.parent].state]
            vertex = sipp.graph.vertex[barrier.state]
            for time in range(barrier.first, barrier.last + 1):
                here = table.vertex_at(partner, min(time, arrival))
                before = table.vertex_at(partner, min(time - 1, arrival))
                if here != vertex and not (here == source and before == vertex):
                    sipp.force(barrier.state, time, barrier.parent)
                if sipp.is_spent() or table.is_full_for_good(sipp.agent, vertex, time):
                    break

    @cfunc
    def _path(self, label: long, time: long, length: long) -> list[int]:
        """The old path until the detour leaves it, the detour up to this label at this time, and
        then the old path again, up to this `length`."""
        leaves = self.sipp.unwind(label, time)
        return [
            self.sipp.path[each] if leaves <= each <= time else self.old[each]
            for each in range(max(time + 1, length))
        ]
