"""An instance without its rules, as arrays of the types that kernels read."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from mapfasp.problem.graph import IntArray
from mapfasp.search.agent_arrays import SEVERAL
from mapfasp.search.distances import Distances


class InstanceArrays(NamedTuple):
    """`distance[agent, vertex]` is the length of a shortest path to the agent's nearest goal.

    So the agent may end where that is 0. `goals` has its one goal, or SEVERAL.
    """

    offsets: IntArray
    targets: IntArray
    capacity: IntArray
    starts: IntArray
    goals: IntArray
    distance: IntArray
    parks: bool
    swaps: bool


def arrays_of(distances: Distances, movers: Iterable[int] | None = None) -> InstanceArrays:
    """The arrays of an instance, from its distances on the map: those without state graphs.

    If only the `movers` will be planned, the distances of the others are left 0.
    """
    instance = distances.instance
    agents, graph = instance.agents, instance.graph
    distance = np.zeros((len(agents), graph.size), dtype=np.int32)
    for agent in range(len(agents)) if movers is None else movers:
        distance[agent] = distances.to_goal(agent)
    goals = [each.ends[0] if len(each.ends) == 1 else SEVERAL for each in distances.agent_graphs]
    return InstanceArrays(
        offsets=np.ascontiguousarray(graph.offsets, np.int64),
        targets=np.ascontiguousarray(graph.targets, np.int32),
        capacity=np.minimum(instance.capacity, len(agents)).astype(np.int32),
        starts=np.array([agent.start for agent in agents], dtype=np.int32),
        goals=np.array(goals, dtype=np.int32),
        distance=distance,
        parks=instance.parks,
        swaps=bool(instance.swaps),
    )
