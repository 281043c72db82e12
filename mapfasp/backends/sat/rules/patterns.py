"""Clauses for the patterns of the rules, posted for the agents and times that had a conflict."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import product

import numpy as np

from mapfasp.backends.sat.paths.encoding import Encoding, around
from mapfasp.backends.sat.paths.mdd import WindowedMdd, hull
from mapfasp.backends.sat.paths.nodes import NO_NODES, Nodes
from mapfasp.backends.sat.rules.plan_time import PlanTime
from mapfasp.problem.arrays import among, distinct, matches
from mapfasp.problem.graph import IntArray
from mapfasp.rules.analysis.patterns.pattern import Claimant, Claims, Pattern
from mapfasp.search.usage import PatternConflict, Usage

_RADIUS = 4

# The number of a pattern, and claimants that break it wherever they all claim the same.
_Party = tuple[int, tuple[Claimant, ...]]


class _Claimed:
    """What one agent can claim in one role. A key is `T * resources + resource`.

    `keys` are rising, and each is claimed if the two `literals` beside it hold.
    """

    def __init__(
        self, encoding: Encoding, usage: Usage, pattern: Pattern, claimant: Claimant
    ) -> None:
        claims = pattern.claims[claimant.role][claimant.agent]
        assert claims is not None
        self.claims: Claims = claims
        self.keys = NO_NODES.keys
        self.parties: list[_Party] = []
        self._encoding, self._steps, self._pattern = encoding, usage.steps, pattern
        self._mdd = encoding.agents[claimant.agent]
        self._literals = np.zeros((2, 0), dtype=np.int64)
        self._variables = NO_NODES
        self._window = range(0)
        self._parked: dict[int, set[int]] = defaultdict(set)
        self._has_steps = bool(claims.steps[0] < usage.steps.first_start)

    def admit(self, fresh: Nodes) -> IntArray:
        """Take in new nodes, and return the keys that they can claim."""
        mdd, steps, size = self._mdd, self._steps, self._encoding.instance.graph.size
        if self._window and mdd.window.start < self._window.start:
            fresh = fresh.joined(mdd.during(range(self._window.start, self._window.start + 1)))
        self._window = mdd.window
        times, vertices = np.divmod(fresh.keys, size)
        numbers, literals = steps.first_start + vertices, np.stack([fresh.variables] * 2)
        if self._has_steps:
            owner, step = steps.entering(vertices)
            before = mdd.nodes.find((times[owner] - 1) * size + steps.sources[step])
            owner, step, before = owner[before > 0], step[before > 0], before[before > 0]
            times, numbers = np.append(times, times[owner]), np.append(numbers, step)
            literals = np.append(literals, [before, fresh.variables[owner]], axis=1)
        return self._add(times, numbers, literals)

    def park(self, span: range, time: PlanTime) -> None:
        """Add what the agent claims in this span while it is parked on a goal."""
        mdd, steps = self._mdd, self._steps
        firsts = (steps.first_start, steps.first_wait)
        for goal, first in product(mdd.arrival.goals(mdd.slack), firsts):
            number = first + goal
            shifts = self.claims.shifts[self.claims.of(np.array([number]))[1]].tolist()
            ends = {each - shift for shift in set(shifts) for each in span} - self._parked[number]
            if times := sorted(end for end in ends if end > mdd.arrival.earliest):
                self._parked[number].update(times)
                literals = np.array([time.while_parked(mdd.agent, goal, end) for end in times]).T
                self._add(np.array(times), np.full(len(times), number), literals)

    def variables(self, keys: IntArray) -> IntArray:
        """For each of these distinct keys, a variable that follows from claiming it."""
        new = keys[self._variables.find(keys) == 0]
        if len(new):
            self._variables = self._variables.joined(
                Nodes(new, self._encoding.formula.new_variables(len(new)))
            )
            _, rows = matches(new, self.keys)
            self._imply(self.keys[rows], self._literals[:, rows])
        return self._variables.find(keys)

    def _add(self, times: IntArray, steps: IntArray, literals: IntArray) -> IntArray:
        owner, rows = self.claims.of(steps)
        keys = (times[owner] + self.claims.shifts[rows]) * self._pattern.resources
        keys, literals = keys + self.claims.resources[rows], literals[:, owner]
        self._imply(keys, literals)
        every = np.append(self.keys, keys)
        order = every.argsort(kind="stable")
        self.keys, self._literals = (
            every[order],
            np.append(self._literals, literals, axis=1)[:, order],
        )
        return distinct(keys)

    def _imply(self, keys: IntArray, literals: IntArray) -> None:
        variables = self._variables.find(keys)
        self._encoding.formula.forbid(*literals[:, variables > 0], -variables[variables > 0])


class PatternClauses:
    """Forbids a party's claims over a span of time, also as its agents' MDDs grow."""

    def __init__(self, encoding: Encoding, usage: Usage, time: PlanTime) -> None:
        self._encoding, self._usage, self._time = encoding, usage, time
        self._claimed: dict[int, dict[tuple[int, int], _Claimed]] = defaultdict(dict)
        self._spans: dict[_Party, range] = {}
        self._posted: dict[_Party, IntArray] = {}
        self._repeats: Counter[tuple[int, ...]] = Counter()
        encoding.listeners.append(self._admit)

    def post(self, conflicts: Sequence[PatternConflict], arrivals: list[int]) -> None:
        linked: dict[_Party, None] = {}
        for conflict in conflicts:
            party, repeats = (conflict.pattern, conflict.party), self._repeats[conflict.agents]
            for (agent, _), end in zip(conflict.party, conflict.times, strict=True):
                if end <= arrivals[agent]:
                    self._encoding.extend_window(agent, around(end, _RADIUS, repeats))
            # Parked agents have a literal for each of these times, so they must not be too many.
            reach = min(len(around(0, _RADIUS, repeats)), max(arrivals) + _RADIUS)
            span = range(conflict.time - reach, conflict.time + reach + 1)
            self._spans[party] = hull(self._spans.get(party, span), span)
            linked[party] = None
        for party in linked:
            self._link(party)
        self._repeats.update({conflict.agents for conflict in conflicts})

    def _members(self, party: _Party) -> list[_Claimed]:
        index, claimants = party
        for agent, role in claimants:
            if (index, role) not in self._claimed[agent]:
                claimed = _Claimed(
                    self._encoding, self._usage, self._usage.patterns[index], Claimant(agent, role)
                )
                claimed.admit(self._encoding.agents[agent].nodes)
                self._claimed[agent][index, role] = claimed
        return [self._claimed[agent][index, role] for agent, role in claimants]

    def _link(self, party: _Party) -> None:
        members = self._members(party)
        for claimed in members:
            if party not in claimed.parties:
                claimed.parties.append(party)
            if self._encoding.instance.parks:
                claimed.park(self._spans[party], self._time)
        self._forbid(party, distinct(min((each.keys for each in members), key=len)))

    def _admit(self, mdd: WindowedMdd, fresh: Nodes) -> None:
        gained = [(claimed, claimed.admit(fresh)) for claimed in self._claimed[mdd.agent].values()]
        for claimed, keys in gained:
            for party in claimed.parties:
                self._forbid(party, keys)

    def _forbid(self, party: _Party, keys: IntArray) -> None:
        """Post a clause for each of these distinct, rising keys that the whole party can claim."""
        pattern, span, members = (
            self._usage.patterns[party[0]],
            self._spans[party],
            self._members(party),
        )
        first, end = keys.searchsorted(
            (span.start * pattern.resources, span.stop * pattern.resources)
        )
        keys = keys[first:end]
        for claimed in members:
            keys = keys[among(keys, claimed.keys)]
        if not len(keys):
            return
        posted = self._posted.get(party, NO_NODES.keys)
        keys = np.setdiff1d(keys, posted, assume_unique=True)
        times, resources = np.divmod(keys, pattern.resources)
        binding = pattern.applies(resources, times) & pattern.is_broken_by(party[1], resources)
        keys, times = keys[binding], times[binding]
        self._posted[party] = np.append(posted, keys)
        columns = [claimed.variables(keys) for claimed in members]
        if pattern.needs is not None:
            columns.append(
                np.array(
                    [self._time.literal(x) for x in (times + pattern.needs[1]).tolist()],
                    dtype=np.int64,
                )
            )
        self._encoding.formula.forbid(*columns)
