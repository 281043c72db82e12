"""Neighbourhood search in Python, for a schedule whose rules the kernels cannot keep."""

from __future__ import annotations

from random import Random

from mapfasp.planner.prioritised.priorities import in_the_way
from mapfasp.planner.prioritised.schedule import Limits, Schedule

_LARGEST = 8
_LABELS_FOR_A_PATH = 50_000


class Replanning:
    def __init__(self, schedule: Schedule, by_makespan: bool, seed: int) -> None:
        self._schedule, self._by_makespan, self._random = schedule, by_makespan, Random(seed)

    def advance(self) -> None:
        """Replan a late agent and some that are in its way, and keep that unless it is worse."""
        schedule, random = self._schedule, self._random
        costs, shortest = schedule.table.costs.tolist(), schedule.shortest.tolist()
        delays = [max(0, cost - least) for cost, least in zip(costs, shortest, strict=True)]
        hurries = self._by_makespan and random.random() < 0.5
        late = costs.index(max(costs)) if hurries else random.choices(range(len(costs)), delays)[0]
        old = {late: schedule.remove(late)}
        ideal = schedule.find(late, Limits(alone=True)) or old[late]
        others = in_the_way(schedule, late, ideal, margin=random.randrange(2))
        for other in random.sample(others, min(len(others), random.randrange(1, _LARGEST))):
            old[other] = schedule.remove(other)
        order = list(old) if hurries or random.random() < 0.5 else random.sample([*old], len(old))
        spare, placed = sum(delays[agent] for agent in old), []
        for agent in order:
            deadline = max(costs) - 1 if hurries else shortest[agent] + spare
            deadline = min(deadline, max(costs)) if self._by_makespan else deadline
            if (route := schedule.find(agent, Limits(deadline, _LABELS_FOR_A_PATH))) is None:
                break
            schedule.add(agent, route)
            placed.append(agent)
            spare -= len(route) - 1 - shortest[agent]
        else:
            return
        for agent in placed:
            schedule.remove(agent)
        for agent, route in old.items():
            schedule.add(agent, route)
