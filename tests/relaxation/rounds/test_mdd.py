import numpy as np

from mapfasp.relaxation.rounds.mdd import Mdd
from tests.backends.eager import busy_grid
from tests.relaxation.rounds.test_stretches import round_of


def closure(seeds, arcs):
    found = set(seeds)
    while more := {end for origin, end in arcs if origin in found} - found:
        found |= more
    return sorted(found)


def test_marks_spread_over_usable_nodes_alone():
    for seed in range(40):
        (member,) = round_of(busy_grid(seed, side=6, agents=1), [seed % 4]).members
        mdd = Mdd(member.agent_graph, member.spans, member.to_goal, member.shortest, member.slack)
        usable = np.random.default_rng(seed).random(mdd.size) < 0.85
        arcs = [
            (u, v) for u, v in zip(mdd.tails, mdd.heads, strict=True) if usable[u] and usable[v]
        ]
        starts = [mdd.start] if usable[mdd.start] else []
        assert np.flatnonzero(mdd.reached(usable)).tolist() == closure(starts, arcs)
        back = [(v, u) for u, v in arcs if mdd.layer[u] == mdd.layer[v]]
        arrivals = mdd.arrivals[usable[mdd.arrivals]]
        assert np.flatnonzero(mdd.finishing(usable)).tolist() == closure(arrivals, back)
