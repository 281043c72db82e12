"""Random graphs, narrow enough that agents get in each other's way."""

from __future__ import annotations

from random import Random

import numpy as np

from mapfasp.formats.instances.graph_yaml import read_roadmap
from mapfasp.formats.yaml.tree import Node
from mapfasp.problem.graph import BoolArray, Graph
from mapfasp.problem.names import Vertex
from mapfasp.search.distances import UNREACHABLE, breadth_first

_SIDES = ((0, 1), (1, 0), (0, -1), (-1, 0))


def random_grid(random: Random, size: int) -> Graph:
    """A connected grid of at most `size` by `size` cells."""
    height, width = (random.randint(max(2, size // 2), size) for _ in range(2))
    free_cells = random.choice((_open, _scattered, _corridors, _corridors, _rooms))
    return _largest_part(free_cells(random, height, width))


def random_roadmap(random: Random, size: int, one_way: bool) -> Graph:
    """A tree of long branches, with a few more edges that close cycles."""
    count = random.randint(max(3, size), max(2 * size, size * size // 2))
    pairs = {(v - 1 if random.random() < 0.5 else random.randrange(v), v) for v in range(1, count)}
    for _ in range(random.randint(0, 1 + count // 3)):
        first, second = sorted(random.sample(range(count), 2))
        pairs.add((first, second))
    share = random.choice((0.2, 0.5)) if one_way else 0
    edges = []
    for pair in sorted(pairs):
        both = [pair, pair[::-1]]
        edges += [random.choice(both)] if random.random() < share else both
    # Constants, numbers and strings are three kinds of term in ASP.
    spelling = random.choice(("v{}", "v{}", "{}", "Room {}"))
    names: list[Vertex] = [spelling.format(vertex) for vertex in range(count)]
    return Graph.from_edges(names, edges)


def with_lengths(random: Random, roadmap: Graph, places: int) -> Graph:
    """The roadmap with some edges made corridors, which have so many inner `places` in all.

    The vertices keep their ids, and the places follow them.
    """
    undirected = roadmap.reverse is roadmap
    pairs = zip(roadmap.sources.tolist(), roadmap.targets.tolist(), strict=True)
    edges = [roadmap.labels([u, v]) for u, v in pairs if u < v or not undirected]
    lengths = [1] * len(edges)
    for index in random.choices(range(len(edges)), k=places):
        lengths[index] += 1
    written = {
        "vertices": roadmap.names,
        "edges": [[*edge, length] for edge, length in zip(edges, lengths, strict=True)],
        "undirected": undirected,
    }
    return read_roadmap(Node(written))[0]


def _open(_random: Random, height: int, width: int) -> BoolArray:
    return np.ones((height, width), dtype=np.bool_)


def _scattered(random: Random, height: int, width: int) -> BoolArray:
    free = _open(random, height, width)
    share = random.uniform(0.1, 0.3)
    free.flat[random.sample(range(free.size), max(1, int(share * free.size)))] = False
    return free


def _corridors(random: Random, height: int, width: int) -> BoolArray:
    """Passages one cell wide, that branch from one cell and now and then close a cycle."""
    dug: set[tuple[int, int]] = set()
    ahead = [(random.randrange(height), random.randrange(width))]
    breaking = random.choice((0.05, 0.25))
    while ahead:
        y, x = ahead.pop()
        around = [(y + dy, x + dx) for dy, dx in random.sample(_SIDES, 4)]
        fresh = 0 <= y < height and 0 <= x < width and (y, x) not in dug
        if fresh and (len(dug.intersection(around)) <= 1 or random.random() < breaking):
            dug.add((y, x))
            ahead += around
    return np.array([[(y, x) in dug for x in range(width)] for y in range(height)])


def _rooms(random: Random, height: int, width: int) -> BoolArray:
    free = _open(random, height, width)
    _divide(random, free)
    return free


def _divide(random: Random, room: BoolArray) -> None:
    """Split the room with a wall that has one door, and then its larger parts."""
    room = room if room.shape[0] >= room.shape[1] else room.T
    if len(room) < 3:
        return
    wall = random.randint(max(1, len(room) // 3), min(len(room) - 2, 2 * len(room) // 3))
    for part in (room[:wall], room[wall + 1 :]):
        if max(part.shape) > 4:
            _divide(random, part)
    doors = np.flatnonzero(room[wall - 1] & room[wall + 1]).tolist() or [0]
    room[wall] = False
    room[wall, random.choice(doors)] = True


def _largest_part(free: BoolArray) -> Graph:
    graph = Graph.from_grid(free)
    unseen = np.ones(graph.size, dtype=np.bool_)
    parts = []
    while unseen.any():
        parts.append(breadth_first(graph, [int(unseen.argmax())])[0] < UNREACHABLE)
        unseen &= ~parts[-1]
    kept = free.copy()
    kept[free] = max(parts, key=np.count_nonzero)
    return Graph.from_grid(kept)
