"""Situations that chance seldom makes: agents that queue, rotate, or have to leave a goal.

Each is laid out on cells, which become a grid or a roadmap.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from random import Random
from typing import TypeAlias

import numpy as np

from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent

_Cell: TypeAlias = tuple[int, int]


@dataclass(frozen=True)
class _Scene:
    """A roadmap has the steps of `lanes` as its edges. `trips` are starts and goals."""

    lanes: list[list[_Cell]]
    trips: list[tuple[_Cell, _Cell]]


def random_scene(
    random: Random, size: int, agents: int, roadmap: bool, one_way: bool
) -> tuple[Graph, tuple[Agent, ...]]:
    """A graph and at most so many agents, no two of which share a start or a goal.

    `size` is at least 4, and `agents` at least 2.
    """
    scenes = (_rotation, _goal_in_the_way, _crossing, *[_merging] * (2 * roadmap))
    scene = random.choice(scenes)(random, size, agents)
    cells = sorted({cell for lane in scene.lanes for cell in lane}, key=lambda cell: cell[::-1])
    index = {cell: number for number, cell in enumerate(cells)}
    if roadmap:
        edges = {(index[u], index[v]) for lane in scene.lanes for u, v in pairwise(lane)}
        edges |= set() if one_way else {(v, u) for u, v in edges}
        graph = Graph.from_edges([f"v{number}" for number in range(len(cells))], sorted(edges))
    else:
        columns, rows = np.array(cells).T
        free = np.zeros((rows.max() + 1, columns.max() + 1), dtype=np.bool_)
        free[rows, columns] = True
        graph = Graph.from_grid(free)
    trips = random.sample(scene.trips[:agents], len(scene.trips[:agents]))
    return graph, tuple(Agent(f"a{n}", index[s], index[g]) for n, (s, g) in enumerate(trips))


def _rotation(random: Random, size: int, agents: int) -> _Scene:
    """A ring that is full, or nearly, with perhaps a siding."""
    width = random.randint(2, min(size - 1, max(2, agents // 2)))
    ring = [(x, 0) for x in range(width)] + [(x, 1) for x in reversed(range(width))]
    siding = [[(0, 1), (0, 2), (0, 1)]] * (random.random() < 0.5)
    turn = random.randrange(1, len(ring))
    trips = [(cell, ring[(number + turn) % len(ring)]) for number, cell in enumerate(ring)]
    return _Scene([[*ring, ring[0]], *siding], trips)


def _goal_in_the_way(random: Random, size: int, agents: int) -> _Scene:
    """One agent is at or near its goal in a corridor, and has a bay in which to let others by."""
    corridor = [(x, 0) for x in range(size)] + [(size - 1, y) for y in range(1, size)]
    corridor += [(x, size - 1) for x in reversed(range(size - 1))]
    passing = random.randint(1, min(agents - 1, 2))
    mouth = random.randint(1, size - 3)
    home = random.randint(max(passing, mouth), max(passing, mouth) + 2)
    corridor = corridor[: home + passing + 1]
    bay = [(mouth, 0), (mouth, 1), (mouth, 0)]
    start = random.choice((corridor[home], corridor[home], bay[1]))
    trips = [(corridor[n], corridor[len(corridor) - passing + n]) for n in range(passing)]
    return _Scene([corridor, corridor[::-1], bay], [(start, corridor[home]), *trips])


def _crossing(_random: Random, _size: int, agents: int) -> _Scene:
    """One agent has to let a convoy pass a junction before it may park there."""
    road = [(0, 3), (0, 2), (0, 1), (1, 1), (2, 1), (2, 2), (2, 3)]
    convoy = min(agents - 1, 3)
    trips = [(road[2 - n], road[3 + convoy - n]) for n in range(convoy)]
    side = [(1, 0), (1, 1)]
    return _Scene([road[3 - convoy : 4 + convoy], side], [((1, 0), (1, 1)), *trips])


def _merging(_random: Random, size: int, agents: int) -> _Scene:
    """Every agent goes from a start of its own, through one shared hub, to a goal of its own."""
    hub, count = (0, 0), min(agents, size)
    lanes = [[(1, number), hub, (2, number)] for number in range(count)]
    return _Scene(lanes, [(lane[0], lane[-1]) for lane in lanes])
