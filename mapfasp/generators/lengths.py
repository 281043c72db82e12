"""The length of each agent's shortest path, for the last column of a MovingAI scenario.

A table of distances for each agent would take minutes on a large map, so this is A*, compiled
once that pays.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from mapfasp.problem.instance import Instance
from mapfasp.system.native import Ints, kernel, run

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
        ends = (cells[agent.start], cells[agent.goal])
        yield run(_a_star, closed, stacks[0], stacks[1], bordered.shape[1], search, *ends)


@kernel
def _a_star(
    closed: Ints, now: Ints, later: Ints, width: int, search: int, start: int, goal: int
) -> int:
    """A step keeps the estimate or raises it by 2, so two stacks do for a priority queue.

    `closed` holds the last search that expanded each cell, which saves clearing it.
    """
    goal_y, goal_x = divmod(goal, width)
    estimate = abs(start % width - goal_x) + abs(start // width - goal_y)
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
        y, x = divmod(cell, width)
        for step, is_nearer in (
            (-1, x > goal_x),
            (1, x < goal_x),
            (-width, y > goal_y),
            (width, y < goal_y),
        ):
            if closed[cell + step] >= search:
                continue
            if is_nearer:
                now[count] = cell + step
                count += 1
            else:
                later[waiting] = cell + step
                waiting += 1
    return -1
