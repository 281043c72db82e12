"""Writes out the edges that have a length, as the places along them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mapfasp.formats.words import checked_name
from mapfasp.formats.yaml.tree import Node
from mapfasp.problem.corridors import place_name_bytes, place_names, place_positions
from mapfasp.problem.graph import IntArray
from mapfasp.problem.names import Vertex, describe
from mapfasp.system.files import excerpt, warn
from mapfasp.system.input_limits import MAX_PLACE_NAME_BYTES, MAX_VERTICES, check_size


class LongEdge(NamedTuple):
    """An edge of more than one step. Its ends are indices into the names of the vertices."""

    source: int
    target: int
    length: int
    node: Node


def write_out(
    long_edges: Sequence[LongEdge],
    undirected: bool,
    names: list[Vertex],
    positions: list[tuple[float, float]],
) -> IntArray:
    """Append the places in `long_edges` to `names`, and return the edges that join them.

    Their positions are appended to `positions`, unless that is empty.
    """
    _check_corridors(long_edges, undirected, names)
    taken, sources, targets = set(names), list[int](), list[int]()
    for source, target, length, node in long_edges:
        places = list(place_names(names[source], names[target], length))
        checked_name(places[-1], node.file, node.line)
        for name in filter(taken.__contains__, places):
            raise node.error(f"a place in this corridor is called {excerpt(name)}, as another is")
        ids = range(len(names), len(names) + len(places))
        sources += [source, *ids]
        targets += [*ids, target]
        taken.update(places)
        names += places
        if positions:
            positions += place_positions(positions[source], positions[target], length)
    return np.array([sources, targets], dtype=np.int64).T


def warn_of_twin_lanes(long_edges: Sequence[LongEdge], names: Sequence[Vertex]) -> None:
    """Warn if a one-way corridor is listed in both directions, which makes two lanes.

    Other software lists a single two-way lane like that.
    """
    seen, twins = set[tuple[int, int, int]](), list[LongEdge]()
    for edge in long_edges:
        if (edge.target, edge.source, edge.length) in seen:
            twins.append(edge)
        seen.add((edge.source, edge.target, edge.length))
    for source, target, length, node in twins[:1]:
        first, second = (describe(names[end]) for end in (target, source))
        more = f" (corridors listed so: {len(twins):,})" if len(twins) > 1 else ""
        cause = (
            f"the corridor from {excerpt(first)} to {excerpt(second)} and the one back are two "
            f"lanes of length {length}, so agents pass each other there{more}; for one two-way "
            "lane, list it once with 'undirected: true', and make other edges one-way with the "
            "rule one_way"
        )
        warn(cause, node.file, node.line)


def _check_corridors(long_edges: Sequence[LongEdge], undirected: bool, names: list[Vertex]) -> None:
    """Refuse a corridor that is given twice, or too many places, before any place is made."""
    seen, vertices, name_bytes = set(), len(names), 0
    for source, target, length, node in long_edges:
        key = (*(sorted((source, target)) if undirected else (source, target)), length)
        if key in seen:
            raise node.error(
                "this corridor is given twice; for two side by side, name a place in one"
            )
        seen.add(key)
        vertices += length - 1
        name_bytes += place_name_bytes(names[source], names[target], length)
        where = node.file, node.line
        check_size(vertices, MAX_VERTICES, "vertices and places in corridors", *where)
        check_size(name_bytes, MAX_PLACE_NAME_BYTES, "bytes in the names of places", *where)
