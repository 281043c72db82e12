"""The kernels that walk an agent's shortest paths."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from mapfasp.search.visits import Visits, is_blocked
from mapfasp.system.native import Ints, kernel

# Whether a step from a vertex to a vertex, ending at a time, runs into something.
Blocks: TypeAlias = Callable[[int, int, int], bool]


class Walker(NamedTuple):
    """An agent and its state graph. In the `plain` one, a wait needs no edge."""

    agent: int
    offsets: Ints
    targets: Ints
    vertex: Ints
    to_goal: Ints
    plain: bool


@kernel
def walk_down(
    visits: Visits,
    walker: Walker,
    path: Ints,
    closer: Ints,
    rules: Blocks | None,
    start: int,
    phase: int,
) -> None:
    """Write one that avoids the others where one step can. Only the interpreter can ask `rules`."""
    offsets, targets, to_goal = walker.offsets, walker.targets, walker.to_goal
    path[0] = state = start
    for time in range(1, len(path)):
        count = 0
        for edge in range(offsets[state], offsets[state + 1]):
            if to_goal[targets[edge]] == len(path) - 1 - time:
                closer[count] = targets[edge]
                count += 1
        # A zigzag keeps off the walls, which leaves room for a detour on either side.
        step = closer[(time + phase) % count]
        if count > 1 and _is_barred(visits, walker, rules, state, step, time):
            for option in range(count):
                if not _is_barred(visits, walker, rules, state, closer[option], time):
                    step = closer[option]
                    break
        path[time] = state = step


@kernel
def _is_barred(
    visits: Visits, walker: Walker, rules: Blocks | None, state: int, step: int, time: int
) -> bool:
    source, vertex = walker.vertex[state], walker.vertex[step]
    if is_blocked(visits, walker.agent, source, vertex, time):
        return True
    if rules is None:
        return False
    return rules(source, vertex, time)


@kernel
def find_gates(walker: Walker, seen: Ints, queue: Ints, start: int, gates: Ints) -> None:
    """For each time, write the last one up to it at which all shortest paths are in one state."""
    offsets, targets, to_goal = walker.offsets, walker.targets, walker.to_goal
    queue[0], gates[0], head, tail = start, 0, 0, 1
    for time in range(1, len(gates)):
        left, frontier, head = len(gates) - 1 - time, queue[head:tail], tail
        for state in frontier:
            for step in targets[offsets[state] : offsets[state + 1]]:
                if to_goal[step] == left and not seen[step]:
                    seen[step], queue[tail] = True, step
                    tail += 1
        for state in queue[head:tail]:
            seen[state] = False
        gates[time] = time if tail - head == 1 else gates[time - 1]
