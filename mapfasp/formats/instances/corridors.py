"""Edges with a length, written out as the places along them. Nothing else has to know of them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from mapfasp.formats.yaml.tree import Node
from mapfasp.problem.names import Vertex, describe
from mapfasp.system.files import excerpt
from mapfasp.system.input_limits import MAX_VERTICES, check_size

Position = tuple[float, float]


class Corridor(NamedTuple):
    source: int
    target: int
    length: int
    node: Node


def write_out(
    corridors: Sequence[Corridor], undirected: bool, names: list[Vertex], positions: list[Position]
) -> list[tuple[int, int]]:
    """Add their places to `names`, and to `positions` unless there are none. The new edges."""
    taken, seen, edges = set(names), set(), list[tuple[int, int]]()
    for source, target, length, node in corridors:
        key = (*(sorted((source, target)) if undirected else (source, target)), length)
        if key in seen:
            raise node.error(
                "this corridor is given twice; for two side by side, name a place in one"
            )
        seen.add(key)
        check_size(len(names) + length - 1, MAX_VERTICES, "vertices", node.file, node.line)
        inner = range(len(names), len(names) + length - 1)
        for step in range(1, length):
            name = f"{describe(names[source])}-{describe(names[target])} {step}/{length}"
            if name in taken:
                raise node.error(
                    f"a place in this corridor is called {excerpt(name)}, as another is"
                )
            taken.add(name)
            names.append(name)
            if positions:
                (x, y), (far_x, far_y), share = positions[source], positions[target], step / length
                positions.append((x + (far_x - x) * share, y + (far_y - y) * share))
        edges += pairwise([source, *inner, target])
    return edges
