"""The mutexes of two lanes, in a form that takes few clauses.

At one time, the bans of one agent's states mostly contain each other ("left of here"). So each
state is a *rung* of a ladder, and lists only what it bans beyond the rung below.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mapfasp.search.pairs.bit_matrix import WORD, count_bits, words_for
from mapfasp.search.pairs.propagation import BLOCKED, MUTEXES, TOO_WIDE, Board, start, step
from mapfasp.search.pairs.slices import WIDEST
from mapfasp.search.pairs.travellers import Traveller
from mapfasp.system.native import Ints, integers, kernel

# The solver bridges a few steps by itself.
_EVERY = 4
_MOST_BANS = 2**18


class Ladders(NamedTuple):
    """Each rung has a time and a state, and `extends` the one before it or not. Each ban has a rung
    and a state of the other agent. At even times the rungs are the first agent's."""

    times: Ints
    states: Ints
    extends: Ints
    rungs: Ints
    banned: Ints
    order: Ints


def new_ladders() -> Ladders:
    times, states, rungs, banned = integers(4, _MOST_BANS)
    extends = np.zeros(_MOST_BANS, dtype=np.bool_)
    return Ladders(times, states, extends, rungs, banned, integers(WIDEST))


@kernel
def find_ladders(
    board: Board, one: Traveller, other: Traveller, first: int, last: int, ladders: Ladders
) -> tuple[int, int]:
    """For two agents that are in their lanes from the `first` time on: so many rungs and bans."""
    rungs = bans = 0
    found = start(board, one, other, first)
    for time in range(first + 1, last + 1):
        if found == TOO_WIDE or found == BLOCKED:  # noqa: SIM109
            break
        found = step(board, one, other, time, found)
        if found == BLOCKED or (found == MUTEXES and time % _EVERY == 0):
            rungs, bans = _add_ladder(board, time, ladders, rungs, bans)
    return rungs, bans


@kernel
def _add_ladder(
    board: Board, time: int, ladders: Ladders, rungs: int, bans: int
) -> tuple[int, int]:
    now, order = time & 1, ladders.order
    mutexes = board.odd if now else board.even
    rows, columns = (board.theirs, board.mine) if now else (board.mine, board.theirs)
    words, count = words_for(columns.widths[now]), 0
    # An insertion sort, by the number of bans.
    for row in range(rows.widths[now]):
        key = count_bits(mutexes, row, words) * WIDEST + row
        if key >= WIDEST:
            place = count
            while place and order[place - 1] > key:
                order[place] = order[place - 1]
                place -= 1
            order[place] = key
            count += 1
    for place in range(count):
        if max(rungs, bans) + WIDEST > _MOST_BANS:
            break
        row, below = order[place] % WIDEST, order[max(place - 1, 0)] % WIDEST
        extends = place > 0
        for word in range(words):
            extends &= (mutexes[row, word] | mutexes[below, word]) == mutexes[row, word]
        ladders.times[rungs], ladders.states[rungs] = time, rows.states[now, row]
        ladders.extends[rungs] = extends
        for word in range(words):
            bits, column = mutexes[row, word] + 0, WORD * word
            if extends:
                bits ^= mutexes[below, word] + 0
            while bits:
                if bits & 1:
                    ladders.rungs[bans], ladders.banned[bans] = rungs, columns.states[now, column]
                    bans += 1
                bits >>= 1
                column += 1
        rungs += 1
    return rungs, bans
