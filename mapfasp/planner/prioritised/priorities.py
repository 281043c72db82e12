"""Prioritised planning: each agent in turn takes the earliest path around those before it."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Iterable

import numpy as np

from mapfasp.planner.prioritised.schedule import Limits, Schedule
from mapfasp.problem.plan import Route
from mapfasp.search.paths.best_paths import LATEST

_LABELS_FOR_A_PATH = 100_000
_WORK_FOR_AN_EVICTION = 5000


def place(
    schedule: Schedule, agents: Iterable[int], evictions: int, deadline: int = LATEST
) -> list[int]:
    """Find paths for these unplaced agents. Returns those that are left without one.

    An agent that finds none evicts those in its way and goes before them. That ends after so many
    evictions, or when the searches that fail take much of the work.
    """
    waiting, failures = deque(agents), Counter[int]()
    credit = evictions * _WORK_FOR_AN_EVICTION
    while waiting:
        agent, began = waiting[0], schedule.work
        route = schedule.find(agent, Limits(deadline, _LABELS_FOR_A_PATH * (1 + failures[agent])))
        if route is not None:
            schedule.add(waiting.popleft(), route)
            credit += (schedule.work - began) // 2
            continue
        credit -= schedule.work - began
        if failures.total() >= evictions or credit < 0:
            break
        if (route := schedule.find(agent, Limits(alone=True))) is None:
            break
        evicted = in_the_way(schedule, agent, route, margin=failures[agent])
        failures[agent] += 1
        for other in evicted:
            schedule.remove(other)
        schedule.add(waiting.popleft(), route)
        waiting.extendleft(evicted)
    return list(waiting)


def in_the_way(schedule: Schedule, agent: int, route: Route, margin: int = 0) -> list[int]:
    """The agents that conflict with an unplaced agent's path, or would `margin` steps off."""
    arrays, table, costs = schedule.arrays, schedule.table, schedule.table.costs
    placed = np.flatnonzero(costs >= 0)
    times = np.arange(max(len(route), costs.max() + 1) if arrays.parks else len(route))
    own = np.array(route)[np.minimum(times, len(route) - 1)]
    theirs = table.vertices_at(placed, times)
    full = (theirs == own).sum(axis=0) >= arrays.capacity[own]
    meets = ((theirs == own) & full).any(axis=1)
    if not arrays.swaps:
        passes = (theirs[:, 1:] == own[:-1]) & (theirs[:, :-1] == own[1:]) & (own[1:] != own[:-1])
        meets |= passes.any(axis=1)
    for shift in (-margin, margin) if margin else ():
        meets |= (table.vertices_at(placed, times + shift) == own).any(axis=1)
    return sorted({*placed[meets].tolist(), *schedule.rivals(agent, route)})
