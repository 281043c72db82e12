"""Dilemmas: deadlines that two agents cannot both keep.

This is rectangle, corridor and door reasoning without geometry. It reads only the agents' own
graphs and which vertices have capacity 1, so it holds for any instance.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from mapfasp.relaxation.mutexes.implicit_mdd import encounters
from mapfasp.relaxation.mutexes.search import PairSearch
from mapfasp.search.occupancy import Conflict

# About so many nodes are looked at for one question, before it is left open.
_BUDGET = 300_000

# A door shows within a few steps of the conflict, however long the two travel together.
_NEAR = 6

# One deadline moves at most about twice this far beyond what the two can be put off together.
_LONGEST_STRIDE = 16

Pair = tuple[int, int]


class Dilemma(NamedTuple):
    """In every legal plan, one of the agents arrives after its deadline.

    If both tried to be on time, they would get stuck within these `times`.
    """

    agents: Pair
    deadlines: Pair
    times: range


class Dilemmas:
    """Finds dilemmas by mutex propagation, and remembers where it found none."""

    def __init__(self, search: PairSearch) -> None:
        self._search = search
        self._met: set[Pair] = set()
        # For each pair, deadlines and times of conflicts with which nothing could be proved.
        self._unproved: dict[Pair, list[tuple[Pair, range]]] = {}

    def behind(self, conflicts: Iterable[Conflict], deadlines: Sequence[int]) -> Iterator[Dilemma]:
        """The dilemmas that explain these conflicts, at most one for each pair of agents.

        `deadlines` has one for each agent. A dilemma's own are those, or later ones.
        """
        instance = self._search.distances.instance
        times: dict[Pair, list[int]] = {}
        for conflict in conflicts:
            if conflict.source is not None or instance.capacity[conflict.vertex] == 1:
                for pair in combinations(conflict.agents, 2):
                    times.setdefault(pair, []).append(conflict.time)
        for pair, own in times.items():
            if any(instance.agents[agent].goal_set for agent in pair):
                continue
            due, during = (deadlines[pair[0]], deadlines[pair[1]]), range(min(own), max(own) + 1)
            if (proof := self._proof(pair, due, during)) is None:
                continue
            # A long proof is dear to repeat, and is mostly of a rectangle, which one step settles.
            if len(proof) <= 2 * _NEAR or pair in self._met:
                due, proof = self._latest(pair, due, proof)
            self._met.add(pair)
            yield Dilemma(pair, due, proof)

    def _proof(self, pair: Pair, deadlines: Pair, conflicts: range) -> range | None:
        """The times within which the two block each other, or None if none are found.

        `conflicts` runs from the first time at which they conflict to the last.
        """
        unproved = self._unproved.setdefault(pair, [])
        for (mine, theirs), times in unproved:
            is_within = conflicts[0] in times and conflicts[-1] in times
            if is_within and mine <= deadlines[0] and theirs <= deadlines[1]:
                return None
        near = range(conflicts[0] - _NEAR, conflicts[0] + _NEAR)
        if proof := self._stuck_in(near, pair, deadlines, conflicts[-1]):
            return proof
        one, other = map(self._search.mdd, pair, deadlines)
        stretches = [
            each
            for each in encounters(one, other, lead=1)
            if each.start <= conflicts[-1] and conflicts[0] < each.stop
        ] or [conflicts]
        times = range(stretches[0].start - 1, stretches[-1].stop + _NEAR)
        if not (proof := self._stuck_in(times, pair, deadlines, conflicts[-1])):
            unproved.append((deadlines, times))
        return proof

    def _latest(self, pair: Pair, deadlines: Pair, proof: range) -> tuple[Pair, range]:
        """Raise the deadlines while the two still block each other: both together, then each."""
        limits = (1, 1, max(deadlines)), (1, 0, _LONGEST_STRIDE), (0, 1, _LONGEST_STRIDE)
        for mine, theirs, longest in limits:
            stride, doubles = 1, True
            while 0 < stride <= longest:
                later = deadlines[0] + stride * mine, deadlines[1] + stride * theirs
                times = range(proof.start, proof.stop + stride + _NEAR)
                if longer := self._stuck_in(times, pair, later, proof.stop):
                    deadlines, proof = later, longer
                else:
                    doubles = False
                stride = 2 * stride if doubles else stride // 2
        return deadlines, proof

    def _stuck_in(self, times: range, pair: Pair, deadlines: Pair, settled: int) -> range | None:
        """The first part of these times that the two cannot get through together, or None.

        The search gives up at a time after `settled` that has no mutex.
        """
        first, last = max(times.start, 0), min(times.stop - 1, max(deadlines))
        one, other = map(self._search.mdd, pair, deadlines)
        time = self._search.propagation.time_blocked(one, other, first, settled, last, _BUDGET)
        return None if time is None else range(first, time + 1)
