"""Where the members of a round can get in each other's way."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mapfasp.problem.arrays import among, distinct, ranges
from mapfasp.problem.graph import BoolArray, IntArray
from mapfasp.problem.instance import Instance
from mapfasp.relaxation.rounds.mdd import Mdd, place_of, stamp

_UPWARDS, _DOWNWARDS = 1, 2


class Footprint:
    """The vertices and edges that an MDD may use at each time, as sorted numbers to compare."""

    def __init__(self, instance: Instance, agent: int, mdd: Mdd) -> None:
        self.agent, self.mdd, self.shortest = agent, mdd, mdd.shortest
        # The goals within its slack, the first arrival on each, and the goal of each arrival.
        self.goals, firsts, self._goal_of = np.unique(
            mdd.vertex[mdd.arrivals], return_index=True, return_inverse=True
        )
        self._earliest = mdd.time[mdd.arrivals[firsts]]
        self.places = stamp(mdd.vertex, mdd.time)
        # A parked member is counted on its goals in any case, and a vertex once for all its states.
        counted = self.places
        if instance.parks:
            goal = self.goals.searchsorted(mdd.vertex) % len(self.goals)
            counted = counted[(mdd.vertex != self.goals[goal]) | (mdd.time < self._earliest[goal])]
        self.counted = counted if mdd.plain else distinct(counted)
        # What it can claim under each pattern, in each role. `claims.py` fills this in.
        self.claims: dict[tuple[int, int], tuple[IntArray, ...]] = {}
        moves = mdd.vertex[mdd.tails] != mdd.vertex[mdd.heads]
        moves &= not instance.swaps
        tails, heads = mdd.tails[moves], mdd.heads[moves]
        sources, targets = mdd.vertex[tails], mdd.vertex[heads]
        # Both directions of an edge get one number. Should it wrap round on a huge graph and be
        # another edge's too, a few more nodes count as contested, which is safe.
        edges = np.minimum(sources, targets) * instance.graph.size + np.maximum(sources, targets)
        crossings = stamp(edges, mdd.time[heads]) << 2
        order = np.argsort(crossings)
        self.tails, self.heads, self.crossings = tails[order], heads[order], crossings[order]
        firsts = np.flatnonzero(np.diff(self.crossings, prepend=-1))
        directions = np.where(sources < targets, _UPWARDS, _DOWNWARDS)[order]
        # Each crossing once, with the directions that it may take in its two lowest bits.
        self.directed_crossings = self.crossings[firsts] | np.bitwise_or.reduceat(
            directions, firsts
        )

    def parked(self, horizon: int, after: int = 0) -> tuple[IntArray, IntArray]:
        """The pairs (goal, time) at which the agent may have been parked for `after` steps."""
        firsts = self._earliest + after
        goal, times = ranges(firsts, np.full_like(firsts, horizon))
        return self.goals[goal], times

    def contest_arrivals(
        self, contested: BoolArray, goals: IntArray, times: IntArray | int
    ) -> None:
        """Mark as `contested` each arrival after which the agent is on `goals[i]` at `times[i]`."""
        arrivals, latest = self.mdd.arrivals, np.full(len(self.goals), -1)
        np.maximum.at(latest, self.goals.searchsorted(goals), times)
        contested[arrivals[self.mdd.time[arrivals] <= latest[self._goal_of]]] = True


def contested_nodes(instance: Instance, footprints: Sequence[Footprint]) -> list[BoolArray]:
    """For each member, the nodes at which it can be part of a crowd or a swap.

    Arriving counts as contested if the member could be in a crowd while parked later on.
    """
    horizon = max(each.shortest + each.mdd.slack for each in footprints)
    parked = [each.parked(horizon if instance.parks else -1) for each in footprints]
    stays = [stamp(goals, times) for goals, times in parked]
    places = np.sort(np.concatenate([each.counted for each in footprints] + stays))
    repeated, repeats = np.unique(places[1:][places[1:] == places[:-1]], return_counts=True)
    crowds = repeated[repeats >= instance.capacity[place_of(repeated)]]

    directions = np.sort(np.concatenate([each.directed_crossings for each in footprints]))
    same_crossing = directions[1:] >> 2 == directions[:-1] >> 2
    is_opposed = (directions[1:] | directions[:-1]) & 3 == _UPWARDS | _DOWNWARDS
    swaps = directions[1:][same_crossing & is_opposed] & ~3

    found = []
    for footprint, (goals, times), stay in zip(footprints, parked, stays, strict=True):
        contested = among(footprint.places, crowds)
        swapping = among(footprint.crossings, swaps)
        contested[footprint.tails[swapping]] = contested[footprint.heads[swapping]] = True
        if (crowded := among(stay, crowds)).any():
            footprint.contest_arrivals(contested, goals[crowded], times[crowded])
        found.append(contested)
    return found
