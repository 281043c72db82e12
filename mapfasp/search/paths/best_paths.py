"""One agent's best path around all the others: the earliest, or the one with the fewest moves."""

from __future__ import annotations

from typing import NamedTuple

from cython import bint, cclass, cfunc, declare, final, long

from mapfasp.problem.plan import Route
from mapfasp.search.agent_arrays import SEVERAL, AgentArrays
from mapfasp.search.paths.random_numbers import RandomNumbers
from mapfasp.search.paths.safe_intervals import SafeIntervalSearch
from mapfasp.search.reservations import ReservationTable

# A label's priority is its estimate and its steps to go, in 21 bits each.
LATEST = 2**21 - 1

_LATEST = declare(long, LATEST)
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
class BestPathSearch:
    """It holds each agent's graph and bans. `work` counts the labels of all its searches."""

    def __init__(self, graphs: list[AgentArrays], seed: int) -> None:
        self.graphs = graphs
        self.bans: list[list[Ban]] = [[] for _ in graphs]
        self.work = self.earliest = 0
        self.sipp = SafeIntervalSearch(max([each.size for each in graphs]), keeps_barriers=False)
        self.random = RandomNumbers(seed)

    def route(
        self,
        table: ReservationTable,
        agent: long,
        deadline: long,
        budget: long,
        most_moves: long,
        earliest: long = 0,
    ) -> Route | None:
        """The path on which an agent that is not in the table arrives earliest.

        Unless `most_moves` is ANY_MOVES, it is the path with the fewest moves instead. None if
        there is no path within these limits, or none is found with `budget` labels. Its last
        move ends no sooner than `earliest`.
        """
        if not 0 <= agent < len(self.graphs):
            raise IndexError(f"there is no agent {agent}")
        self.earliest = earliest
        arrival = self.find(table, agent, deadline, budget, most_moves)
        self.earliest = 0
        return None if arrival < 0 else [self.sipp.path[time] for time in range(arrival + 1)]

    @cfunc
    def find(
        self, table: ReservationTable, agent: long, deadline: long, budget: long, most_moves: long
    ) -> long:
        """`route` for kernels: the time of arrival, or less than 0. The path is in `sipp.path`."""
        bans = self.bans[agent]
        for vertex, since, until, source in bans:
            table.reserve(vertex, since, until, source, 1)
        deadline = min(deadline, _LATEST)
        self.sipp.begin(table, agent, self.graphs[agent], deadline, budget, most_moves)
        arrival = self._search()
        self.work += self.sipp.label_count + 1
        for vertex, since, until, source in bans:
            table.reserve(vertex, since, until, source, -1)
        return arrival

    @cfunc
    def _search(self) -> long:
        """A* from the start. It takes the edges of a state from a random one on, to break ties."""
        sipp = self.sipp
        graph, table, here = sipp.graph, sipp.table, sipp.graph.vertex[sipp.graph.start]
        # The earliest time from which the goal has room for good.
        settles = 0 if graph.goal == _SEVERAL else table.free_for_good(graph.goal)
        settles = max(settles, self.earliest)
        if max(settles, graph.shortest) > sipp.deadline:
            return _NO_PATH
        if 0 <= sipp.most_moves < graph.fewest_moves or table.is_blocked(sipp.agent, here, here, 0):
            return _NO_PATH
        sipp.force(graph.start, 0, 0)
        queued = 0
        while not sipp.is_spent():
            while queued < sipp.label_count:
                queued += 1
                new = sipp.labels[queued]
                left: long = graph.to_goal[new.state]
                estimate: long = max(new.first + left, settles)
                if sipp.most_moves >= 0:
                    estimate = new.moves + graph.moves_to_goal[new.state]
                sipp.queue(queued, estimate << 21 | left)
            if sipp.heap.size == 0:
                break
            label = sipp.pop()
            if label == 0:
                continue
            state = sipp.labels[label].state
            if self.earliest:
                arrival = self._late_arrival(label) if graph.to_goal[state] <= 1 else _NO_PATH
                if arrival >= 0:
                    return arrival
            elif graph.to_goal[state] == 0:
                here = graph.vertex[state]
                free = table.free_for_good(here) if graph.goal == _SEVERAL else settles
                if sipp.labels[label].first >= free:
                    return self._arrival(label)
            sipp.expand(label, self.random.below(graph.offsets[state + 1] - graph.offsets[state]))
        return _NO_PATH

    @cfunc
    def _late_arrival(self, label: long) -> long:
        """`_arrival` by one more move, at `earliest` or later, if this label allows that.

        The goal's own labels cannot tell: an early arrival dominates a later one.
        """
        sipp = self.sipp
        graph, origin = sipp.graph, sipp.labels[label]
        here: long = graph.vertex[origin.state]
        if 0 <= sipp.most_moves <= origin.moves:
            return _NO_PATH
        for edge in range(graph.offsets[origin.state], graph.offsets[origin.state + 1]):
            goal: long = graph.vertex[graph.targets[edge]]
            if goal == here or graph.to_goal[graph.targets[edge]] != 0:
                continue
            time: long = max(origin.first + 1, self.earliest, sipp.table.free_for_good(goal))
            in_time: bint = time <= min(origin.last + 1, sipp.deadline)
            if in_time and not sipp.table.is_blocked(sipp.agent, here, goal, time):
                sipp.unwind(label, time - 1)
                for earlier in range(time):
                    sipp.path[earlier] = graph.vertex[sipp.path[earlier]]
                sipp.path[time] = goal
                return time
        return _NO_PATH

    @cfunc
    def _arrival(self, label: long) -> long:
        """Write the vertices on the way to this label, and return the time of the last move."""
        sipp = self.sipp
        arrival: long = sipp.labels[label].first
        sipp.unwind(label, arrival)
        for time in range(arrival + 1):
            sipp.path[time] = sipp.graph.vertex[sipp.path[time]]
        while arrival > 0 and sipp.path[arrival - 1] == sipp.path[arrival]:
            arrival -= 1
        return arrival
