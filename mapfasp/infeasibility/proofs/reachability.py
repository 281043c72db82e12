"""Whether every agent can reach its goal, at far less than the cost of a search for each."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import reduce
from operator import or_

import numpy as np

from mapfasp.problem.graph import BoolArray, Graph, IntArray
from mapfasp.problem.instance import Instance
from mapfasp.rules.components import components as strong_components


def stranded_agent(instance: Instance) -> int | None:
    """The first agent that has no path to its goal, in an instance without goal sets."""
    area = areas(instance.graph)
    if all(area.item(agent.start) == area.item(agent.goal) for agent in instance.agents):
        return None
    present = visitors(instance, area)
    arrives = (present.get(area.item(a.goal), 0) >> i & 1 for i, a in enumerate(instance.agents))
    return next((agent for agent, does in enumerate(arrives) if not does), None)


def areas(graph: Graph) -> IntArray:
    """For each vertex, the number of its connected component by two-way edges."""
    if graph.free is not None:
        return _grid_areas(graph.free)
    two_way = two_way_edges(graph)
    return components(graph.size, graph.sources[two_way], graph.targets[two_way])


def visitors(instance: Instance, area: IntArray) -> dict[int, int]:
    """For each of the `areas`, the agents that can get to it, as bits of one integer."""
    graph = instance.graph
    present: dict[int, int] = defaultdict(int)
    for index, agent in enumerate(instance.agents):
        present[area.item(agent.start)] |= 1 << index
    successors: dict[int, list[int]] = {start: [] for start in present}
    one_way = ~two_way_edges(graph)
    tails, heads = area[graph.sources[one_way]], area[graph.targets[one_way]]
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
        successors.setdefault(tail, []).append(head)
    for joined in reversed(strong_components(successors)):
        agents = reduce(or_, (present[one] for one in joined))
        for target in {target for one in joined for target in (one, *successors.get(one, ()))}:
            present[target] |= agents
    return present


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


def reachable(successors: Mapping[int, Sequence[int]], *sources: int) -> set[int]:
    seen, stack = set(sources), list(sources)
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
    firsts = np.flatnonzero(opens_run)
    touching = np.flatnonzero(free[:-1] & free[1:] & (opens_run[:-1] | opens_run[1:]))
    upper, lower = (
        firsts.searchsorted(touching + down, "right") - 1 for down in (0, free.shape[1])
    )
    return components(len(firsts), upper, lower).take(np.cumsum(opens_run[free]) - 1)
