"""The one form into which every roadmap of other software is read, and its graph."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mapfasp.formats.instances.corridors import LongEdge, write_out
from mapfasp.formats.yaml.tree import Node
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Instance, Program
from mapfasp.problem.names import LARGEST_NUMBER, Vertex, describe
from mapfasp.system.files import excerpt, warn
from mapfasp.system.input_limits import MAX_VERTICES, check_size

# 0.35 / 0.1 is just below 3.5 in floating point.
_ROUNDING_ERROR = 1e-9


class Lane(NamedTuple):
    """A directed edge between two vertices, by index.

    `length` is in steps. If it is None, the distance between the ends decides.
    """

    source: int
    target: int
    node: Node
    length: int | None = None


@dataclass
class LaneMap:
    """Vertices and directed lanes. `positions` are for all vertices or none, with y down.

    `unenforced` counts the things that change the traffic for the map's own software, but not here.
    """

    root: Node
    ids: dict[Vertex, int] = field(default_factory=dict)
    positions: list[tuple[float, float]] = field(default_factory=list)
    lanes: list[Lane] = field(default_factory=list)
    capacities: dict[int, int] = field(default_factory=dict)
    facts: Program | None = None
    rules: tuple[Program, ...] = ()
    unenforced: Counter[str] = field(default_factory=Counter)

    def add_vertex(self, name: Vertex, node: Node) -> int:
        """Returns its index. `node` is where the file gives it."""
        if name in self.ids:
            raise node.error(f"two vertices are called {excerpt(describe(name))}")
        return self.ids.setdefault(name, len(self.ids))

    def instance(self, step: Node | None) -> Instance:
        """The map as an instance without agents. `step` is the distance driven in one step."""
        if not self.ids:
            raise self.root.error("the graph has no vertex")
        check_size(len(self.ids), MAX_VERTICES, "vertices", self.root.file, None)
        lanes = self._with_lengths(step)
        names, positions = list(self.ids), list(self.positions)
        edges = [np.array([lane[:2] for lane in lanes if lane.length == 1], np.int64)]
        one_way, two_way = _corridors(lanes)
        edges.append(write_out(one_way, False, names, positions))
        edges.append(write_out(two_way, True, names, positions))
        edges.append(edges[-1][:, ::-1])
        if self.unenforced:
            listed = ", ".join(f"{what} ({count})" for what, count in self.unenforced.items())
            warn(f"not enforced, so plans ignore them: {listed}", self.root.file)
        pairs = np.concatenate([each.reshape(-1, 2) for each in edges])
        places = dict.fromkeys(range(len(self.ids), len(names)), 1)
        return Instance(
            Graph.from_edges(names, pairs, positions or None),
            agents=(),
            own_capacities=self.capacities | places,
            rules=self.rules,
            map_facts=self.facts,
        )

    def _with_lengths(self, step: Node | None) -> list[LongEdge]:
        """The lanes, each with its own length, or else the one that `step` gives it."""
        distance = step and step.positive_number()
        if step and not self.positions:
            raise step.error("'step' needs a position for every vertex, and this graph lacks some")

        def measured(source: int, target: int) -> int:
            if not distance:
                return 1
            steps = math.dist(self.positions[source], self.positions[target]) / distance
            return max(1, math.floor(min(LARGEST_NUMBER, steps) + 0.5 + _ROUNDING_ERROR))

        return [LongEdge(u, v, length or measured(u, v), at) for u, v, at, length in self.lanes]


def _corridors(lanes: list[LongEdge]) -> tuple[list[LongEdge], list[LongEdge]]:
    """The one-way and the two-way corridors. A lane and its reverse are one two-way corridor."""
    listed = {lane[:3] for lane in lanes}
    one_way, two_way, done = list[LongEdge](), list[LongEdge](), set[tuple[int, int, int]]()
    for source, target, length, node in lanes:
        if length > 1 and source != target and (source, target, length) not in done:
            back = (target, source, length)
            done |= {(source, target, length), back}
            (two_way if back in listed else one_way).append(LongEdge(source, target, length, node))
    return one_way, two_way
