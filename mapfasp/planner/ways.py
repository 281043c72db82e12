"""The agents' state graphs, joined into the arrays that kernels read."""

from __future__ import annotations

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from mapfasp.planner.terrain import Terrain
from mapfasp.problem.state_graph import StateGraph
from mapfasp.search.distances import Distances
from mapfasp.system.native import Ints


class Ways(NamedTuple):
    """Each edge between states takes one step. A state that `waits` also leads to itself.

    An agent needs `to_go[bases[agent] + state]` more steps, and may end where that is 0. At least
    `moves_to_go` of them are moves.
    """

    offsets: Ints
    targets: Ints
    vertex: Ints
    waits: Ints
    starts: Ints
    bases: Ints
    to_go: Ints
    moves_to_go: Ints


class _Part(NamedTuple):
    """One state graph without its loops."""

    degrees: Ints
    targets: Ints
    waits: Ints
    only_moves: bool


def ways_of(terrain: Terrain, distances: Distances) -> Ways:
    journeys = distances.journeys
    if all(journey.graph.plain for journey in journeys):
        return _on_the_map(terrain)
    parts = {graph: _part(graph) for graph in dict.fromkeys(each.graph for each in journeys)}
    firsts = dict(zip(parts, accumulate((g.size for g in parts), initial=0), strict=False))
    origins = np.array([firsts[each.graph] for each in journeys], dtype=np.int64)
    to_go = [distances.to_goal(agent) for agent in range(len(journeys))]
    moves_to_go = [
        to_go[agent] if parts[each.graph].only_moves else terrain.distance[agent, each.graph.vertex]
        for agent, each in enumerate(journeys)
    ]
    return Ways(
        offsets=np.concatenate([[0], *(part.degrees for part in parts.values())]).cumsum(),
        targets=np.concatenate([part.targets + firsts[graph] for graph, part in parts.items()]),
        vertex=np.concatenate([graph.vertex for graph in parts], dtype=np.int64),
        waits=np.concatenate([part.waits for part in parts.values()]),
        starts=origins + [each.start for each in journeys],
        bases=np.cumsum([0, *map(len, to_go[:-1])]) - origins,
        to_go=np.concatenate(to_go, dtype=np.int32),
        moves_to_go=np.concatenate(moves_to_go, dtype=np.int32),
    )


def _part(graph: StateGraph) -> _Part:
    sources, targets = graph.forward.sources, graph.forward.targets
    loops = sources == targets
    waits = np.full(graph.size, graph.plain)
    waits[sources[loops]] = True
    sources, targets = sources[~loops], targets[~loops].astype(np.int64)
    only_moves = bool((graph.vertex[sources] != graph.vertex[targets]).all())
    return _Part(np.bincount(sources, minlength=graph.size), targets, waits, only_moves)


def _on_the_map(terrain: Terrain) -> Ways:
    """The same, without a copy of the distances."""
    agents, size = terrain.distance.shape
    return Ways(
        offsets=terrain.offsets,
        targets=terrain.targets,
        vertex=np.arange(size, dtype=np.int64),
        waits=np.ones(size, dtype=np.bool_),
        starts=terrain.starts,
        bases=np.arange(agents, dtype=np.int64) * size,
        to_go=terrain.distance.ravel(),
        moves_to_go=terrain.distance.ravel(),
    )
