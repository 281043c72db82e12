"""What a group has to remember for the patterns: the time, and claims that may yet conflict."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import TypeAlias

import numpy as np

from mapfasp.rules.analysis.patterns.pattern import COUNTED, Claimant, Pattern
from mapfasp.rules.analysis.steps import StepTable

# From a vertex to a vertex. At time 0 it is from -1, and an agent that has vanished takes none.
Step: TypeAlias = tuple[int, int] | None

# A pattern's number, a resource, how far the pattern's time is ahead of the present, and by whom.
_Claim: TypeAlias = tuple[int, int, int, Claimant]

# The time of the next step, and the claims.
OpenClaims: TypeAlias = tuple[int, frozenset[_Claim]]

NO_CLAIMS: OpenClaims = 0, frozenset()

_FOR_EVER = 2**40


class Claims:
    """Finds the patterns that the joint steps of a group break.

    A pattern counts as broken only once the plan is sure to last as long as it needs.
    """

    def __init__(
        self, patterns: Sequence[Pattern], steps: StepTable, agents: Sequence[int]
    ) -> None:
        self._agents = agents
        self._steps = steps
        self.patterns = [each for each in patterns if self._can_break(each)]
        self._of_step = cache(self._claims_of)
        self._open_above = list(map(self._open_above_of, self.patterns))
        clocks = [each.clock for each in self.patterns if each.clock is not None]
        self._period = math.lcm(*(clock.period for clock in clocks))
        self._settled = max(map(self._settled_of, self.patterns), default=0)

    def after(self, open_claims: OpenClaims, steps: Sequence[Step]) -> OpenClaims | Pattern:
        """The open claims after these steps of the agents, or a pattern that they break."""
        if not self.patterns:
            return open_claims
        time, older = open_claims
        claimants = defaultdict(list)
        for number, resource, ahead, claimant in older:
            claimants[number, resource, ahead - 1].append(claimant)
        for agent, step in zip(self._agents, steps, strict=True):
            for number, resource, ahead, claimant in self._of_step(agent, step):
                claimants[number, resource, ahead].append(claimant)
        kept = []
        for (number, resource, ahead), own in claimants.items():
            pattern = self.patterns[number]
            if not pattern.applies_at(resource, time + ahead, _FOR_EVER):
                continue
            is_due = pattern.applies_at(resource, time + ahead, time)
            may_conflict = len(own) > 1 or pattern.binds_one
            if is_due and may_conflict and pattern.parties(resource, own):
                return pattern
            above = self._open_above[number]
            kept += [
                (number, resource, ahead, x) for x in own if not is_due or ahead > above[x.role]
            ]
        following = time + 1 if time + 1 < self._settled + self._period else self._settled
        return following, frozenset(kept)

    def _can_break(self, pattern: Pattern) -> bool:
        has_roles = all(self._shifts(pattern, [role]) for role in range(len(pattern.claims)))
        members = set(self._agents)
        return has_roles and (
            pattern.limits is not None or any(map(members.issuperset, pattern.related))
        )

    def _shifts(self, pattern: Pattern, roles: Sequence[int]) -> list[int]:
        """The least shift in each of the group's tables of claims for these roles."""
        tables = (pattern.claims[role][agent] for role in roles for agent in self._agents)
        return [int(each.shifts.min()) for each in tables if each is not None and len(each.shifts)]

    def _open_above_of(self, pattern: Pattern) -> list[int]:
        """For each role: a claim that is further ahead can be met by that of a later step."""
        roles, counts = range(len(pattern.claims)), pattern.limits is not None
        partners = ([x for x in roles if x != role or (counts and x == COUNTED)] for role in roles)
        return [min(self._shifts(pattern, each), default=_FOR_EVER) for each in partners]

    def _settled_of(self, pattern: Pattern) -> int:
        """From this time on, the pattern says the same in each period of its clock."""
        if pattern.clock is None and pattern.needs is None:
            return 0
        first, last = pattern.needs or (0, 0)
        back = max(0, last, -min(self._shifts(pattern, range(len(pattern.claims)))))
        return back + max(0, -first, pattern.clock.settled if pattern.clock else 0)

    def _claims_of(self, agent: int, step: Step) -> list[_Claim]:
        if step is None:
            return []
        source, target = step
        numbers = [self._steps.first_start + target]
        if source >= 0:
            numbers.append(self._steps.between(source, target))
        return [
            (number, claims.resources.item(row), claims.shifts.item(row), Claimant(agent, role))
            for number, pattern in enumerate(self.patterns)
            for role, by_agent in enumerate(pattern.claims)
            if (claims := by_agent[agent]) is not None
            for row in claims.of(np.array(numbers))[1].tolist()
        ]
