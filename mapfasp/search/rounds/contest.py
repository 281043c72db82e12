"""Where the members of a round can get in each other's way."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mapfasp.problem.arrays import among, distinct
from mapfasp.problem.graph import BoolArray, IntArray
from mapfasp.problem.instance import Instance
from mapfasp.search.rounds.mdd import Mdd, place_of, stamp
from mapfasp.search.rounds.round import Member

_ONE_WAY, _OTHER_WAY = 1, 2


class Footprint:
    """The places that a mdd may use and the edges that it may cross, ready to be compared."""

    def __init__(self, instance: Instance, member: Member, slack: int) -> None:
        self.mdd = mdd = Mdd(member, slack)
        self.agent, self.shortest = member.agent, member.shortest
        self.goal = instance.agents[member.agent].goal
        self.places = stamp(mdd.vertex, mdd.time)
        # A parked member is counted on its goal in any case, and a vertex once for all its states.
        counted = self.places[
            (mdd.vertex != self.goal) | (mdd.time < self.shortest) | (not instance.parks)
        ]
        self.counted = counted if member.journey.graph.plain else distinct(counted)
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
        ways = np.where(sources < targets, _ONE_WAY, _OTHER_WAY)[order]
        # Each crossing once, with the directions that it may take in its two lowest bits.
        self.crossing_ways = self.crossings[firsts] | np.bitwise_or.reduceat(ways, firsts)

    def parked(self, horizon: int) -> IntArray:
        """The places on the goal at which it may have arrived."""
        return stamp(self.goal, np.arange(self.shortest, horizon + 1))

    def contest_from(self, contested: BoolArray, time: int) -> None:
        """Something can go wrong on the goal at this time, and so with every arrival up to it."""
        arrivals = self.mdd.arrivals
        contested[arrivals[self.mdd.time[arrivals] <= time]] = True


def contested_nodes(instance: Instance, footprints: Sequence[Footprint]) -> list[BoolArray]:
    """For each member, the nodes at which it can be part of a crowd or a swap.

    Arriving counts as contested if the member could be in a crowd while parked later on.
    """
    horizon = max(each.shortest + each.mdd.slack for each in footprints)
    parked = [each.parked(horizon if instance.parks else -1) for each in footprints]
    places = np.sort(np.concatenate([each.counted for each in footprints] + parked))
    repeated, repeats = np.unique(places[1:][places[1:] == places[:-1]], return_counts=True)
    crowds = repeated[repeats >= instance.capacity[place_of(repeated)]]

    ways = np.sort(np.concatenate([each.crossing_ways for each in footprints]))
    same_crossing = ways[1:] >> 2 == ways[:-1] >> 2
    both_ways = (ways[1:] | ways[:-1]) & 3 == _ONE_WAY | _OTHER_WAY
    swaps = ways[1:][same_crossing & both_ways] & ~3

    found = []
    for footprint, later in zip(footprints, parked, strict=True):
        contested = among(footprint.places, crowds)
        swapping = among(footprint.crossings, swaps)
        contested[footprint.tails[swapping]] = contested[footprint.heads[swapping]] = True
        if len(crowded := np.flatnonzero(among(later, crowds))):
            footprint.contest_from(contested, footprint.shortest + int(crowded[-1]))
        found.append(contested)
    return found
