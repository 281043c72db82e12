"""The mutexes between two agents' layers, in a form that takes few clauses.

At one time, the sets of states that one agent's states exclude mostly contain each other ("all that
is left of here"). So the states form *chains*, as in an order encoding, and each *member* of a
chain lists only what it excludes beyond the member before.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from cython import bint, cfunc, long, uint

from mapfasp.problem.graph import IntArray
from mapfasp.relaxation.mutexes.implicit_mdd import WIDEST, ImplicitMdd
from mapfasp.relaxation.mutexes.propagation import BLOCKED, MUTEXES, TOO_WIDE, MutexPropagation

_MOST_BANS = 2**18


class MutexChains(NamedTuple):
    """Member i is a state at a time, and `extends` member i - 1 or starts a chain.

    Ban j says that `members[j]` excludes the other agent's state `banned[j]`. The members are the
    first agent's at even times, and the second's at odd ones.
    """

    times: IntArray
    states: IntArray
    extends: IntArray
    members: IntArray
    banned: IntArray


def find_chains(
    propagation: MutexPropagation,
    one: ImplicitMdd,
    other: ImplicitMdd,
    first: long,
    last: long,
    period: long,
) -> MutexChains:
    """The mutexes up to time `last`, of two agents that stay in these MDDs from time `first`.

    Only one time in each `period` has a chain, besides the time at which the two are blocked.
    """
    members: list[int] = []
    bans: list[int] = []
    found = propagation.start(one, other, first)
    for time in range(first + 1, last + 1):
        if found in (TOO_WIDE, BLOCKED):
            break
        found = propagation.step(time, found)
        if found == BLOCKED or (found == MUTEXES and time % period == 0):
            _add_chain(propagation, time, members, bans)
    return MutexChains(*_columns(members, 3), *_columns(bans, 2))


def _columns(numbers: list[int], count: int) -> IntArray:
    return np.fromiter(numbers, np.int64, len(numbers)).reshape(-1, count).T


@cfunc
def _add_chain(
    propagation: MutexPropagation, time: long, members: list[int], bans: list[int]
) -> None:
    """Append three numbers for each member of this time, and two for each ban."""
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
        member, row = len(members) // 3, key % widest
        if max(member, len(bans) // 2) > room:
            break
        extends: bint = below >= 0
        for word in range(words if extends else 0):
            extends &= mutexes.words[below, word] & ~mutexes.words[row, word] == 0
        members.extend((time, rows.nodes[row].state, extends))
        for word in range(words):
            bits: uint = mutexes.words[row, word] ^ (mutexes.words[below, word] if extends else 0)
            column = 32 * word
            while bits:
                if bits & 1:
                    bans.extend((member, columns.nodes[column].state))
                bits >>= 1
                column += 1
        below = row
