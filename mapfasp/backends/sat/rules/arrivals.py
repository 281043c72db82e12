"""Limits on arrivals, as clauses on the agents' delays alone. They need no node.

The relaxation lets an agent arrive before the time that it pays for. So the routes that do are
replaced, where another is free of conflicts and arrives on time. If none is, the judge finds the
rule broken, and it is ground exactly for those agents.
"""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence

from mapfasp.backends.sat.cnf.at_most import AtMost
from mapfasp.backends.sat.paths.encoding import Encoding
from mapfasp.planner.prioritised.aiming import Aiming
from mapfasp.planner.prioritised.drafting import draft
from mapfasp.planner.prioritised.schedule import Limits
from mapfasp.relaxation.bypass.traffic import Traffic
from mapfasp.rules.analysis.arrivals.limits import (
    NEVER,
    ArrivalLimits,
    ClosedTimes,
    Separation,
    Station,
)
from mapfasp.search.space import SearchSpace


class ArrivalClauses:
    def __init__(self, encoding: Encoding, space: SearchSpace, limits: ArrivalLimits) -> None:
        self._encoding, self._formula, self._limits = encoding, encoding.formula, limits
        self._schedule = draft(space, [[] for _ in encoding.agents], seed=0)
        self._aiming = Aiming(self._schedule, space.distances)
        self._posted_until: dict[Separation | Station, int] = {}

    def post(self, arrivals: list[int]) -> bool:
        """Post the limits that these times break. False if there are none."""
        broken = [
            limit
            for limit in self._limits.all
            if any(limit.next_free(a, arrivals[a], arrivals) > arrivals[a] for a in limit.agents)
        ]
        for limit in broken:
            if isinstance(limit, ClosedTimes):
                self._close(limit, arrivals[limit.agents[0]])
            elif isinstance(limit, Separation):
                self._formula.add_all(self._separated(limit))
            else:
                self._queue(limit)
        return bool(broken)

    def hold_back(self, traffic: Traffic, arrivals: list[int], fixed: Container[int]) -> bool:
        """Have the agents arrive on time that are early and not `fixed`. True if any now does."""
        schedule, routes, changed = self._schedule, traffic.routes, False
        early = [a for a in self._limits.of if len(routes[a]) <= arrivals[a] and a not in fixed]
        if not early:
            return False
        schedule.load(routes)
        with self._aiming.at([route[-1] for route in routes]):
            # One that is no longer parked early may make room for another.
            while early:
                waiting, early = sorted(early, key=arrivals.__getitem__), []
                for agent in waiting:
                    old, time = schedule.remove(agent), arrivals[agent]
                    route = schedule.find(agent, Limits(deadline=time, earliest=time))
                    schedule.add(agent, route or old)
                    if route is None:
                        early.append(agent)
                    else:
                        traffic.replace(agent, route)
                if len(early) == len(waiting):
                    break
                changed = True
        return changed

    def _outside(self, agent: int, first: int, last: int) -> list[int]:
        """A clause: the agent does not arrive from `first` to `last`, which may be NEVER."""
        parked = self._encoding.parking.arrivals[agent].parked
        return [parked(first - 1)] if last >= NEVER - 1 else [parked(first - 1), -parked(last)]

    def _close(self, limit: ClosedTimes, time: int) -> None:
        (agent,), first = limit.agents, time
        while first > 0 and limit.is_closed(first - 1):
            first -= 1
        self._formula.add(self._outside(agent, first, limit.next_free(agent, time, ()) - 1))

    def _separated(self, limit: Separation) -> Iterator[list[int]]:
        (one, other), least, most = limit
        for time in self._new_times(limit, [one]):
            # Where there is no end, an arrival that is further off that way is as bad.
            own = self._outside(
                one, 0 if most == NEVER else time, NEVER if least == -NEVER else time
            )
            yield own + self._outside(other, max(time + least, 0), time + most)

    def _queue(self, station: Station) -> None:
        for time in self._new_times(station, station.agents):
            within = []
            for agent in station.agents:
                if self._encoding.parking.arrivals[agent].earliest < time + station.steps:
                    within.append(self._formula.new_variable())
                    outside = self._outside(agent, time, time + station.steps - 1)
                    self._formula.add([within[-1], *outside])
            AtMost(self._formula, station.capacity).extend(within)

    def _new_times(self, limit: Separation | Station, agents: Sequence[int]) -> range:
        """The times at which these agents can now arrive, and for which the limit is not posted."""
        mdds = [self._encoding.agents[agent] for agent in agents]
        first = self._posted_until.get(limit, min(mdd.arrival.earliest for mdd in mdds))
        self._posted_until[limit] = max(mdd.shortest + mdd.slack for mdd in mdds) + 1
        return range(first, self._posted_until[limit])
