"""Keeping agents apart in advance, as MDD-SAT does."""

from __future__ import annotations

import numpy as np

from mapfasp.backends.paper.cnf import grouped
from mapfasp.backends.paper.paths import Paths


def forbid_collisions(paths: Paths) -> None:
    if len(paths.agents) > 1:
        _limit_crowds(paths)
        if not paths.instance.swaps:
            _forbid_swaps(paths)


def _limit_crowds(paths: Paths) -> None:
    """A cardinality constraint for each vertex and time."""
    places = [path.places(paths.horizon) for path in paths.agents]
    vertices, times, literals = map(np.concatenate, zip(*places, strict=True))
    size = paths.instance.graph.size
    for keys, rows in grouped(times * size + vertices, literals):
        capacities = paths.instance.capacity[keys % size]
        for capacity in np.unique(capacities).tolist():
            paths.cnf.at_most(rows[capacities == capacity], capacity)


def _forbid_swaps(paths: Paths) -> None:
    """An edge that agents might cross both ways in one step gets a variable for its direction."""
    moves = [path.moves() for path in paths.agents]
    sources, targets, times, literals = map(np.concatenate, zip(*moves, strict=True))
    owners = np.repeat(np.arange(len(moves)), [len(own[0]) for own in moves])
    ends = np.minimum(sources, targets) * paths.instance.graph.size + np.maximum(sources, targets)
    edges = np.unique(ends, return_inverse=True)[1]
    _, first, step = np.unique(
        edges * (paths.horizon + 1) + times, return_index=True, return_inverse=True
    )
    way = np.where(sources < targets, 1, -1)
    two_ways = np.bincount(step, weights=way != way[first][step]) > 0
    two_agents = np.bincount(step, weights=owners != owners[first][step]) > 0
    contested = two_ways & two_agents
    direction = np.zeros(len(first), dtype=np.int64)
    direction[contested] = paths.cnf.fresh(int(contested.sum()))
    bound = contested[step]
    paths.cnf.add_columns(-literals[bound], (way * direction[step])[bound])
