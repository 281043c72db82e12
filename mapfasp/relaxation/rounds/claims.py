"""Where the members of a round can break a rule. A solver has to decide those nodes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mapfasp.problem.arrays import among, distinct
from mapfasp.problem.graph import BoolArray, IntArray
from mapfasp.relaxation.rounds.contest import Footprint
from mapfasp.relaxation.rounds.round import Member, Round
from mapfasp.rules.analysis.patterns.pattern import COUNTED, Claims, Pattern
from mapfasp.rules.analysis.steps import StepTable

_NONE = np.zeros(0, dtype=np.int64)


def contest_rules(
    round_: Round,
    members: Sequence[Member],
    footprints: Sequence[Footprint],
    contests: list[BoolArray],
) -> None:
    """Mark in `contests` the nodes at which each member may break a rule."""
    assert round_.rules is not None
    for member, footprint, contested in zip(members, footprints, contests, strict=True):
        time = footprint.mdd.time
        contested |= member.exact | ((member.watched.start <= time) & (time < member.watched.stop))
        if member.watched:
            footprint.contest_arrivals(contested, footprint.goals, member.watched.stop)
    if (usage := round_.rules.usage) is not None:
        ends = (each.shortest + each.mdd.slack for each in footprints)
        horizon = max(round_.rules.least_makespan, *ends) if round_.instance.parks else -1
        for index, pattern in enumerate(usage.patterns):
            _contest_pattern(usage.steps, index, pattern, horizon, footprints, contests)


def _contest_pattern(
    steps: StepTable,
    index: int,
    pattern: Pattern,
    horizon: int,
    footprints: Sequence[Footprint],
    contests: list[BoolArray],
) -> None:
    """Mark the nodes that may break one pattern. A claim's key is `time * resources + resource`."""
    held: list[list[IntArray]] = [[] for _ in pattern.claims]
    rows = []
    for footprint, contested in zip(footprints, contests, strict=True):
        for role, by_agent in enumerate(pattern.claims):
            if (claims := by_agent[footprint.agent]) is None:
                held[role].append(_NONE)
                continue
            if (index, role) not in footprint.claims:
                footprint.claims[index, role] = _on_the_way(steps, pattern, claims, footprint)
            keys, tails, heads, own = footprint.claims[index, role]
            goals, times = footprint.parked(horizon, after=1)
            numbers = np.append(steps.first_wait + goals, steps.first_start + goals)
            goals, times = np.tile(goals, 2), np.tile(times, 2)
            which, parked = _keys(pattern, claims, times, numbers)
            held[role].append(distinct(np.append(own, parked)) if len(parked) else own)
            rows.append(
                (footprint, contested, keys, tails, heads, parked, goals[which], times[which])
            )
    broken = _breakable(pattern, [each.agent for each in footprints], held)
    if not len(broken):
        return
    for footprint, contested, keys, tails, heads, parked, goals, times in rows:
        involved = among(keys, broken)
        contested[tails[involved]] = contested[heads[involved]] = True
        involved = among(parked, broken)
        footprint.contest_arrivals(contested, goals[involved], times[involved])


def _on_the_way(
    steps: StepTable, pattern: Pattern, claims: Claims, footprint: Footprint
) -> tuple[IntArray, IntArray, IntArray, IntArray]:
    """Each key that the member can claim, the two nodes that do so, and the distinct keys."""
    mdd = footprint.mdd
    tails = heads = np.arange(mdd.size)
    numbers = steps.first_start + mdd.vertex
    if claims.steps[0] < steps.first_start:
        numbers = np.append(numbers, steps.numbers(mdd.vertex[mdd.tails], mdd.vertex[mdd.heads]))
        tails, heads = np.append(tails, mdd.tails), np.append(heads, mdd.heads)
    which, keys = _keys(pattern, claims, mdd.time[heads], numbers)
    return keys, tails[which], heads[which], distinct(keys)


def _keys(
    pattern: Pattern, claims: Claims, times: IntArray, steps: IntArray
) -> tuple[IntArray, IntArray]:
    """For each claim that these steps make at these times: the index of its step, and its key."""
    which, rows = claims.of(steps)
    return which, (times[which] + claims.shifts[rows]) * pattern.resources + claims.resources[rows]


def _breakable(pattern: Pattern, agents: list[int], held: list[list[IntArray]]) -> IntArray:
    """The keys on which enough of the agents may meet to break the pattern.

    `held[role][i]` has the keys that `agents[i]` can claim in that role.
    """
    if pattern.limits is not None:
        keys, inverse = np.unique(np.concatenate(held[COUNTED]), return_inverse=True)
        weights = np.repeat(
            [pattern.weights[agent] for agent in agents], list(map(len, held[COUNTED]))
        )
        keys = keys[np.bincount(inverse, weights) > pattern.limits[keys % pattern.resources]]
        for anchors in held[1:]:
            keys = keys[among(keys, distinct(np.concatenate(anchors)))]
    elif len(held) == 1:
        own = (
            keys for agent, keys in zip(agents, held[0], strict=True) if (agent,) in pattern.related
        )
        keys = distinct(np.concatenate([_NONE, *own]))
    else:
        shared = [_NONE]
        for agent, first in zip(agents, held[0], strict=True):
            others = (
                keys
                for other, keys in zip(agents, held[1], strict=True)
                if (agent, other) in pattern.related
            )
            shared += (second[among(second, first)] for second in others)
        keys = distinct(np.concatenate(shared))
    times, resources = np.divmod(keys, pattern.resources)
    return keys[pattern.applies(resources, times)]
