"""A constraint as claims that steps lay on resources.

A *resource* is what the constraint's atoms have in common, such as a vertex or a zone. A step
that fits one of the atoms *claims* it, in that atom's *role*, for the constraint's time T.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mapfasp.problem.arrays import matches
from mapfasp.problem.graph import BoolArray, IntArray
from mapfasp.rules.analysis.clocks import Clock
from mapfasp.rules.language.statement import Statement

COUNTED, ANCHOR = 0, 1


@dataclass(frozen=True, eq=False)
class Claims:
    """Step `steps[i]`, ending at time t, claims `resources[i]` for T = t + `shifts[i]`.

    They are sorted by step. The number for time 0 on a vertex stands for being there at any time.
    """

    steps: IntArray
    resources: IntArray
    shifts: IntArray

    def of(self, steps: IntArray) -> tuple[IntArray, IntArray]:
        """The claims of these steps, as (index into `steps`, index of the claim)."""
        return matches(steps, self.steps)


class Claimant(NamedTuple):
    agent: int
    role: int


@dataclass(frozen=True, eq=False)
class Pattern:
    """`claims[role][agent]` is None for an agent that never has that role.

    Without `limits`, claimants in every role break the constraint if their agents are `related`.
    With them, it takes `COUNTED` claimants whose `weights` exceed the resource's limit, and an
    `ANCHOR` if there is that role. The anchor is not among the counted if it is `aloof`.

    It only applies if the plan has all the times from T + `needs[0]` to T + `needs[1]`, and if
    the resource is `active` in T's phase of the `clock`.
    """

    statement: Statement
    resources: int
    claims: list[list[Claims | None]]
    related: frozenset[tuple[int, ...]] = frozenset()
    limits: IntArray | None = None
    weights: Sequence[int] = ()
    aloof: bool = False
    needs: tuple[int, int] | None = None
    clock: Clock | None = None
    active: BoolArray | None = None

    @cached_property
    def binds_one(self) -> bool:
        """Whether one agent can break it alone."""
        if self.limits is None:
            return any(len(set(agents)) == 1 for agents in self.related)
        return bool(max(self.weights, default=0) > self.limits.min(initial=2**62))

    def applies(self, resources: IntArray, times: IntArray) -> BoolArray:
        """For each resource and time T: whether the pattern applies, if the plan lasts."""
        applies = np.ones(len(times), dtype=np.bool_)
        if self.needs is not None:
            applies &= times + self.needs[0] >= 0
        if self.clock is not None and self.active is not None:
            settled, period = self.clock.settled, self.clock.period
            phases = np.where(times < settled, times, settled + (times - settled) % period)
            applies &= (times >= 0) & self.active[resources, np.maximum(phases, 0)]
        return applies

    def applies_at(self, resource: int, time: int, makespan: int) -> bool:
        if self.needs is not None and not -self.needs[0] <= time <= makespan - self.needs[1]:
            return False
        if self.clock is None or self.active is None:
            return True
        return time >= 0 and self.active.item(resource, self.clock.phase(time))

    def parties(self, resource: int, claimants: Sequence[Claimant]) -> list[tuple[Claimant, ...]]:
        """Sets of these claimants that break the constraint, none with one to spare."""
        first = sorted({each for each in claimants if each.role == 0})
        second = sorted({each for each in claimants if each.role == 1})
        if self.limits is None:
            if len(self.claims) == 1:
                return [(one,) for one in first if (one.agent,) in self.related]
            return [(a, b) for a in first for b in second if (a.agent, b.agent) in self.related]
        found = []
        first.sort(key=lambda each: -self.weights[each.agent])
        for anchor in [(each,) for each in second] if len(self.claims) > 1 else [()]:
            counted, room = [], self.limits.item(resource)
            for each in first:
                if room >= 0 and not (self.aloof and (each.agent, ANCHOR) in anchor):
                    counted.append(each)
                    room -= self.weights[each.agent]
            if room < 0 and counted:
                found.append((*sorted(counted), *anchor))
        return found

    def is_broken_by(self, party: Sequence[Claimant], resources: IntArray) -> BoolArray:
        """For each resource: whether this party, which broke it on one, would do so there."""
        if self.limits is None:
            return np.ones(len(resources), dtype=np.bool_)
        weight = sum(self.weights[agent] for agent, role in party if role == COUNTED)
        return self.limits[resources] < weight
