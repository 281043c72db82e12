"""Mutex propagation (Zhang et al. 2020): which pairs of two agents' nodes cannot both be reached.

A pair is a mutex if the two collide in it, or if each way into it is a swap or comes from a mutex.
Once all pairs of one time are, the two cannot both keep their deadlines.
"""

from __future__ import annotations

from cython import bint, cclass, cfunc, compiled, declare, final, long, uint

from mapfasp.problem.instance import Instance
from mapfasp.relaxation.mutexes.bit_matrix import BitMatrix
from mapfasp.relaxation.mutexes.implicit_mdd import NONE, WIDEST, ImplicitMdd, Levels

if not compiled:
    from mapfasp.system.c_arrays import Bools

# The kinds of time: it has no mutex, only those of its own conflicts, inherited ones too, nothing
# but mutexes, or too many nodes.
CLEAR, CONFLICTS, MUTEXES, BLOCKED, TOO_WIDE = range(5)

_CLEAR = declare(long, CLEAR)
_CONFLICTS = declare(long, CONFLICTS)
_MUTEXES = declare(long, MUTEXES)
_BLOCKED = declare(long, BLOCKED)
_TOO_WIDE = declare(long, TOO_WIDE)
_NONE = declare(long, NONE)


@final
@cclass
class MutexPropagation:
    """After a `step`, `mutexes` has a bit for each node of `rows` and each of `columns`.

    Each step transposes the matrix once, so the rows are the first agent's at even times, and the
    second's at odd ones.
    """

    def __init__(self, instance: Instance, most_states: int) -> None:
        self.is_narrow: Bools = instance.capacity == 1
        self.swaps = bool(instance.swaps)
        self.mine = self.rows = Levels(most_states, instance.graph.size)
        self.theirs = self.columns = Levels(most_states, instance.graph.size)
        self.mutexes, self.earlier = BitMatrix(WIDEST), BitMatrix(WIDEST)
        self.stepped, self.turned = BitMatrix(WIDEST), BitMatrix(WIDEST)

    def time_blocked(
        self,
        one: ImplicitMdd,
        other: ImplicitMdd,
        first: long,
        settled: long,
        last: long,
        budget: long,
    ) -> int | None:
        """The first time at which all pairs of nodes are mutexes, or None if none is found.

        All pairs at the `first` time count as reachable. The search ends at the `last` time, at one
        after `settled` that has no mutex, or once it has looked at about `budget` nodes.
        """
        found = self.start(one, other, first)
        for time in range(first + 1, last + 1):
            if found == _TOO_WIDE or budget < 0 or (found == _CLEAR and time > settled):
                break
            found = self.step(time, found)
            if found == _BLOCKED:
                return time
            words = 0 if found == _CLEAR else self.mine.width * ((self.theirs.width + 31) >> 5)
            budget -= self.mine.width + self.theirs.width + (words >> 2)
        return None

    @cfunc
    def start(self, one: ImplicitMdd, other: ImplicitMdd, time: long) -> long:
        """Take all pairs of nodes at this time for reachable. Returns CLEAR or TOO_WIDE."""
        self.one, self.other = one, other
        fits = self.mine.begin(one, time) and self.theirs.begin(other, time)
        return _CLEAR if fits else _TOO_WIDE

    @cfunc
    def step(self, time: long, before: long) -> long:
        """Propagate the mutexes to this time, and return its kind, from CLEAR to TOO_WIDE.

        `before` is the kind of the time before. After CLEAR, `mutexes` means nothing.
        """
        if not (self.mine.advance(self.one, time) and self.theirs.advance(self.other, time)):
            return _TOO_WIDE
        rows = self.rows = self.theirs if time & 1 else self.mine
        columns = self.columns = self.mine if time & 1 else self.theirs
        self.mutexes, self.earlier = self.earlier, self.mutexes
        inherits: bint = (
            before != _CLEAR
            and _inherit(columns, self.earlier, rows.earlier_width, self.stepped)
            and self.stepped.transpose(columns.width, rows.earlier_width, self.turned)
            and _inherit(rows, self.turned, columns.width, self.mutexes)
        )
        found = self._add_conflicts(_MUTEXES if inherits else _CLEAR, before != _CLEAR)
        if found != _CLEAR and self.mutexes.is_full(rows.width, columns.width):
            return _BLOCKED
        return found

    @cfunc
    def _add_conflicts(self, found: long, has_earlier: bint) -> long:
        """Add the pairs that collide, and those that swaps cut off. Returns the new `found`."""
        rows, columns = self.rows, self.columns
        columns.index_vertices()
        for row in range(rows.width):
            vertex = rivals_vertex = rows.nodes[row].vertex
            arc = rows.nodes[row].last_arc
            # The other collides on this vertex, and may have swapped if it is where this one was.
            while True:
                column = columns.first_on(rivals_vertex)
                while column != _NONE:
                    if (
                        self.is_narrow[vertex]
                        if rivals_vertex == vertex
                        else not self.swaps and self._is_cut_off(row, column, has_earlier)
                    ):
                        if found == _CLEAR:
                            self.mutexes.clear(rows.width, columns.width)
                            found = _CONFLICTS
                        self.mutexes.set(row, column)
                    column = columns.nodes[column].twin
                if arc == _NONE:
                    break
                rivals_vertex = rows.earlier[rows.arcs[arc].source].vertex
                arc = rows.arcs[arc].other
        return found

    @cfunc
    def _is_cut_off(self, row: long, column: long, has_earlier: bint) -> bint:
        """Whether each way into this pair is a swap or comes from a mutex."""
        my_node, their_node = self.rows.nodes[row], self.columns.nodes[column]
        my_arc = my_node.last_arc
        while my_arc != _NONE:
            mine, their_arc = self.rows.arcs[my_arc].source, their_node.last_arc
            while their_arc != _NONE:
                theirs = self.columns.arcs[their_arc].source
                is_swap: bint = (
                    self.rows.earlier[mine].vertex == their_node.vertex
                    and self.columns.earlier[theirs].vertex == my_node.vertex
                )
                if not is_swap and not (has_earlier and self.earlier.has(theirs, mine)):
                    return False
                their_arc = self.columns.arcs[their_arc].other
            my_arc = self.rows.arcs[my_arc].other
        return True


@cfunc
def _inherit(levels: Levels, before: BitMatrix, columns: long, after: BitMatrix) -> bint:
    """Give each node the mutexes that all its predecessors have. Whether any has one."""
    seen: uint = 0
    for node in range(levels.width):
        for word in range((columns + 31) >> 5):
            bits: uint = 0xFFFFFFFF
            arc = levels.nodes[node].last_arc
            while arc != _NONE and bits:
                bits &= before.words[levels.arcs[arc].source, word]
                arc = levels.arcs[arc].other
            after.words[node, word] = bits
            seen |= bits
    return seen != 0
