"""One agent's MDD, made one slice of time after the other."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mapfasp.search.pairs.travellers import NONE, Traveller, times_in
from mapfasp.system.native import Ints, kernel

WIDEST = 1024
_MOST_STEPS = 8 * WIDEST


class Slices(NamedTuple):
    """The last two slices, by the parity of their times. An *entry* is a place in a slice.

    The steps into an entry of the later one are `last_step[entry]` and on by `other_step`. Its
    entries on a vertex are `first_on(...)` and on by `twin`. The tables `entry_of` and `entry_on`
    are never cleared: a value counts only if the entry points back.
    """

    widths: Ints
    states: Ints
    vertices: Ints
    twin: Ints
    last_step: Ints
    other_step: Ints
    source: Ints
    entry_of: Ints
    entry_on: Ints


def new_slices(states: int, vertices: int) -> Slices:
    shapes = 2, (2, WIDEST), (2, WIDEST), WIDEST, WIDEST, _MOST_STEPS, _MOST_STEPS
    return Slices(*(np.zeros(shape, dtype=np.int32) for shape in (*shapes, states + 1, vertices)))


@kernel
def begin(traveller: Traveller, slices: Slices, time: int) -> bool:
    """Make the slice of this time, with no steps into it. False if it does not fit."""
    now, width, has_arrived = time & 1, 0, False
    for window in range(len(traveller.states)):
        state = traveller.states[window]
        first, last = times_in(traveller, window)
        has_arrived |= traveller.to_goal[state] == 0 and first <= min(last, time - 1)
        if first <= time <= last:
            if width == WIDEST - 1:
                return False
            slices.states[now, width], slices.vertices[now, width] = state, traveller.vertex[state]
            width += 1
    if has_arrived:
        slices.states[now, width], slices.vertices[now, width] = (
            len(traveller.to_goal),
            traveller.rest,
        )
    slices.widths[now] = width + has_arrived
    return True


@kernel
def advance(traveller: Traveller, slices: Slices, time: int) -> bool:
    """Make the slice of this time from the one before. False if it does not fit."""
    now, to_goal, states, entry_of = time & 1, traveller.to_goal, slices.states, slices.entry_of
    # A state graph need not let an agent wait on its goal, so having arrived is a state of its own.
    arrived, most_left, width, steps = len(to_goal), traveller.deadline - time, 0, 0
    for source in range(slices.widths[1 - now]):
        state = states[1 - now, source] + 0
        first = beyond = 0
        if state != arrived:
            first, beyond = traveller.offsets[state], traveller.offsets[state + 1]
        has_arrived = state == arrived or to_goal[state] == 0
        waits = traveller.waits and state != arrived
        for edge in range(first - waits, beyond + has_arrived):
            target = (
                state if edge < first else traveller.targets[edge] if edge < beyond else arrived
            )
            if target != arrived and to_goal[target] > most_left:
                continue
            if width == WIDEST or steps == _MOST_STEPS:
                return False
            entry = entry_of[target] + 0
            if entry >= width or states[now, entry] != target:
                entry = entry_of[target] = width
                states[now, entry], slices.last_step[entry] = target, NONE
                slices.vertices[now, entry] = (
                    traveller.rest if target == arrived else traveller.vertex[target]
                )
                width += 1
            slices.source[steps], slices.other_step[steps] = source, slices.last_step[entry]
            slices.last_step[entry] = steps
            steps += 1
    slices.widths[now] = width
    return True


@kernel
def index_vertices(slices: Slices, now: int) -> None:
    width = slices.widths[now] + 0
    for entry in range(width):
        vertex = slices.vertices[now, entry]
        if vertex != NONE:
            known = slices.entry_on[vertex]
            is_twin = known < entry and slices.vertices[now, known] == vertex
            slices.twin[entry], slices.entry_on[vertex] = known if is_twin else NONE, entry


@kernel
def first_on(slices: Slices, now: int, vertex: int) -> int:
    if vertex == NONE:
        return NONE
    entry: int = slices.entry_on[vertex] + 0
    return entry if entry < slices.widths[now] and slices.vertices[now, entry] == vertex else NONE
