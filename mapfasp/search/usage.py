"""The reservation table for the patterns of the rules: which agent claims what, and when."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route
from mapfasp.rules.analysis.patterns.pattern import Claimant, Claims, Pattern
from mapfasp.rules.analysis.steps import StepTable


class PatternConflict(NamedTuple):
    """The claims of a `party` of agents on one `resource` at one `time`, which a pattern forbids.

    `pattern` is its index. The step by which `party[i]` makes its claim ends at `times[i]`.
    """

    time: int
    pattern: int
    resource: int
    party: tuple[Claimant, ...]
    times: tuple[int, ...]

    @property
    def agents(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys(claimant.agent for claimant in self.party))

    def time_of(self, agent: int) -> int:
        """The time at which the agent's last step in this conflict ends."""
        return max(
            end for own, end in zip(self.party, self.times, strict=True) if own.agent == agent
        )


_FOR_EVER = 2**40

# What a step adds to `time * slots` to give the key of a resource at a time, and its role.
_Claim = tuple[int, int]

# An agent, its role, and the time at which its step ends.
_Holder = tuple[int, int, int]


class _StepClaims(dict[tuple[int, int], list[_Claim]]):
    """Maps a step (source, target) to its claims. The source -1 stands for the start at time 0."""

    def __init__(
        self, steps: StepTable, slots: int, tables: Sequence[tuple[int, int, Claims]]
    ) -> None:
        self._steps = steps
        self._tables = [
            (
                role,
                claims.steps.tolist(),
                (claims.shifts * slots + claims.resources + first).tolist(),
            )
            for first, role, claims in tables
        ]

    def __missing__(self, ends: tuple[int, int]) -> list[_Claim]:
        source, target = ends
        numbers = [self._steps.first_start + target]
        if source >= 0:
            numbers.append(self._steps.between(source, target))
        found = self[ends] = list(
            dict.fromkeys(
                (key, role)
                for role, steps, keys in self._tables
                for step in numbers
                for key in keys[bisect_right(steps, step - 1) : bisect_right(steps, step)]
            )
        )
        return found


class Usage:
    """The claims of the routes that have been added.

    `watch` is called with the routes and their conflicts, before `conflicts` returns those.
    """

    def __init__(
        self,
        instance: Instance,
        steps: StepTable,
        patterns: Sequence[Pattern],
        watch: Callable[[Sequence[Route], Sequence[PatternConflict]], None] | None = None,
    ) -> None:
        self._watch = watch
        self.patterns = patterns
        self.steps = steps
        *self._firsts, self._slots = accumulate((each.resources for each in patterns), initial=0)
        self._parks = instance.parks
        self._routes: list[Route] = [[] for _ in instance.agents]
        self._holders: dict[int, list[_Holder]] = {}
        # For each slot, the claims that parked agents lay on it at every step.
        self._parked: dict[int, dict[int, list[_Claim]]] = {}
        self._lonely = any(pattern.binds_one for pattern in patterns)
        shared: dict[tuple[tuple[int, int, Claims], ...], _StepClaims] = {}
        self._claims = []
        for agent in range(len(instance.agents)):
            tables = tuple(
                (first, role, claims)
                for first, pattern in zip(self._firsts, patterns, strict=True)
                for role, by_agent in enumerate(pattern.claims)
                if (claims := by_agent[agent]) is not None
            )
            if tables not in shared:
                shared[tables] = _StepClaims(steps, self._slots, tables)
            self._claims.append(shared[tables])

    def add(self, agent: int, route: Route) -> None:
        self._routes[agent] = route
        holders = self._holders
        for key, role, time in self._claims_along(agent, route):
            holders.setdefault(key, []).append((agent, role, time))
        for claim in self._while_parked(agent):
            self._parked.setdefault(claim[0] % self._slots, {}).setdefault(agent, []).append(claim)

    def remove(self, agent: int) -> None:
        holders = self._holders
        for key, role, time in self._claims_along(agent, self._routes[agent]):
            if len(holders[key]) == 1:
                del holders[key]
            else:
                holders[key].remove((agent, role, time))
        for key, _ in self._while_parked(agent):
            self._parked[key % self._slots].pop(agent, None)
        self._routes[agent] = []

    def blocks(self, agent: int, source: int, vertex: int, time: int) -> bool:
        """Whether this step, by an agent that has no route here, would break a pattern.

        It assumes that the plan lasts for as long as the pattern looks ahead.
        """
        base, slots, holders, parked = time * self._slots, self._slots, self._holders, self._parked
        claims = self._claims[agent][source, vertex]
        for key, _ in claims:
            if self._lonely or base + key in holders or key % slots in parked:
                own = [(agent, role, time) for other, role in claims if other == key]
                if any(
                    agent in conflict.agents
                    for conflict in self._conflicts(base + key, _FOR_EVER, own)
                ):
                    return True
        return False

    def conflicts(self, agents: Iterable[int]) -> list[PatternConflict]:
        """The conflicts that any of these agents is in, earliest first."""
        makespan = max(map(len, self._routes)) - 1
        slots, holders, parked, keys = self._slots, self._holders, self._parked, set()
        for agent in agents:
            route = self._routes[agent]
            for key, _, _ in self._claims_along(agent, route):
                own = holders[key]
                if (
                    self._lonely
                    or key % slots in parked
                    or (len(own) > 1 and any(x[0] != agent for x in own))
                ):
                    keys.add(key)
            for key, _ in self._while_parked(agent):
                later = range(len(route) * slots + key, (makespan + 1) * slots + key, slots)
                crowded = self._lonely or len(parked[key % slots]) > 1
                keys.update(later if crowded else filter(holders.__contains__, later))
        found = sorted(conflict for key in keys for conflict in self._conflicts(key, makespan))
        if found and self._watch is not None:
            self._watch(self._routes, found)
        return found

    def improves(self, agent: int, old: Route, new: Route) -> bool:
        """Whether the `new` route has no conflict that the `old` one has not. Neither may be added.

        `blocks` sees one step at a time, and so misses what two steps of the agent do together.
        """
        found = []
        for route in (new, old):
            self.add(agent, route)
            found.append(
                {conflict[:4] for conflict in self.conflicts([agent]) if agent in conflict.agents}
            )
            self.remove(agent)
            if not found[0]:
                return True
        return found[0] <= found[1]

    def persists(self, conflict: PatternConflict, agent: int) -> bool:
        """Whether the agent is still in a conflict on that resource at that time."""
        key = conflict.time * self._slots + self._firsts[conflict.pattern] + conflict.resource
        return any(agent in each.agents for each in self._conflicts(key, _FOR_EVER))

    def _claims_along(self, agent: int, route: Route) -> Iterator[_Holder]:
        claims, slots = self._claims[agent], self._slots
        for time, ends in enumerate(zip([-1, *route], route, strict=False)):
            for key, role in claims[ends]:
                yield time * slots + key, role, time

    def _while_parked(self, agent: int) -> list[_Claim]:
        route = self._routes[agent]
        return self._claims[agent][route[-1], route[-1]] if route and self._parks else []

    def _conflicts(
        self, key: int, makespan: int, more: Sequence[_Holder] = ()
    ) -> list[PatternConflict]:
        time, slot = divmod(key, self._slots)
        index = bisect_right(self._firsts, slot) - 1
        pattern, resource = self.patterns[index], slot - self._firsts[index]
        if not pattern.applies_at(resource, time, makespan):
            return []
        times = {
            Claimant(agent, role): end for agent, role, end in (*more, *self._holders.get(key, ()))
        }
        for agent, claims in self._parked.get(slot, {}).items():
            for own, role in claims:
                if len(self._routes[agent]) <= (end := (key - own) // self._slots) <= makespan:
                    times.setdefault(Claimant(agent, role), end)
        parties = pattern.parties(resource, list(times))
        return [
            PatternConflict(time, index, resource, party, tuple(map(times.__getitem__, party)))
            for party in parties
        ]
