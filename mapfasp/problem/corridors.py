"""Corridors: edges with a length, written out as the places along them.

A graph has no record of a corridor but those places, and it is recognised by their names. So it
survives every format that keeps names and edges.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple
from weakref import WeakKeyDictionary

from mapfasp.problem.graph import Graph
from mapfasp.problem.names import Vertex, describe

_FIRST_PLACE = re.compile(r"(?P<ends>.+) 1/(?P<length>[2-9]|[1-9][0-9]{1,6})", re.DOTALL)


class Corridor(NamedTuple):
    """`vertices` are the ids of its first end, its places in order, and its other end."""

    vertices: list[int]
    two_way: bool

    @property
    def places(self) -> list[int]:
        return self.vertices[1:-1]

    @property
    def ends(self) -> tuple[int, int]:
        return self.vertices[0], self.vertices[-1]


_FOUND: WeakKeyDictionary[Graph, list[Corridor]] = WeakKeyDictionary()


def place_names(source: Vertex, target: Vertex, length: int) -> Iterator[str]:
    """The names of the places from `source` to `target`, such as `hall-lab 1/3`."""
    return _numbered(_joined(source, target), length)


def place_name_bytes(source: Vertex, target: Vertex, length: int) -> int:
    """An upper bound on the bytes of all `place_names` in UTF-8, without making them."""
    return (length - 1) * len(f"{_joined(source, target)} {length}/{length}".encode())


def place_positions(
    source: Sequence[float], target: Sequence[float], length: int
) -> Iterator[tuple[float, float]]:
    """Where the places are drawn, given where the ends are: evenly spaced on a straight line."""
    (x, y), (far_x, far_y) = source, target
    shares = (step / length for step in range(1, length))
    return ((x + (far_x - x) * share, y + (far_y - y) * share) for share in shares)


def corridors_of(graph: Graph) -> list[Corridor]:
    """The graph's corridors: chains of vertices with `place_names`, and with no other edge."""
    if graph not in _FOUND:
        _FOUND[graph] = _find_corridors(graph)
    return _FOUND[graph]


def _find_corridors(graph: Graph) -> list[Corridor]:
    names = (name for name in graph.names or () if isinstance(name, str) and " 1/" in name)
    firsts = filter(None, map(_FIRST_PLACE.fullmatch, names))
    chains = (_chain(graph, first["ends"], int(first["length"])) for first in firsts)
    return [corridor for corridor in chains if corridor is not None]


def _joined(source: Vertex, target: Vertex) -> str:
    return f"{describe(source)}-{describe(target)}"


def _numbered(ends: str, length: int) -> Iterator[str]:
    return (f"{ends} {step}/{length}" for step in range(1, length))


def _chain(graph: Graph, ends: str, length: int) -> Corridor | None:
    places = []
    for name in _numbered(ends, length):
        if (place := graph.find(name)) is None:
            return None
        places.append(place)
    for source, target in product(
        graph.reverse.successors(places[0]), graph.successors(places[-1])
    ):
        if _joined(*graph.labels([source, target])) == ends:
            corridor = Corridor([source, *places, target], source in graph.successors(places[0]))
            return corridor if _has_no_other_edge(graph, corridor) else None
    return None


def _has_no_other_edge(graph: Graph, corridor: Corridor) -> bool:
    vertices = corridor.vertices
    for behind, place, ahead in zip(vertices, vertices[1:], vertices[2:], strict=False):
        both = sorted({behind, ahead})
        expected = (both, both) if corridor.two_way else ([behind], [ahead])
        if (graph.reverse.successors(place), graph.successors(place)) != expected:
            return False
    return True
