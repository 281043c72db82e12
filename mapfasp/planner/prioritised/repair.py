"""Makes a schedule obey the rules that its searches do not know, by bans and replanning."""

from __future__ import annotations

from collections import Counter
from random import Random

from mapfasp.planner.prioritised.breaches import FindBreaches
from mapfasp.planner.prioritised.priorities import place
from mapfasp.planner.prioritised.schedule import Schedule
from mapfasp.search.paths.best_paths import Ban
from mapfasp.search.reservations import ANY_SOURCE


class Repair:
    def __init__(self, schedule: Schedule, breaches: FindBreaches, seed: int) -> None:
        self._schedule, self._breaches, self._random = schedule, breaches, Random(seed)

    def mend(self, rounds: int, evictions: int) -> bool:
        """Ban a step of each breach and replan its agent, at most `rounds` times.

        Returns whether the schedule became legal. If not, some agents may be left unplaced.
        """
        schedule, offences = self._schedule, Counter[tuple[int, int]]()
        for _ in range(rounds):
            routes = schedule.routes()
            found = self._breaches(routes)
            if not found:
                return True
            bans: dict[int, list[Ban]] = {}
            for breach in found:
                moments = sorted((time, agent) for agent, time in breach if time > 0)[-2:]
                if moments:
                    blamed = [moment for moment in moments if moment[1] in bans]
                    time, agent = self._random.choice(blamed or moments)
                    vertex = routes[agent][min(time, len(routes[agent]) - 1)]
                    # To be one step later each time would take a round for each step.
                    span = min(2 ** offences[agent, vertex], len(routes[agent]))
                    bans.setdefault(agent, []).append(Ban(vertex, time, time + span, ANY_SOURCE))
            for agent, own in bans.items():
                offences.update({(agent, ban.vertex) for ban in own})
                schedule.bans[agent] = [*schedule.bans[agent], *own]
                schedule.remove(agent)
            if not bans or place(schedule, sorted(bans), evictions):
                break
        return False
