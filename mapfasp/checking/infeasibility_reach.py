"""Whether every agent can reach its goal, at far less than the cost of a search for each."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from mapfasp.problem.graph import BoolArray, Graph, IntArray
from mapfasp.problem.instance import Instance


def stranded_agent(instance: Instance) -> int | None:
    """The first agent that has no path to its goal."""
    graph = instance.graph
    two_way = two_way_edges(graph)
    if graph.free is not None:
        area = _grid_areas(graph.free)
    else:
        area = components(graph.size, graph.sources[two_way], graph.targets[two_way])
    trips = [(area.item(agent.start), area.item(agent.goal)) for agent in instance.agents]
    pending = [agent for agent, (start, goal) in enumerate(trips) if start != goal]
    if not pending:
        return None
    tails, heads = area[graph.sources[~two_way]], area[graph.targets[~two_way]]
    forwards, backwards = _adjacency(tails, heads), _adjacency(heads, tails)
    while pending:
        # Two searches from one start also settle all agents that can go by way of it.
        pivot, goal = trips[pending[0]]
        after = reachable(forwards, pivot)
        if goal not in after:
            return pending[0]
        before = reachable(backwards, pivot)
        pending = [a for a in pending if trips[a][0] not in before or trips[a][1] not in after]
    return None


def two_way_edges(graph: Graph) -> BoolArray:
    """For each edge, whether the opposite one exists."""
    if graph.free is not None:
        return np.ones(len(graph.targets), dtype=np.bool_)
    sources, targets = graph.sources.astype(np.int64), graph.targets.astype(np.int64)
    return np.isin(targets * graph.size + sources, sources * graph.size + targets)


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


def _adjacency(tails: IntArray, heads: IntArray) -> dict[int, list[int]]:
    successors = defaultdict(list)
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
        successors[tail].append(head)
    return successors
