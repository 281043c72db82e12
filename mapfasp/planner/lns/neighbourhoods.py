"""Large neighbourhood search: replan a few agents in turn, and keep that unless it is worse."""

from __future__ import annotations

import numpy as np
from cython import bint, cclass, cfunc, compiled, declare, double, final, long, struct

from mapfasp.planner.prioritised.schedule import Schedule
from mapfasp.search.paths.best_paths import LATEST, BestPathSearch
from mapfasp.search.paths.random_numbers import RandomNumbers
from mapfasp.search.paths.safe_intervals import ANY_MOVES
from mapfasp.search.reservations import ReservationTable

if not compiled:
    from mapfasp.system.c_arrays import Int32Matrix, Int32s, Int64s

# A strategy is a way to choose the agents, and how many. Those that pay get more of the time.
_IN_THE_WAY = declare(long, 0)
_NEARBY = declare(long, 1)
_AT_RANDOM = declare(long, 2)
_KINDS = declare(long, 3)
_SIZES = 5
_LARGEST = 2 ** (_SIZES - 1)

# What a strategy has gained and cost, with its older uses counting less and less.
Record = struct(gain=double, work=double, uses=double)
_MEMORY = declare(double, 0.99)
_LEAST_MERIT = declare(double, 0.03)

_LABELS_FOR_A_PATH = declare(long, 50_000)
_WALKS = declare(long, 8)
_LATEST = declare(long, LATEST)
_ANY_MOVES = declare(long, ANY_MOVES)


@final
@cclass
class NeighbourhoodSearch:
    """Improves a schedule in which every agent has a path."""

    schedule: Schedule
    by_makespan: bint
    work_in_a_call: long
    records = declare(Record[::1])
    # The neighbourhood is the first `count` of the `chosen`, and grows up to `size`.
    chosen: Int64s
    count: long
    size: long
    # Their old paths, one after the other.
    old_places: Int32s
    old_begins: Int64s
    # Parts of the schedule.
    table: ReservationTable
    search: BestPathSearch
    random: RandomNumbers
    shortest: Int64s
    offsets: Int64s
    targets: Int32s
    distance: Int32Matrix

    def __init__(self, schedule: Schedule, by_makespan: bool, work_in_a_call: int) -> None:
        self.work_in_a_call = work_in_a_call
        self.schedule, self.by_makespan = schedule, by_makespan
        self.records = np.ones(3 * _KINDS * _SIZES).view("f8, f8, f8")
        self.chosen = np.zeros(_LARGEST, dtype=np.int64)
        self.old_places = np.zeros(0, dtype=np.int32)
        self.old_begins = np.zeros(_LARGEST + 1, dtype=np.int64)
        self.search, self.shortest = schedule.search, schedule.shortest
        self.random = self.search.random
        self.offsets, self.targets = schedule.arrays.offsets, schedule.arrays.targets

    def advance(self) -> None:
        """Try neighbourhoods until the work of one call is done."""
        # Between two calls, the schedule may have been loaded anew or aimed at other goals.
        self.table, self.distance = self.schedule.table, self.schedule.arrays.distance
        stop: long = self.search.work + self.work_in_a_call
        while self.search.work < stop:
            began = self.search.work
            makespan = last = bound = 0
            for agent in range(len(self.shortest)):
                if self.table.arrivals[agent] < 0:
                    raise ValueError(f"agent {agent} has no path to improve")
                bound = max(bound, self.shortest[agent])
                if self.table.arrivals[agent] > makespan:
                    makespan, last = self.table.arrivals[agent], agent
            if self.by_makespan and makespan == bound:
                return
            # The other tries lower the sum of costs, which makes way for the last agent.
            hurries: bint = self.random.below(2) == 1 and self.by_makespan
            late = last if hurries else self._late_agent()
            strategy = self._pick_strategy()
            self._choose(late, strategy)
            gain = self._replan(makespan if self.by_makespan else _LATEST, hurries)
            old, work = self.records[strategy], self.search.work - began
            self.records[strategy] = Record(
                _MEMORY * old.gain + gain, _MEMORY * old.work + work, _MEMORY * old.uses + 1
            )

    @cfunc
    def _pick_strategy(self) -> long:
        """A random strategy. Those that have gained more for their work get more of the time."""
        best = 1e-30
        for strategy in range(len(self.records)):
            best = max(best, self.records[strategy].gain / self.records[strategy].work)
        total, picked = 0.0, 0
        for strategy in range(len(self.records)):
            record = self.records[strategy]
            rate = record.gain / record.work / best
            weight = (rate * rate + _LEAST_MERIT) * record.uses / record.work
            total += weight
            if total * self.random.below(2**20) < weight * 2**20:
                picked = strategy
        return picked

    @cfunc
    def _late_agent(self) -> long:
        """A random agent, with a probability in proportion to its delay."""
        total = 0
        for agent in range(len(self.shortest)):
            total += max(0, self.table.arrivals[agent] - self.shortest[agent])
        left = self.random.below(total)
        for agent in range(len(self.shortest)):
            left -= max(0, self.table.arrivals[agent] - self.shortest[agent])
            if left < 0:
                return agent
        return 0

    @cfunc
    def _choose(self, late: long, strategy: long) -> None:
        """Choose a neighbourhood: the late agent first, and the others in a random order."""
        kind, self.size = strategy % _KINDS, 1 << strategy // _KINDS
        self.chosen[0], self.count = late, 1
        if kind == _IN_THE_WAY:
            for walk in range(_WALKS):
                self._walk(self.chosen[self.random.below(self.count) if walk else 0])
        elif kind == _NEARBY:
            self._gather(late)
        elif kind == _AT_RANDOM:
            for _ in range(self.size - 1):
                self._include(self.random.below(len(self.shortest)))

    @cfunc
    def _include(self, agent: long) -> None:
        """Add an agent to the neighbourhood, unless it is NOBODY, is in it, or finds no room."""
        if agent < 0 or self.count == self.size:
            return
        for position in range(self.count):
            if self.chosen[position] == agent:
                return
        position = 1 + self.random.below(self.count)
        self.chosen[self.count] = self.chosen[position]
        self.chosen[position] = agent
        self.count += 1

    @cfunc
    def _walk(self, agent: long) -> None:
        """Take those whom the agent would meet if it went straight on from a point of its path."""
        table, cost = self.table, self.table.arrivals[agent]
        time = self.random.below(cost + 1)
        while time > 0 and time + self.distance[agent, table.vertex_at(agent, time)] >= cost:
            time = self.random.below(time)
        vertex = table.vertex_at(agent, time)
        while self.distance[agent, vertex] > 0 and self.count < self.size:
            edges = self.offsets[vertex]
            degree = self.offsets[vertex + 1] - edges
            turn, nearer = self.random.below(degree), self.distance[agent, vertex] - 1
            while self.distance[agent, self.targets[edges + turn]] != nearer:
                turn = turn + 1 if turn + 1 < degree else 0
            vertex = self.targets[edges + turn]
            self._include(table.occupant(vertex, time))
            time += 1
            self._include(table.occupant(vertex, time))
        if table.parks:
            first = table.first_after(vertex, time)
            for event in range(table.blocks[vertex].end - 1, first - 1, -1):
                self._include(table.events[event].agent)

    @cfunc
    def _gather(self, agent: long) -> None:
        """Take those who pass near some point of the agent's path, at about the same time."""
        table = self.table
        time = self.random.below(table.arrivals[agent] + 1)
        vertex = table.vertex_at(agent, time)
        for _ in range(_WALKS * self.size):
            event = table.first_after(vertex, time) - 2 + self.random.below(4)
            if table.blocks[vertex].begin <= event < table.blocks[vertex].end:
                self._include(table.events[event].agent)
            degree = self.offsets[vertex + 1] - self.offsets[vertex]
            if degree == 0 or self.count == self.size:
                return
            vertex = self.targets[self.offsets[vertex] + self.random.below(degree)]

    @cfunc
    def _replan(self, horizon: long, hurries: bint) -> long:
        """Plan the chosen agents anew within the horizon, and return the gain in the sum of costs.

        If that is worse, their old paths are put back. If it `hurries`, the first agent has to
        arrive before the horizon, and the sum of costs may rise.
        """
        table, search = self.table, self.search
        if not hurries and self.random.below(2):
            other = self.random.below(self.count)
            self.chosen[0], self.chosen[other] = self.chosen[other], self.chosen[0]
        spare, placed = self._take_out(), 0
        while placed < self.count:
            agent = self.chosen[placed]
            deadline = min(horizon, self.shortest[agent] + spare)
            if hurries:
                old_cost = self.old_begins[placed + 1] - self.old_begins[placed] - 1
                deadline = max(horizon - 1, old_cost if placed else 0)
            cost = search.find(table, agent, deadline, _LABELS_FOR_A_PATH, _ANY_MOVES)
            if cost < 0:
                break
            table.put(agent, search.sipp.path[: cost + 1])
            spare -= cost - self.shortest[agent]
            placed += 1
        if placed == self.count:
            return max(spare, 1 if hurries else 0)
        for position in range(self.count):
            begin, end = self.old_begins[position], self.old_begins[position + 1]
            table.put(self.chosen[position], self.old_places[begin:end])
        return 0

    @cfunc
    def _take_out(self) -> long:
        """Move the chosen agents' paths from the table to `old_places`. Returns their delay."""
        table, delay = self.table, 0
        for position in range(self.count):
            length = table.arrivals[self.chosen[position]] + 1
            self.old_begins[position + 1] = self.old_begins[position] + length
        if len(self.old_places) < self.old_begins[self.count]:
            self.old_places = np.empty(2 * self.old_begins[self.count], dtype=np.int32)
        for position in range(self.count):
            agent, begin = self.chosen[position], self.old_begins[position]
            first, cost = table.begins[agent], table.arrivals[agent]
            for time in range(cost + 1):
                self.old_places[begin + time] = table.places[first + time]
            delay += cost - self.shortest[agent]
            table.remove(agent)
        return delay
