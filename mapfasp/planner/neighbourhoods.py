"""Large neighbourhood search: replan a few agents in turn, and keep that unless it is worse."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mapfasp.planner.dice import roll
from mapfasp.planner.safe_intervals import ANY_MOVES, LATEST, NO_PATH, Search, find_path
from mapfasp.planner.schedule import Schedule
from mapfasp.planner.terrain import Terrain
from mapfasp.planner.timetable import (
    AGENT,
    BEGIN,
    END,
    NOBODY,
    Timetable,
    enter_path,
    first_after,
    has_room,
    occupant,
)
from mapfasp.planner.ways import Ways
from mapfasp.system.native import Ints, integers, kernel, run

# A strategy is a way to choose the agents, and how many. Those that pay get more of the time.
_IN_THE_WAY, _NEARBY, _AT_RANDOM = range(3)
_KINDS = 3
_SIZES = 5
_LARGEST = 2 ** (_SIZES - 1)
_GAIN, _EFFORT, _USES = range(3)
_MEMORY = 0.99
_LEAST_MERIT = 0.03

_WORK_IN_A_CALL = 4000
_PATIENCE = 50_000
_WALKS = 8


class _Neighbourhood(NamedTuple):
    """The first `taken[0]` of `agents` are chosen, and their old paths kept."""

    agents: Ints
    taken: Ints
    old_paths: Ints
    old_costs: Ints
    shortest: Ints
    records: Ints


class NeighbourhoodSearch:
    def __init__(self, schedule: Schedule, by_makespan: bool) -> None:
        self._schedule, self._by_makespan = schedule, int(by_makespan)
        self._chosen = _Neighbourhood(
            agents=integers(_LARGEST),
            taken=integers(1),
            old_paths=np.zeros((_LARGEST, LATEST + 1), dtype=np.int32),
            old_costs=integers(_LARGEST),
            shortest=schedule.shortest,
            records=np.ones((_KINDS * _SIZES, 3)),
        )

    def advance(self) -> None:
        """Improve the schedule for a moment."""
        schedule = self._schedule
        schedule.make_room()
        plan = schedule.terrain, schedule.ways, schedule.table, schedule.search
        run(_improve, *plan, self._chosen, self._by_makespan, schedule.most_bans)


@kernel
def _improve(
    terrain: Terrain,
    ways: Ways,
    table: Timetable,
    search: Search,
    chosen: _Neighbourhood,
    by_makespan: int,
    most_bans: int,
) -> None:
    dice, records, stop = search.dice, chosen.records, search.work[0] + _WORK_IN_A_CALL
    while search.work[0] < stop and has_room(table, most_bans):
        began = search.work[0]
        makespan = last = bound = 0
        for agent in range(len(table.costs)):
            bound = max(bound, chosen.shortest[agent])
            if table.costs[agent] > makespan:
                makespan, last = table.costs[agent], agent
        if by_makespan and makespan == bound:
            return
        # The other rounds lower the sum of costs, which makes way for the last agent.
        hurries = by_makespan * roll(dice, 2)
        late = last if hurries else _late_agent(table, chosen, dice)
        strategy = _pick_strategy(records, dice)
        _choose(terrain, table, chosen, dice, late, strategy)
        horizon = makespan if by_makespan else table.paths.shape[1] - 1
        gain = _replan(terrain, ways, table, search, chosen, horizon, hurries)
        for figure in range(3):
            records[strategy, figure] *= _MEMORY
        records[strategy, _GAIN] += gain
        records[strategy, _EFFORT] += search.work[0] - began
        records[strategy, _USES] += 1


@kernel
def _pick_strategy(records: Ints, dice: Ints) -> int:
    """A strategy's share of the work grows with its gain for each unit of work."""
    best = 1e-30
    for strategy in range(len(records)):
        best = max(best, records[strategy, _GAIN] / records[strategy, _EFFORT])
    total, picked = 0.0, 0
    for strategy in range(len(records)):
        rate = records[strategy, _GAIN] / records[strategy, _EFFORT] / best
        weight = (
            (rate * rate + _LEAST_MERIT) * records[strategy, _USES] / records[strategy, _EFFORT]
        )
        total += weight
        if total * roll(dice, 2**20) < weight * 2**20:
            picked = strategy
    return picked


@kernel
def _late_agent(table: Timetable, chosen: _Neighbourhood, dice: Ints) -> int:
    """Each agent is as likely as it is late."""
    total = 0
    for agent in range(len(table.costs)):
        total += max(0, table.costs[agent] - chosen.shortest[agent])
    left = roll(dice, total)
    for agent in range(len(table.costs)):
        left -= max(0, table.costs[agent] - chosen.shortest[agent])
        if left < 0:
            return agent
    return 0


@kernel
def _choose(
    terrain: Terrain, table: Timetable, chosen: _Neighbourhood, dice: Ints, late: int, strategy: int
) -> None:
    """The late agent comes first, and the others in a random order."""
    kind, size = strategy % _KINDS, 1 << strategy // _KINDS
    chosen.agents[0], chosen.taken[0] = late, 1
    if kind == _IN_THE_WAY:
        for walk in range(_WALKS):
            walker = chosen.agents[roll(dice, chosen.taken[0]) if walk else 0]
            _walk(terrain, table, chosen, dice, walker, size)
    elif kind == _NEARBY:
        _gather(terrain, table, chosen, dice, late, size)
    else:
        for _ in range(size - 1):
            _include(chosen, dice, roll(dice, len(table.costs)), size)


@kernel
def _include(chosen: _Neighbourhood, dice: Ints, agent: int, size: int) -> None:
    count = chosen.taken[0]
    if agent == NOBODY or count == size:
        return
    for position in range(count):
        if chosen.agents[position] == agent:
            return
    position = 1 + roll(dice, count)
    chosen.agents[count] = chosen.agents[position]
    chosen.agents[position], chosen.taken[0] = agent, count + 1


@kernel
def _walk(
    terrain: Terrain, table: Timetable, chosen: _Neighbourhood, dice: Ints, agent: int, size: int
) -> None:
    """Take those whom the agent would meet if it went straight on from some point of its path."""
    cost = table.costs[agent]
    time = roll(dice, cost + 1)
    while time > 0 and time + terrain.distance[agent, table.paths[agent, time]] >= cost:
        time = roll(dice, time)
    vertex = table.paths[agent, time] + 0
    while terrain.distance[agent, vertex] > 0 and chosen.taken[0] < size:
        edges = terrain.offsets[vertex]
        degree = terrain.offsets[vertex + 1] - edges
        turn, nearer = roll(dice, degree), terrain.distance[agent, vertex] - 1
        while terrain.distance[agent, terrain.targets[edges + turn]] != nearer:
            turn = (turn + 1) % degree
        vertex = terrain.targets[edges + turn]
        for _ in range(2):
            _include(chosen, dice, occupant(table, vertex, time), size)
            time += 1
        time -= 1
    if terrain.parks:
        begin, end = table.blocks[vertex, BEGIN], table.blocks[vertex, END]
        for event in range(end - 1, first_after(table.events, begin, end, time) - 1, -1):
            _include(chosen, dice, table.events[event, AGENT] + 0, size)


@kernel
def _gather(
    terrain: Terrain, table: Timetable, chosen: _Neighbourhood, dice: Ints, agent: int, size: int
) -> None:
    """Take those who pass near some point of the agent's path, at about the same time."""
    time = roll(dice, table.costs[agent] + 1)
    vertex = table.paths[agent, time] + 0
    for _ in range(_WALKS * size):
        begin, end = table.blocks[vertex, BEGIN], table.blocks[vertex, END]
        event = first_after(table.events, begin, end, time) - 2 + roll(dice, 4)
        if begin <= event < end:
            _include(chosen, dice, table.events[event, AGENT] + 0, size)
        degree = terrain.offsets[vertex + 1] - terrain.offsets[vertex]
        if degree == 0 or chosen.taken[0] == size:
            return
        vertex = terrain.targets[terrain.offsets[vertex] + roll(dice, degree)]


@kernel
def _replan(
    terrain: Terrain,
    ways: Ways,
    table: Timetable,
    search: Search,
    chosen: _Neighbourhood,
    horizon: int,
    hurries: int,
) -> int:
    """Returns what it gained. In a hurry, any paths will do that end before the horizon."""
    count, spare = chosen.taken[0], 0
    if not hurries and roll(search.dice, 2):
        other = roll(search.dice, count)
        chosen.agents[0], chosen.agents[other] = chosen.agents[other], chosen.agents[0]
    for position in range(count):
        agent = chosen.agents[position]
        enter_path(terrain, table, agent, -1)
        chosen.old_costs[position] = table.costs[agent]
        spare += table.costs[agent] - chosen.shortest[agent]
        for time in range(table.costs[agent] + 1):
            chosen.old_paths[position, time] = table.paths[agent, time]
    placed = 0
    while placed < count:
        agent = chosen.agents[placed]
        deadline = min(horizon, chosen.shortest[agent] + spare)
        if hurries:
            deadline = max(horizon - 1, chosen.old_costs[placed] if placed else 0)
        cost = find_path(terrain, ways, table, search, agent, deadline, _PATIENCE, ANY_MOVES)
        if cost == NO_PATH:
            break
        table.costs[agent] = cost
        for time in range(cost + 1):
            table.paths[agent, time] = search.path[time]
        enter_path(terrain, table, agent, 1)
        spare -= cost - chosen.shortest[agent]
        placed += 1
    if placed == count:
        return max(spare, hurries)
    for position in range(count):
        agent = chosen.agents[position]
        if position < placed:
            enter_path(terrain, table, agent, -1)
        table.costs[agent] = chosen.old_costs[position]
        for time in range(table.costs[agent] + 1):
            table.paths[agent, time] = chosen.old_paths[position, time]
        enter_path(terrain, table, agent, 1)
    return 0
