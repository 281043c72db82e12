"""The nodes (state, time) within one member's slack, and the steps between them."""

from __future__ import annotations

import numpy as np

from mapfasp.problem.arrays import matches, ranges
from mapfasp.problem.graph import BoolArray, IntArray
from mapfasp.problem.plan import Route
from mapfasp.problem.state_graph import AgentGraph
from mapfasp.search.breadth_first import mark_reachable
from mapfasp.search.distances import MddSpans

_TIME_BITS = 28


def stamp(places: IntArray | int, times: IntArray) -> IntArray:
    """One number for a vertex or an edge at a time. It sorts by place, then by time."""
    return np.asarray(places, dtype=np.int64) << _TIME_BITS | times


def place_of(stamps: IntArray) -> IntArray:
    return stamps >> _TIME_BITS


class Mdd:
    """An agent's MDD, built whole. Node i is `state[i]`, on `vertex[i]`, at `time[i]`.

    `layer[i]` is the least delay of a route through it. Nodes are sorted by state and time. Arcs
    are waits and moves, from `tails` to `heads`, sorted by time. A route may end at the `arrivals`,
    which are sorted by time too.
    """

    def __init__(
        self, agent_graph: AgentGraph, spans: MddSpans, to_goal: IntArray, shortest: int, slack: int
    ) -> None:
        graph, start, ends = agent_graph
        self.shortest, self.slack, self.plain = shortest, slack, graph.plain
        on_time = shortest - to_goal[spans.states]
        last = np.minimum(spans.last, on_time + slack)
        within = spans.first <= last
        states, first, last = spans.states[within], spans.first[within], last[within]
        span, self.time = ranges(first, last)
        self.state = states[span]
        self.vertex = graph.vertex[self.state]
        self.layer = self.time - on_time[within][span]
        self.size = len(span)

        # The node of span i at time t is base[i] + t.
        base = np.cumsum(last - first + 1) - last - 1
        self.start = int(base[np.searchsorted(states, start)])
        arrivals = np.flatnonzero(np.isin(states, ends)[span])
        self.arrivals = arrivals[self.time[arrivals].argsort(kind="stable")]

        source, successor = graph.steps_from(states)
        edge, target = matches(successor, states)
        source = source[edge]
        step, departure = ranges(
            np.maximum(first[source], first[target] - 1), np.minimum(last[source], last[target] - 1)
        )
        # NumPy sorts small integers in linear time.
        small = departure.astype(np.min_scalar_type(shortest + slack))
        order = np.argsort(small, kind="stable")
        step, departure = step[order], departure[order]
        self.tails = base[source][step] + departure
        self.heads = base[target][step] + departure + 1

    def reached(self, usable: BoolArray) -> BoolArray:
        """The nodes that can be reached from the start over `usable` nodes alone."""
        reached = np.zeros(self.size, dtype=np.bool_)
        reached[self.start] = usable[self.start]
        arcs = usable[self.tails] & usable[self.heads]
        mark_reachable(reached, self.tails[arcs], self.heads[arcs])
        return reached

    def finishing(self, usable: BoolArray) -> BoolArray:
        """The nodes that lead to a goal over `usable` nodes alone, with no further delay."""
        finishing = np.zeros(self.size, dtype=np.bool_)
        finishing[self.arrivals] = usable[self.arrivals]
        arcs = usable[self.tails] & usable[self.heads]
        arcs &= self.layer[self.tails] == self.layer[self.heads]
        latest_first = np.flatnonzero(arcs)[::-1]
        mark_reachable(finishing, self.heads[latest_first], self.tails[latest_first])
        return finishing

    def route(self, reached: BoolArray, arrivals: IntArray, delay: int) -> Route | None:
        """A route over nodes that were `reached` to one of these arrivals with this delay."""
        ends = arrivals[reached[arrivals] & (self.layer[arrivals] == delay)]
        if not len(ends):
            return None
        node = int(ends[0])
        arcs = reached[self.tails]
        before = np.full(self.size, -1)
        before[self.heads[arcs]] = self.tails[arcs]
        nodes = [node]
        while node != self.start:
            nodes.append(node := before.item(node))
        route: Route = self.vertex[nodes[::-1]].tolist()
        return route
