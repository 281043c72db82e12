"""The length of each agent's shortest path, for the last column of a MovingAI scenario.

A table of distances for each agent would take minutes on a large map, so this is A*.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from cython import bint, cfunc, compiled, long

from mapfasp.problem.instance import Instance

if not compiled:
    from mapfasp.system.c_arrays import Int32s

_BLOCKED = np.iinfo(np.int32).max
_NEIGHBOURS = 4


def shortest_lengths(instance: Instance) -> Iterator[int]:
    """The instance is a grid. An agent that cannot reach its goal gets -1."""
    assert instance.graph.free is not None
    bordered = np.pad(instance.graph.free, 1)
    cells = np.flatnonzero(bordered).tolist()
    closed = np.where(bordered.ravel(), 0, _BLOCKED).astype(np.int32)
    stacks = [np.empty(_NEIGHBOURS * len(cells), dtype=np.int32) for _ in range(2)]
    for search, agent in enumerate(instance.agents, 1):
        start, goal = cells[agent.start], cells[agent.goal]
        yield _a_star(closed, stacks[0], stacks[1], bordered.shape[1], search, start, goal)


@cfunc
def _a_star(
    closed: Int32s, now: Int32s, later: Int32s, width: long, search: long, start: long, goal: long
) -> long:
    """A step keeps the estimate or raises it by 2, so two stacks do for a priority queue.

    `closed` holds the last search that expanded each cell, which saves clearing it.
    """
    goal_y, goal_x = goal // width, goal % width
    y, x = start // width, start % width
    estimate = max(x - goal_x, goal_x - x) + max(y - goal_y, goal_y - y)
    now[0] = start
    count, waiting = 1, 0
    while count or waiting:
        if count == 0:
            now, later, count, waiting = later, now, waiting, 0
            estimate += 2
        count -= 1
        cell = now[count]
        if cell == goal:
            return estimate
        if closed[cell] == search:
            continue
        closed[cell] = search
        y, x = cell // width, cell % width
        for side in range(4):
            sign = 1 if side & 1 else -1
            step = sign if side < 2 else sign * width
            is_nearer: bint = sign * (goal_x - x if side < 2 else goal_y - y) > 0
            if closed[cell + step] >= search:
                continue
            if is_nearer:
                now[count] = cell + step
                count += 1
            else:
                later[waiting] = cell + step
                waiting += 1
    return -1
