"""A schedule whose searches also respect the patterns of the rules, such as `no_following`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from mapfasp.planner.instance_arrays import InstanceArrays
from mapfasp.planner.prioritised.schedule import Limits, Schedule
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route
from mapfasp.search.agent_arrays import AgentArrays
from mapfasp.search.paths.best_paths import LATEST, Ban
from mapfasp.search.reservations import ANY_SOURCE, FOR_EVER

if TYPE_CHECKING:
    from mapfasp.rules.analysis.arrivals.limits import ArrivalLimits
    from mapfasp.search.usage import PatternConflict, Usage

_MOST_SEARCHES = 40
_AS_GOOD_AS_FOR_EVER = 100
# To claim a step takes about as long as to make so many labels.
_WORK_FOR_A_STEP = 10


class PatternSchedule(Schedule):
    """SIPP knows no patterns. So `find` checks each path, bans its conflicts and searches again."""

    def __init__(
        self,
        instance: Instance,
        arrays: InstanceArrays,
        graphs: list[AgentArrays],
        routes: Sequence[Route],
        seed: int,
        arrival_limits: ArrivalLimits | None,
        usage: Usage,
    ) -> None:
        self._usage = usage
        self._claimed: list[Route] = [[] for _ in routes]
        super().__init__(instance, arrays, graphs, routes, seed, arrival_limits)

    def load(self, routes: Sequence[Route]) -> None:
        super().load(routes)
        for agent, route in enumerate(routes):
            self._claim(agent, route)

    def remove(self, agent: int) -> Route:
        self._claim(agent, [])
        return super().remove(agent)

    def add(self, agent: int, route: Route) -> None:
        super().add(agent, route)
        self._claim(agent, route)

    def rivals(self, agent: int, route: Route) -> set[int]:
        parties = (conflict.agents for conflict in self._conflicts(agent, route))
        return super().rivals(agent, route).union(*parties) - {agent}

    def find(self, agent: int, limits: Limits) -> Route | None:
        lasting, found = self.bans[agent], None
        for attempt in range(_MOST_SEARCHES):
            if (route := super().find(agent, limits)) is None:
                break
            conflicts = self._conflicts(agent, route)
            times = {c.time_of(agent) for c in conflicts if len(c.agents) == 1 or not limits.alone}
            if not times:
                found = route
                break
            bans = [self._ban(agent, route, time, attempt) for time in sorted(times - {0})]
            if not bans:
                break
            self.bans[agent] = [*self.bans[agent], *(ban for each in bans for ban in each)]
        self.bans[agent] = lasting
        return found

    def _ban(self, agent: int, route: Route, time: int, attempt: int) -> list[Ban]:
        """Bans on this step, and on taking it later while that would conflict as well.

        Each attempt looks further ahead, so a long closure does not take a search for each step.
        """
        source, vertex = (route[min(each, len(route) - 1)] for each in (time - 1, time))
        blocks, until = self._usage.blocks, time + 1
        if source != vertex and not blocks(agent, vertex, vertex, time):
            while until <= time + 2 * attempt and blocks(agent, source, vertex, until):
                until += 1
            return [Ban(vertex, each, each, source) for each in range(time, until)]
        while until <= time + 4 * attempt**2 and blocks(agent, vertex, vertex, until):
            until += 1
        if until - time > _AS_GOOD_AS_FOR_EVER and blocks(agent, vertex, vertex, LATEST):
            # Otherwise an agent that may never park here would come later and later.
            until = FOR_EVER
        return [Ban(vertex, time, until, ANY_SOURCE)]

    def _conflicts(self, agent: int, route: Route) -> list[PatternConflict]:
        self._claim(agent, route)
        conflicts = [
            conflict for conflict in self._usage.conflicts([agent]) if agent in conflict.agents
        ]
        self._claim(agent, [])
        return conflicts

    def _claim(self, agent: int, route: Route) -> None:
        if route != self._claimed[agent]:
            self._usage.remove(agent)
            self._usage.add(agent, route)
            self._claimed[agent] = route
            self.search.work += _WORK_FOR_A_STEP * len(route)
