"""Whether every agent can reach its goal, at far less than the cost of a search for each."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from operator import or_

import numpy as np

from mapfasp.problem.graph import BoolArray, Graph, IntArray
from mapfasp.problem.instance import Instance
from mapfasp.rules.analysis.components import components as strong_components


def stranded_agent(instance: Instance) -> int | None:
    """The first agent that has no path to its goal."""
    graph = instance.graph
    two_way = two_way_edges(graph)
    if graph.free is not None:
        area = _grid_areas(graph.free)
    else:
        area = components(graph.size, graph.sources[two_way], graph.targets[two_way])
    trips = [(area.item(agent.start), area.item(agent.goal)) for agent in instance.agents]
    if all(start == goal for start, goal in trips):
        return None
    successors: dict[int, list[int]] = {end: [] for trip in trips for end in trip}
    tails, heads = area[graph.sources[~two_way]], area[graph.targets[~two_way]]
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
        successors.setdefault(tail, []).append(head)
    return min(_stranded_among(trips, successors), default=None)


def _stranded_among(
    trips: list[tuple[int, int]], successors: dict[int, list[int]]
) -> Iterator[int]:
    """One sweep over the strong components, with a bit for each agent that can get there."""
    visitors: dict[int, int] = defaultdict(int)
    expected = defaultdict(list)
    for agent, (start, goal) in enumerate(trips):
        visitors[start] |= 1 << agent
        expected[goal].append(agent)
    for areas in reversed(strong_components(successors)):
        present = reduce(or_, (visitors.pop(area, 0) for area in areas))
        yield from (a for area in areas for a in expected.get(area, ()) if not present >> a & 1)
        for target in {target for area in areas for target in successors[area]}.difference(areas):
            visitors[target] |= present


def two_way_edges(graph: Graph) -> BoolArray:
    """For each edge, whether the opposite one exists."""
    if graph.free is not None:
        return np.ones(len(graph.targets), dtype=np.bool_)
    sources, targets = graph.sources.astype(np.int64), graph.targets.astype(np.int64)
    rising, opposite = sources * graph.size + targets, targets * graph.size + sources
    exists: BoolArray = rising.take(np.searchsorted(rising, opposite), mode="clip") == opposite
    return exists


def components(size: int, left: IntArray, right: IntArray) -> IntArray:
    """For each of `size` items, the least item joined to it by links from `left` to `right`."""
    root = np.arange(size)
    while True:
        left, right = root[left], root[right]
        apart = left != right
        if not apart.any():
            return root
        left, right = left[apart], right[apart]
        np.minimum.at(root, np.maximum(left, right), np.minimum(left, right))
        while not np.array_equal(above := root[root], root):
            root = above


def reachable(successors: Mapping[int, Sequence[int]], source: int) -> set[int]:
    seen, stack = {source}, [source]
    while stack:
        for target in successors.get(stack.pop(), ()):
            if target not in seen:
                seen.add(target)
                stack.append(target)
    return seen


def _grid_areas(free: BoolArray) -> IntArray:
    """The component of each free cell. Joining whole runs of a row leaves few links to follow."""
    opens_run = free.copy()
    opens_run[:, 1:] &= ~free[:, :-1]
    run = np.cumsum(opens_run, dtype=np.int32).reshape(free.shape) - 1
    touching = free[:-1] & free[1:] & (opens_run[:-1] | opens_run[1:])
    runs = int(np.count_nonzero(opens_run))
    return components(runs, run[:-1][touching], run[1:][touching])[run[free]]
