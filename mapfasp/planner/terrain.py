"""An instance without its rules, as the arrays that kernels read."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from mapfasp.search.distances import Distances
from mapfasp.system.native import Ints

SEVERAL = -1


class Terrain(NamedTuple):
    """`distance[agent, vertex]` is the length of a shortest path to the agent's nearest goal.

    So the agent may end where that is 0. `goals` has its one goal, or SEVERAL.
    """

    offsets: Ints
    targets: Ints
    capacity: Ints
    starts: Ints
    goals: Ints
    distance: Ints
    parks: bool
    swaps: bool


def terrain_of(distances: Distances, movers: Iterable[int] | None = None) -> Terrain:
    """The distances are those on the map, without state graphs.

    If only the `movers` will be planned, the distances of the others are left 0.
    """
    instance = distances.instance
    agents, graph = instance.agents, instance.graph
    distance = np.zeros((len(agents), graph.size), dtype=np.int32)
    for agent in range(len(agents)) if movers is None else movers:
        distance[agent] = distances.to_goal(agent)
    goals = [each.ends[0] if len(each.ends) == 1 else SEVERAL for each in distances.journeys]
    return Terrain(
        offsets=graph.offsets.astype(np.int64),
        targets=graph.targets.astype(np.int64),
        capacity=np.minimum(instance.capacity, len(agents)),
        starts=np.array([agent.start for agent in agents], dtype=np.int64),
        goals=np.array(goals, dtype=np.int64),
        distance=distance,
        parks=instance.parks,
        swaps=bool(instance.swaps),
    )
