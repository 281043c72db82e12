"""What rules say of the agents' times of arrival, and the earliest times that follow from it.

Each limit holds in every legal plan. Its `next_free(agent, time, arrivals)` is the earliest time
from `time` on that it leaves to the agent, or NEVER. In `arrivals`, -1 is an agent without a path.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from mapfasp.rules.analysis.clocks import Clock

NEVER = 2**30

# Limits with periods can put an arrival off in turn for ever. Any time on the way is a bound.
_MOST_POSTPONEMENTS = 2000


class ClosedTimes(NamedTuple):
    """One agent does not arrive in these `phases` of the `clock`."""

    agents: tuple[int]
    clock: Clock
    phases: frozenset[int]

    def is_closed(self, time: int) -> bool:
        return self.clock.phase(time) in self.phases

    def next_free(self, agent: int, time: int, arrivals: Sequence[int]) -> int:
        times = range(time, max(time, self.clock.settled) + self.clock.period)
        return next((each for each in times if not self.is_closed(each)), NEVER)


class Separation(NamedTuple):
    """The second agent does not arrive from `least` to `most` steps after the first.

    Those are -NEVER and NEVER where there is no end, as in an order of arrival.
    """

    agents: tuple[int, int]
    least: int
    most: int

    def next_free(self, agent: int, time: int, arrivals: Sequence[int]) -> int:
        first, second = self.agents
        other, least, most = arrivals[first], self.least, self.most
        if agent == first:
            other, least, most = arrivals[second], -most, -least
        is_closed = other >= 0 and least <= time - other <= most
        return min(other + most + 1, NEVER) if is_closed else time


class Station(NamedTuple):
    """At most `capacity` of the agents arrive within any `steps` consecutive times."""

    agents: tuple[int, ...]
    steps: int
    capacity: int

    def next_free(self, agent: int, time: int, arrivals: Sequence[int]) -> int:
        others = sorted(arrivals[x] for x in self.agents if x != agent and arrivals[x] >= 0)
        for first, last in zip(others, others[self.capacity - 1 :], strict=False):
            if max(last, time) - min(first, time) < self.steps:
                time = first + self.steps
        return time


Limit: TypeAlias = ClosedTimes | Separation | Station


class Queue(NamedTuple):
    """Agents that hold each other up at a station, in the order of their `releases`.

    None arrives before its release. Whichever is the i-th to arrive does so at `turns[i]` or later.
    """

    agents: list[int]
    releases: list[int]
    turns: list[int]


class ArrivalLimits:
    """All the limits of an instance. `of[agent]` has those that name the agent."""

    def __init__(self, limits: Iterable[Limit]) -> None:
        self.all = list(dict.fromkeys(limits))
        self.of: dict[int, list[Limit]] = defaultdict(list)
        for limit in self.all:
            for agent in limit.agents:
                self.of[agent].append(limit)

    def next_free(self, agent: int, time: int, arrivals: Sequence[int] | None = None) -> int:
        """The earliest time from `time` on that all limits leave. Without `arrivals`, if alone."""
        own = [x for x in self.of[agent] if arrivals is not None or isinstance(x, ClosedTimes)]
        for _ in range(_MOST_POSTPONEMENTS):
            later = max((x.next_free(agent, time, arrivals or ()) for x in own), default=time)
            if later in (time, NEVER):
                return later
            time = later
        return time

    def rivals(self, agent: int, time: int, arrivals: Sequence[int]) -> set[int]:
        """The agents whose arrivals keep this one from arriving at this time."""
        return {
            other
            for limit in self.of[agent]
            if limit.next_free(agent, time, arrivals) > time
            for other in limit.agents
            if other != agent and arrivals[other] >= 0
            if not isinstance(limit, Station) or abs(arrivals[other] - time) < limit.steps
        }

    def queues(self, shortest: Sequence[int]) -> list[Queue]:
        """One for each agent that cannot arrive before its `shortest`, which it may share.

        First come, first served gives the least time for each turn. An agent of several stations
        queues only at the largest.
        """
        releases = [self.next_free(agent, time) for agent, time in enumerate(shortest)]
        left, found = set(range(len(shortest))), list[Queue]()
        stations = [limit for limit in self.all if isinstance(limit, Station)]
        for agents, steps, capacity in sorted(stations, key=lambda each: -len(each.agents)):
            turns: list[int] = []
            for release, agent in sorted((releases[a], a) for a in left.intersection(agents)):
                if not turns or release >= turns[-1] + steps:
                    found.append(Queue([], [], turns := []))
                is_full = len(turns) >= capacity
                turns.append(max(release, turns[-capacity] + steps) if is_full else release)
                found[-1].agents.append(agent)
                found[-1].releases.append(release)
            left.difference_update(agents)
        return found + [Queue([a], [releases[a]], [releases[a]]) for a in sorted(left)]

    def least_costs(self, shortest: Sequence[int]) -> list[int]:
        """Times whose sum and whose largest are lower bounds. They are in no agent's order."""
        return [turn for queue in self.queues(shortest) for turn in queue.turns]
