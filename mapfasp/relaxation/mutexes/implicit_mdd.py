"""An agent's MDD that is never built whole, but one level of time after the other."""

from __future__ import annotations

from typing import Any

import numpy as np
from cython import bint, cclass, cfunc, compiled, declare, final, long

from mapfasp.problem.graph import IntArray
from mapfasp.search.agent_arrays import AgentArrays

if not compiled:
    from mapfasp.system.c_arrays import Int32s, Int64s

NONE = -1
# The most nodes of one level.
WIDEST = 1024

_NONE = declare(long, NONE)
_WIDEST = declare(long, WIDEST)


@final
@cclass
class ImplicitMdd:
    """The nodes from which an agent can arrive by the `deadline`, and no sooner than `soonest`.

    After its arrival it is on the vertex `rest`, which is NONE if it vanishes. `spans` are the
    arrays of its `MddSpans`, for this deadline or a later one.
    """

    def __init__(
        self,
        graph: AgentArrays,
        spans: tuple[IntArray, ...],
        rest: long,
        soonest: long,
        deadline: long,
    ) -> None:
        self.graph, self.rest, self.soonest, self.deadline = graph, rest, soonest, deadline
        self.states: Int32s = spans[0]
        self.first: Int32s = spans[1]
        self.last: Int32s = spans[2]

    @cfunc
    def first_in(self, span: long) -> long:
        """The first time at which the agent can be in the state of this span."""
        return max(self.first[span], self.soonest - self.graph.to_goal[self.states[span]])

    @cfunc
    def last_in(self, span: long) -> long:
        return min(self.last[span], self.deadline - self.graph.to_goal[self.states[span]])


def encounters(one: ImplicitMdd, other: ImplicitMdd, lead: long) -> list[range]:
    """The stretches of time in which the two can visit a vertex within `lead` steps of each other.

    This only says where to look. No proof rests on it.
    """
    end = max(one.deadline, other.deadline)
    # By how much the number of such vertices changes at each time.
    changes: Int64s = np.zeros(end + 2, dtype=np.int64)
    mine: long = 0
    theirs: long = 0
    while mine < len(one.states) and theirs < len(other.states):
        vertex = one.graph.vertex[one.states[mine]]
        their_vertex = other.graph.vertex[other.states[theirs]]
        if vertex != their_vertex:
            mine += 1 if vertex < their_vertex else 0
            theirs += 1 if vertex > their_vertex else 0
            continue
        mine, my_first, my_last = _times_on_vertex(one, mine, end)
        theirs, their_first, their_last = _times_on_vertex(other, theirs, end)
        both_from, both_until = max(my_first, their_first), min(my_last, their_last)
        if both_from <= both_until + lead and my_first <= my_last and their_first <= their_last:
            changes[max(both_from - lead, 0)] += 1
            changes[min(both_until + lead, end) + 1] -= 1
    stretches, count, since = [], 0, 0
    for time in range(len(changes)):
        if count == 0:
            since = time
        count += changes[time]
        if count == 0 and since < time:
            stretches.append(range(since, time))
    return stretches


@cfunc
def _times_on_vertex(mdd: ImplicitMdd, span: long, end: long) -> tuple[long, long, long]:
    """The first span on the next vertex, and the first and last times on this span's vertex."""
    vertex, earliest, latest = mdd.graph.vertex[mdd.states[span]], end + 1, -1
    while span < len(mdd.states) and mdd.graph.vertex[mdd.states[span]] == vertex:
        first, last = mdd.first_in(span), mdd.last_in(span)
        if first <= last:
            earliest, latest = min(earliest, first), max(latest, last)
        span += 1
    return span, earliest, end if vertex == mdd.rest else latest


@final
@cclass
class Levels:
    """The latest level of an MDD, the one before it, and the arcs between them.

    The levels are the first `width` of the `nodes`, and the first `earlier_width` of the `earlier`.
    The tables `node_of` a state and `node_on` a vertex are never cleared: a value counts only if
    that node points back.
    """

    def __init__(self, most_states: int, vertices: int) -> None:
        self.nodes: Any = np.zeros(WIDEST, dtype="i4, i4, i4, i4")
        self.earlier: Any = np.zeros(WIDEST, dtype="i4, i4, i4, i4")
        self.arcs: Any = np.zeros(8 * WIDEST, dtype="i4, i4")
        self.node_of: Int32s = np.zeros(most_states + 1, dtype=np.int32)
        self.node_on: Int32s = np.zeros(vertices, dtype=np.int32)
        self.width = self.earlier_width = 0

    @cfunc
    def begin(self, mdd: ImplicitMdd, time: long) -> bint:
        """Make the level of this time, with no arcs into it. False if it does not fit."""
        graph, width, has_arrived = mdd.graph, 0, False
        if graph.size >= len(self.node_of):
            raise ValueError("the agent has more states than there is room for")
        for span in range(len(mdd.states)):
            state, first, last = mdd.states[span], mdd.first_in(span), mdd.last_in(span)
            if graph.to_goal[state] == 0 and first <= min(last, time - 1):
                has_arrived = True
            if first <= time <= last:
                if width == _WIDEST - 1:
                    return False
                self.nodes[width].state, self.nodes[width].vertex = state, graph.vertex[state]
                width += 1
        if has_arrived:
            self.nodes[width].state, self.nodes[width].vertex = graph.size, mdd.rest
            width += 1
        self.width = width
        return True

    @cfunc
    def advance(self, mdd: ImplicitMdd, time: long) -> bint:
        """Make the level of this time from the one before. False if it does not fit."""
        self.nodes, self.earlier, self.earlier_width = self.earlier, self.nodes, self.width
        graph = mdd.graph
        # A state graph need not let an agent wait on its goal, so having arrived is a state too.
        arrived, most_left, width, arcs = graph.size, mdd.deadline - time, 0, 0
        for source in range(self.earlier_width):
            state: long = self.earlier[source].state
            first = beyond = 0
            if state != arrived:
                first, beyond = graph.offsets[state], graph.offsets[state + 1]
            waits: long = graph.plain and state != arrived
            has_arrived: long = state == arrived or graph.to_goal[state] == 0
            for edge in range(first - waits, beyond + has_arrived):
                target = (
                    state if edge < first else graph.targets[edge] if edge < beyond else arrived
                )
                if target != arrived and graph.to_goal[target] > most_left:
                    continue
                if width == _WIDEST or arcs == len(self.arcs):
                    return False
                node: long = self.node_of[target]
                if node >= width or self.nodes[node].state != target:
                    node = self.node_of[target] = width
                    self.nodes[node].state, self.nodes[node].last_arc = target, _NONE
                    self.nodes[node].vertex = (
                        mdd.rest if target == arrived else graph.vertex[target]
                    )
                    width += 1
                self.arcs[arcs].source, self.arcs[arcs].other = source, self.nodes[node].last_arc
                self.nodes[node].last_arc = arcs
                arcs += 1
        self.width = width
        return True

    @cfunc
    def index_vertices(self) -> None:
        """Index the nodes of the latest level by their vertices, for `first_on`."""
        for node in range(self.width):
            vertex = self.nodes[node].vertex
            if vertex != _NONE:
                known = self.node_on[vertex]
                is_twin: bint = known < node and self.nodes[known].vertex == vertex
                self.nodes[node].twin, self.node_on[vertex] = known if is_twin else _NONE, node

    @cfunc
    def first_on(self, vertex: long) -> long:
        """A node of the latest level on this vertex, or NONE. Each node's `twin` is the next."""
        if vertex == _NONE:
            return _NONE
        node = self.node_on[vertex]
        return node if node < self.width and self.nodes[node].vertex == vertex else _NONE
