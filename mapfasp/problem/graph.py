"""A directed graph over integer ids, with the labels that users know the vertices by."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mapfasp.problem.names import Vertex, canonical_name

IntArray: TypeAlias = NDArray[np.signedinteger]
BoolArray: TypeAlias = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Graph:
    """The edges leaving v go to `targets[offsets[v]:offsets[v + 1]]`, in rising order.

    A grid has `free`, indexed [y, x], and numbers its cells row by row. Any other graph has
    `names`, and perhaps `coordinates` to be drawn at. There are no loops and no parallel edges.
    """

    offsets: IntArray
    targets: IntArray
    free: BoolArray | None = None
    names: tuple[Vertex, ...] | None = None
    coordinates: NDArray[np.float64] | None = None

    @staticmethod
    def from_grid(free: ArrayLike) -> Graph:
        """The 4-connected grid of the cells that are true in `free`, indexed [y, x]."""
        cells = np.asarray(free, dtype=np.bool_)
        bordered = np.pad(cells, 1)
        places, width = np.flatnonzero(bordered), bordered.shape[1]
        # Each id is one too high, so that the blocked cells need not be written.
        ids = np.zeros(bordered.size, dtype=np.int32)
        ids[places] = np.arange(1, len(places) + 1, dtype=np.int32)
        sides = [ids.take(places + step) for step in (-width, -1, 1, width)]
        degrees = np.add.reduce([side > 0 for side in sides], dtype=np.int8)
        neighbours = np.stack(sides, axis=1).ravel()
        return Graph(_offsets(degrees), neighbours[neighbours > 0] - 1, free=cells)

    @staticmethod
    def from_edges(
        names: Sequence[Vertex], edges: ArrayLike, coordinates: ArrayLike | None = None
    ) -> Graph:
        """A graph of one-way `edges`, pairs of indices into `names`. Loops are dropped."""
        pairs = np.asarray(edges, dtype=np.int64).reshape(-1, 2)
        return Graph(
            *_adjacency(len(names), *pairs[pairs[:, 0] != pairs[:, 1]].T),
            names=tuple(canonical_name(n) if isinstance(n, str) else n for n in names),
            coordinates=None if coordinates is None else np.asarray(coordinates, np.float64),
        )

    def __getstate__(self) -> dict[str, object]:
        """Pickle without the table of ids by name, which is large and quick to rebuild."""
        return {key: value for key, value in vars(self).items() if key != "_named_ids"}

    @property
    def size(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def sources(self) -> IntArray:
        """The vertex that each edge leaves: edge i runs from `sources[i]` to `targets[i]`."""
        return np.repeat(np.arange(self.size, dtype=np.int32), np.diff(self.offsets))

    @cached_property
    def reverse(self) -> Graph:
        """The graph with every edge turned round: itself, if no edge is one-way."""
        if self.names is None:
            return self
        turned = Graph(*_adjacency(self.size, self.targets, self.sources), names=self.names)
        same = np.array_equal(turned.offsets, self.offsets)
        return self if same and np.array_equal(turned.targets, self.targets) else turned

    @cached_property
    def cells(self) -> IntArray:
        """The [x, y] of each vertex of a grid."""
        assert self.free is not None
        return np.stack(np.divmod(np.flatnonzero(self.free), self.free.shape[1])[::-1], axis=1)

    def successors(self, vertex: int) -> list[int]:
        found: list[int] = self.targets[self.offsets[vertex] : self.offsets[vertex + 1]].tolist()
        return found

    def edges_from(self, vertices: IntArray) -> tuple[IntArray, IntArray]:
        """Every edge that leaves one of `vertices`, as (index into `vertices`, target)."""
        first = self.offsets[vertices]
        degrees = self.offsets[vertices + 1] - first
        owner = np.repeat(np.arange(len(vertices)), degrees)
        shift = first - (np.cumsum(degrees) - degrees)
        return owner, self.targets[np.arange(len(owner)) + shift[owner]]

    def label(self, vertex: int) -> Vertex:
        return self.labels([vertex])[0]

    def labels(self, vertices: Sequence[int]) -> list[Vertex]:
        if self.names is not None:
            return [self.names[vertex] for vertex in vertices]
        return [(x, y) for x, y in self.cells[np.asarray(vertices, dtype=np.int64)].tolist()]

    def find(self, label: Vertex) -> int | None:
        """The id of the vertex with this label, or None if there is none."""
        if self.free is None:
            return self._named_ids.get(canonical_name(label) if isinstance(label, str) else label)
        if not isinstance(label, tuple):
            return None
        (x, y), (height, width) = label, self.free.shape
        if not (0 <= x < width and 0 <= y < height):
            return None
        vertex: int = self._cell_ids.item(y, x)
        return vertex if vertex >= 0 else None

    @cached_property
    def _named_ids(self) -> dict[Vertex, int]:
        return {name: vertex for vertex, name in enumerate(self.names or ())}

    @cached_property
    def _cell_ids(self) -> IntArray:
        assert self.free is not None
        ids = np.full(self.free.shape, -1, dtype=np.int32)
        ids[self.free] = np.arange(self.size, dtype=np.int32)
        return ids


def _adjacency(size: int, sources: IntArray, targets: IntArray) -> tuple[IntArray, IntArray]:
    """The `offsets` and `targets` of a graph with these edges, each of them once."""
    # Sorting is several times as fast as `np.unique`, which hashes first.
    keys = np.sort(sources.astype(np.int64) * size + targets)
    sources, targets = np.divmod(keys[np.diff(keys, prepend=-1) > 0], max(size, 1))
    return _offsets(np.bincount(sources, minlength=size)), targets.astype(np.int32)


def _offsets(degrees: IntArray) -> IntArray:
    return np.concatenate([[0], np.cumsum(degrees)]).astype(np.int64)
