"""Takes needless moves out of a plan.

A plan is tidy when no agent, with all the others left as they are, could arrive as early with fewer
moves. The makespan leaves most arrivals free, so there none may be able to arrive earlier. An agent
with a goal set may change its goal for that.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import cycle
from time import monotonic

import numpy as np

from mapfasp.planner.prioritised.breaches import FindBreaches
from mapfasp.planner.prioritised.priorities import in_the_way
from mapfasp.planner.prioritised.schedule import Limits, Schedule
from mapfasp.problem.graph import IntArray
from mapfasp.problem.plan import Route, count_moves
from mapfasp.search.agent_arrays import SEVERAL
from mapfasp.search.paths.best_paths import Ban
from mapfasp.search.reservations import ANY_SOURCE

# After more changes than this, to search again is faster than to ask if any of them matters.
_MOST_CHANGES_SIFTED = 30

# Each round under rules grounds the whole plan, so a small plan can afford more of them.
_STEPS_GROUNDED = 5000
_FEWEST_ROUNDS, _MOST_ROUNDS = 2, 12


def tidy(
    schedule: Schedule,
    breaches: FindBreaches | None,
    by_makespan: bool,
    deadline: float = math.inf,
    movers: Sequence[int] | None = None,
) -> bool:
    """Tidy the schedule in place, and say whether that was finished by the `deadline`.

    The deadline is on `time.monotonic`. A legal schedule stays legal. Given `movers`, the other
    agents are left as they are.
    """
    agents = range(len(schedule.shortest)) if movers is None else movers
    if breaches is None:
        return _tidy_agents(schedule, agents, by_makespan, deadline)
    is_done = True
    legal = schedule.routes()
    rounds = min(max(_STEPS_GROUNDED // sum(map(len, legal)), _FEWEST_ROUNDS), _MOST_ROUNDS)
    stuck: set[int] = set()
    for number in range(2 * rounds):
        if number < rounds:
            free = (agent for agent in agents if agent not in stuck)
            is_done = _tidy_agents(schedule, free, by_makespan, deadline)
        routes = schedule.routes()
        changed = {agent for agent in agents if routes[agent] != legal[agent]}
        if not changed or not (found := breaches(routes)):
            return is_done
        bans: dict[int, list[Ban]] = {}
        for breach in found:
            moments = [(time, agent) for agent, time in breach if agent in changed]
            for time, agent in sorted(moments)[-1:] or [(0, agent) for agent in changed]:
                bans.setdefault(agent, []).extend(_ban_change(legal[agent], routes[agent], time))
        stuck |= {agent for agent, own in bans.items() if not own}
        for agent, own in bans.items():
            schedule.bans[agent] = [*schedule.bans[agent], *own]
        _take_back(schedule, set(bans), legal)
    schedule.load(legal)
    return False


def _ban_change(old: Route, new: Route, time: int) -> list[Ban]:
    """A ban on the new path's step at this time, unless it would ban the old path's too."""
    before, after = (
        [route[min(t, len(route) - 1)] for route in (old, new)] for t in (time - 1, time)
    )
    if after[0] != after[1]:
        return [Ban(after[1], time, time + 1, ANY_SOURCE)]
    if time > 0 and before[0] != before[1] != after[1]:
        return [Ban(after[1], time, time, before[1])]
    return []


def _take_back(schedule: Schedule, agents: set[int], old: list[Route]) -> None:
    """Put these agents on their old paths, and so all whose new paths are in the way of those."""
    for agent in agents:
        schedule.remove(agent)
    waiting = sorted(agents)
    for agent in waiting:
        for other in in_the_way(schedule, agent, old[agent]):
            if schedule.route(other) != old[other]:
                schedule.remove(other)
                waiting.append(other)
        schedule.add(agent, old[agent])


def _tidy_agents(schedule: Schedule, agents: Iterable[int], hurry: bool, deadline: float) -> bool:
    """Go round these agents until none of them can do better: one's change may free another."""
    # An agent is more often held up by one that arrives before it than after it.
    suspects = sorted(agents, key=schedule.table.costs.__getitem__)
    freed: list[IntArray] = []
    changes_seen: dict[int, int] = {}
    for agent in cycle(suspects):
        seen = changes_seen.get(agent)
        if seen == len(freed):
            break
        if monotonic() > deadline:
            return False
        if _has_slack(schedule, agent, hurry) and (
            seen is None or _may_use(schedule, agent, freed[seen:])
        ):
            old = schedule.remove(agent)
            new = _best_route(schedule, agent, old, hurry)
            schedule.add(agent, new)
            if new is not old:
                freed.append(_freed_places(old, new))
                if schedule.arrays.parks and new[-1] != old[-1]:
                    # Its old goal is free for ever, which no list of places can say.
                    changes_seen.clear()
        changes_seen[agent] = len(freed)
    return True


def _best_route(schedule: Schedule, agent: int, route: Route, hurry: bool) -> Route:
    if hurry and len(route) - 1 > schedule.shortest[agent]:
        route = schedule.find(agent, Limits(len(route) - 2)) or route
    if (moves := count_moves(route)) > schedule.graphs[agent].fewest_moves:
        route = schedule.find(agent, Limits(len(route) - 1, most_moves=moves - 1)) or route
    return route


def _freed_places(old: Route, new: Route) -> IntArray:
    """The nodes that the agent gives up or leaves another way, as vertices and times."""
    times, places = np.arange(len(old)), np.array(old)
    differs = places != np.array([*new, *[-1] * (len(old) - len(new))])
    return np.stack([places, times])[:, differs | np.roll(differs, -1)]


def _has_slack(schedule: Schedule, agent: int, hurry: bool) -> bool:
    """Whether the agent makes more moves than it would alone, or in a `hurry` arrives later."""
    route = schedule.route(agent)
    is_late = hurry and len(route) - 1 > schedule.shortest[agent]
    return bool(is_late or count_moves(route) > schedule.graphs[agent].fewest_moves)


def _may_use(schedule: Schedule, agent: int, freed: list[IntArray]) -> bool:
    """False only if the agent has no path through a place that the others have given up."""
    if len(freed) > _MOST_CHANGES_SIFTED:
        return True
    distance = schedule.arrays.distance
    cost, start = schedule.table.costs[agent], schedule.arrays.starts[agent]
    vertices, times = np.concatenate(freed, axis=1)
    if schedule.arrays.goals[agent] == SEVERAL and not distance[agent, vertices].all():
        # However late that place is, it may have kept the agent from parking there.
        return True
    arrivals = times + distance[agent, vertices]
    # A place can be of use a step later too, since its owner blocked an edge as it left.
    in_time = (arrivals <= cost) & (arrivals + 1 >= distance[agent, start])
    # The distances to any goal bound the distance from the start, by the triangle inequality.
    earliest = (distance[:, [start]] - distance[:, vertices[in_time]]).max(axis=0)
    return bool((earliest <= times[in_time] + 1).any())
