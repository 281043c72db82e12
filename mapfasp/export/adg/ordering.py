"""Puts the simultaneous moves of one step in an order in which robots can make them one by one.

A move needs a free place on its target, and leaves one on its source. So a free place travels
backwards along the moves, and an Euler tour takes it over all that are connected to it. Only where
every vertex is full do the moves have to start together, as rotations.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from mapfasp.export.adg.action import Action

# Joined to each vertex that gains or loses agents in the step, so that all degrees are even.
_OUTSIDE = -1

# For each vertex, the moves onto it that have no turn yet, each with the vertex that it leaves.
_Entering: TypeAlias = defaultdict[int, list[tuple[int, Action | None]]]


def in_turns(moves: Sequence[Action], has_room: Callable[[int], bool]) -> list[list[Action]]:
    """The moves of one step of a legal plan, as single moves and rotations in a possible order.

    `has_room` says whether a vertex has a free place before the step.
    """
    entering: _Entering = defaultdict(list)
    gains = Counter[int]()
    for move in reversed(moves):
        entering[move.target].append((move.source, move))
        gains[move.target] += 1
        gains[move.source] -= 1
    for vertex, gain in gains.items():
        entering[_OUTSIDE] += [(vertex, None)] * gain
        entering[vertex] += [(_OUTSIDE, None)] * -gain
    starts = [_OUTSIDE, *filter(has_room, gains)]
    turns = [[move] for start in starts for move in _euler_tour(entering, start)]
    return turns + [rotation for start in gains for rotation in _cycles(entering, start)]


def _euler_tour(entering: _Entering, start: int) -> list[Action]:
    """Takes out all moves that are connected to `start`, by Hierholzer's algorithm."""
    tour = []
    trail: list[tuple[int, Action | None]] = [(start, None)]
    while trail:
        if untaken := entering[trail[-1][0]]:
            trail.append(untaken.pop())
        elif move := trail.pop()[1]:
            tour.append(move)
    return tour[::-1]


def _cycles(entering: _Entering, start: int) -> Iterator[list[Action]]:
    """Takes out cycles that pass no vertex twice, until no move enters `start`."""
    trail: list[Action] = []
    vertex, position = start, {start: 0}
    while entering[vertex]:
        vertex, move = entering[vertex].pop()
        assert move is not None
        trail.append(move)
        if vertex in position:
            cycle, trail = trail[position[vertex] :], trail[: position[vertex]]
            for closed in cycle[1:]:
                del position[closed.target]
            yield cycle
        else:
            position[vertex] = len(trail)
