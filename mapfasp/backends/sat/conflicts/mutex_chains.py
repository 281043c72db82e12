"""The mutexes of two lanes, in a form that takes few clauses.

At one time, the bans of one agent's states mostly contain each other ("left of here"). So each
state is a *rung* of a ladder, and lists only what it bans beyond the rung below.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from cython import bint, cfunc, long, uint

from mapfasp.problem.graph import IntArray
from mapfasp.search.pairs.implicit_mdd import WIDEST, ImplicitMdd
from mapfasp.search.pairs.propagation import BLOCKED, MUTEXES, TOO_WIDE, MutexPropagation

# The solver bridges a few steps by itself.
_EVERY = 4
_MOST_BANS = 2**18


class Ladders(NamedTuple):
    """Each rung has a time and a state, and `extends` the one before it or not. Each ban has a rung
    and a state of the other agent. At even times the rungs are the first agent's."""

    times: IntArray
    states: IntArray
    extends: IntArray
    rungs: IntArray
    banned: IntArray


def find_ladders(
    propagation: MutexPropagation, one: ImplicitMdd, other: ImplicitMdd, first: long, last: long
) -> Ladders:
    """The mutexes up to the `last` time, of two agents that are in their lanes from the `first`."""
    rungs: list[int] = []
    bans: list[int] = []
    found = propagation.start(one, other, first)
    for time in range(first + 1, last + 1):
        if found in (TOO_WIDE, BLOCKED):
            break
        found = propagation.step(time, found)
        if found == BLOCKED or (found == MUTEXES and time % _EVERY == 0):
            _add_ladder(propagation, time, rungs, bans)
    return Ladders(*_columns(rungs, 3), *_columns(bans, 2))


def _columns(numbers: list[int], count: int) -> IntArray:
    return np.fromiter(numbers, np.int64, len(numbers)).reshape(-1, count).T


@cfunc
def _add_ladder(
    propagation: MutexPropagation, time: long, rungs: list[int], bans: list[int]
) -> None:
    """Append three numbers for each rung of this time, and two for each ban."""
    mutexes, rows, columns = propagation.mutexes, propagation.rows, propagation.columns
    words = (columns.width + 31) >> 5
    widest: long = WIDEST
    room: long = _MOST_BANS - WIDEST
    keys = [mutexes.count(row, columns.width) * widest + row for row in range(rows.width)]
    keys.sort()
    below: long = -1
    key: long
    for key in keys:
        if key < widest:
            continue
        rung, row = len(rungs) // 3, key % widest
        if max(rung, len(bans) // 2) > room:
            break
        extends: bint = below >= 0
        for word in range(words if extends else 0):
            extends &= mutexes.words[below, word] & ~mutexes.words[row, word] == 0
        rungs.extend((time, rows.nodes[row].state, extends))
        for word in range(words):
            bits: uint = mutexes.words[row, word] ^ (mutexes.words[below, word] if extends else 0)
            column = 32 * word
            while bits:
                if bits & 1:
                    bans.extend((rung, columns.nodes[column].state))
                bits >>= 1
                column += 1
        below = row
