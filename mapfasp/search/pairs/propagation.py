"""Mutex propagation (Zhang et al. 2020): which pairs of two agents' states cannot both be reached.

A pair is a mutex if the two collide in it, or if each way into it is a swap or comes from a mutex.
Once all pairs of one time are, the two cannot both keep their deadlines.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mapfasp.search.pairs.bit_matrix import (
    FULL,
    WORD,
    clear,
    has_bit,
    is_full,
    set_bit,
    transpose,
    words_for,
)
from mapfasp.search.pairs.slices import (
    WIDEST,
    Slices,
    advance,
    begin,
    first_on,
    index_vertices,
    new_slices,
)
from mapfasp.search.pairs.travellers import NONE, Traveller
from mapfasp.system.native import Ints, integers, kernel

# What a time has: no mutex, only conflicts, further mutexes, nothing else, or too many states.
CLEAR, CONFLICTS, MUTEXES, BLOCKED, TOO_WIDE = range(5)

NEVER = -1


class Board(NamedTuple):
    """The map's rules, the two agents' slices, and their mutexes.

    Each step transposes these once: the rows of `even` are `mine`, and those of `odd` are `theirs`.
    """

    is_narrow: Ints
    swaps: bool
    mine: Slices
    theirs: Slices
    even: Ints
    odd: Ints
    stepped: Ints
    turned: Ints
    block: Ints


def new_board(is_narrow: Ints, swaps: bool, states: int) -> Board:
    mine, theirs = (new_slices(states, len(is_narrow)) for _ in range(2))
    even, odd, stepped, turned = np.zeros((4, WIDEST, WIDEST // WORD), dtype=np.uint32)
    return Board(is_narrow, swaps, mine, theirs, even, odd, stepped, turned, integers(WORD))


@kernel
def time_blocked(
    board: Board, one: Traveller, other: Traveller, first: int, settled: int, last: int, effort: int
) -> int:
    """A time that the two cannot reach together from anywhere at the `first`, or NEVER.

    The search ends at the `last` time, at one after `settled` without mutexes, or by its `effort`.
    """
    found = start(board, one, other, first)
    for time in range(first + 1, last + 1):
        if found == TOO_WIDE or effort < 0 or (found == CLEAR and time > settled):
            break
        found = step(board, one, other, time, found)
        if found == BLOCKED:
            return time
        mine, theirs = board.mine.widths[time & 1], board.theirs.widths[time & 1]
        effort -= mine + theirs + (0 if found == CLEAR else mine * words_for(theirs) >> 2)
    return NEVER


@kernel
def start(board: Board, one: Traveller, other: Traveller, time: int) -> int:
    """Take all pairs of states at this time for reachable."""
    fits = begin(one, board.mine, time) and begin(other, board.theirs, time)
    return CLEAR if fits else TOO_WIDE


@kernel
def step(board: Board, one: Traveller, other: Traveller, time: int, before: int) -> int:
    """What this time has, given what the one `before` had. If it is CLEAR, its matrix is stale."""
    if not (advance(one, board.mine, time) and advance(other, board.theirs, time)):
        return TOO_WIDE
    now, has_old, found = time & 1, before != CLEAR, CLEAR
    old, new = (board.even, board.odd) if now else (board.odd, board.even)
    rows, columns = (board.theirs, board.mine) if now else (board.mine, board.theirs)
    height, width, old_height = rows.widths[now], columns.widths[now], rows.widths[1 - now]
    if (
        has_old
        and _inherit(columns, now, old, old_height, board.stepped)
        and transpose(board.stepped, width, old_height, board.turned, board.block)
        and _inherit(rows, now, board.turned, width, new)
    ):
        found = MUTEXES
    index_vertices(columns, now)
    for row in range(height):
        vertex = rivals_vertex = rows.vertices[now, row]
        way_in = rows.last_step[row]
        # The other collides on this vertex, and may have swapped if it is where this one was.
        while True:
            column = first_on(columns, now, rivals_vertex)
            while column != NONE:
                if (
                    board.is_narrow[vertex]
                    if rivals_vertex == vertex
                    else not board.swaps
                    and _is_cut_off(rows, columns, now, row, column, old, has_old)
                ):
                    if found == CLEAR:
                        clear(new, height, width)
                        found = CONFLICTS
                    set_bit(new, row, column)
                column = columns.twin[column]
            if way_in == NONE:
                break
            rivals_vertex = rows.vertices[1 - now, rows.source[way_in]]
            way_in = rows.other_step[way_in]
    return BLOCKED if found != CLEAR and is_full(new, height, width) else found


@kernel
def _inherit(slices: Slices, now: int, before: Ints, columns: int, after: Ints) -> bool:
    """An entry has the mutexes that all its predecessors have. Whether any has one."""
    words, seen = words_for(columns), 0
    for entry in range(slices.widths[now]):
        for word in range(words):
            bits, way_in = FULL, slices.last_step[entry]
            while way_in != NONE and bits:
                bits &= before[slices.source[way_in], word]
                way_in = slices.other_step[way_in]
            after[entry, word] = bits
            seen |= bits
    return seen != 0


@kernel
def _is_cut_off(
    rows: Slices, columns: Slices, now: int, row: int, column: int, old: Ints, has_old: bool
) -> bool:
    """Whether each way into this pair is a swap or comes from a mutex."""
    my_vertex, their_vertex = rows.vertices[now, row], columns.vertices[now, column]
    my_step = rows.last_step[row]
    while my_step != NONE:
        mine, their_step = rows.source[my_step], columns.last_step[column]
        while their_step != NONE:
            theirs = columns.source[their_step]
            is_swap = (
                rows.vertices[1 - now, mine] == their_vertex
                and columns.vertices[1 - now, theirs] == my_vertex
            )
            if not is_swap and not (has_old and has_bit(old, theirs, mine)):
                return False
            their_step = columns.other_step[their_step]
        my_step = rows.other_step[my_step]
    return True
