"""Where the vertices of a roadmap are drawn. The unit is the width of a vertex or a cell."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from mapfasp.problem.corridors import corridors_of
from mapfasp.problem.graph import Graph
from mapfasp.search.distances import UNREACHABLE, breadth_first

Points: TypeAlias = NDArray[np.float64]

_EDGE_LENGTH = 2.2
# The places of a corridor are mere dots with no name, so its steps can be shorter.
_STEP_LENGTH = 1.25
# Up to this size every pair of vertices is looked at; above it, only distances to a few pivots.
_ALL_PAIRS_LIMIT = 400
_PIVOTS = 24
_STRESS_ROUNDS = 200


def roadmap_points(graph: Graph) -> Points:
    """The (x, y) of each vertex, scaled so that the shorter edges have room for their ends.

    These are the graph's coordinates. Without any, vertices lie about as far apart as in the graph.
    """
    if graph.size < 2:
        return np.zeros((graph.size, 2))
    given = graph.coordinates
    usable = given is not None and np.isfinite(given).all() and np.ptp(given[:, :2], axis=0).any()
    points = given[:, :2] if given is not None and usable else _embedding(graph)
    lengths = np.linalg.norm(points[graph.sources] - points[graph.targets], axis=1)
    lengths = lengths[lengths > 0]
    short = np.quantile(lengths, 0.2) if len(lengths) else np.ptp(points) / np.sqrt(graph.size)
    length = _STEP_LENGTH if corridors_of(graph) else _EDGE_LENGTH
    scaled: Points = (points - points.min(axis=0)) * (length / short)
    return scaled


def _embedding(graph: Graph) -> Points:
    """Classical scaling (from pivots, on a large graph), refined by stress majorisation."""
    assert graph.names is not None
    edges = np.stack([graph.sources, graph.targets], axis=1)
    two_way = Graph.from_edges(graph.names, np.concatenate([edges, edges[:, ::-1]]))
    random = np.random.default_rng(0)
    small = graph.size <= _ALL_PAIRS_LIMIT
    pivots = range(graph.size) if small else random.choice(graph.size, _PIVOTS, False).tolist()
    distance = np.array(breadth_first(two_way, pivots), dtype=np.float64).T
    apart = distance == UNREACHABLE
    distance[apart] = distance[~apart].max() + 1
    squares = distance**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    axes, spread, _ = np.linalg.svd(centred, full_matrices=False)
    points = axes[:, :2] * np.sqrt(spread[:2] / 2)
    if not small:
        return np.asarray(points)
    # Vertices with the same neighbours start on one point, from which they could never part.
    return _relax(points + random.normal(scale=0.01, size=points.shape), distance)


def _relax(points: Points, distance: Points) -> Points:
    weight = np.divide(1, distance**2, out=np.zeros_like(distance), where=distance > 0)
    laplacian = np.diag(weight.sum(axis=1)) - weight
    inverse = np.linalg.inv(laplacian + 1 / len(points))
    for _ in range(_STRESS_ROUNDS):
        drawn = np.hypot(*(points.T[:, :, None] - points.T[:, None]))
        pull = weight * distance / np.maximum(drawn, 1e-9)
        points = inverse @ (pull.sum(axis=1, keepdims=True) * points - pull @ points)
    return points
