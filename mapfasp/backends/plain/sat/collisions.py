"""Constraints that keep the agents apart at all times: everywhere, or around some vertices."""

from __future__ import annotations

import numpy as np

from mapfasp.backends.plain.sat.cnf import grouped
from mapfasp.backends.plain.sat.paths import Paths
from mapfasp.problem.graph import BoolArray


def forbid_collisions(paths: Paths, where: BoolArray | None = None) -> None:
    """Post capacities and the ban on swaps for the vertices that `where` marks.

    An edge belongs to the lower of its two ends.
    """
    if where is None:
        where = np.ones(paths.instance.graph.size, dtype=np.bool_)
    if len(paths.agents) > 1:
        _limit_crowds(paths, where)
        if not paths.instance.swaps:
            _forbid_swaps(paths, where)


def _limit_crowds(paths: Paths, where: BoolArray) -> None:
    """A cardinality constraint for each vertex and time."""
    places = [path.places(paths.horizon) for path in paths.agents]
    vertices, times, literals = map(np.concatenate, zip(*places, strict=True))
    size, wanted = paths.instance.graph.size, where[vertices]
    for keys, rows in grouped((times * size + vertices)[wanted], literals[wanted]):
        capacities = paths.instance.capacity[keys % size]
        for capacity in np.unique(capacities).tolist():
            paths.cnf.at_most(rows[capacities == capacity], capacity)


def _forbid_swaps(paths: Paths, where: BoolArray) -> None:
    """An edge that agents might cross both ways in one step gets a variable for its direction."""
    moves = [path.moves() for path in paths.agents]
    sources, targets, times, literals = map(np.concatenate, zip(*moves, strict=True))
    owners = np.repeat(np.arange(len(moves)), [len(own[0]) for own in moves])
    wanted = where[np.minimum(sources, targets)]
    sources, targets, times, literals, owners = (
        column[wanted] for column in (sources, targets, times, literals, owners)
    )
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
