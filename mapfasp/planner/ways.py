"""The graphs on which the agents search, joined into the arrays that kernels read."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mapfasp.planner.native import Ints
from mapfasp.planner.terrain import Terrain


class Ways(NamedTuple):
    """Each edge between states takes one step. A state that `waits` also leads to itself.

    An agent needs `to_go[bases[agent] + state]` more steps, and may end where that is 0.
    """

    offsets: Ints
    targets: Ints
    vertex: Ints
    waits: Ints
    starts: Ints
    bases: Ints
    to_go: Ints


def plain_ways(terrain: Terrain) -> Ways:
    """Without rules, a state is a vertex."""
    agents, size = terrain.distance.shape
    return Ways(
        offsets=terrain.offsets,
        targets=terrain.targets,
        vertex=np.arange(size, dtype=np.int64),
        waits=np.ones(size, dtype=np.bool_),
        starts=terrain.starts,
        bases=np.arange(agents, dtype=np.int64) * size,
        to_go=terrain.distance.ravel(),
    )
