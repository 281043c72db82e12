"""An agent's shortest paths: one that keeps out of the others' way, and the MDD's singletons."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from cython import bint, cclass, cfunc, compiled, final, long

from mapfasp.search.agent_arrays import AgentArrays
from mapfasp.search.reservations import ReservationTable

if not compiled:
    from mapfasp.system.c_arrays import Bools, Int32s

# Whether a step from a vertex to a vertex, ending at a time, runs into something.
Blocks: TypeAlias = Callable[[int, int, int], bool]


@final
@cclass
class ShortestPaths:
    table: ReservationTable
    queue: Int32s
    is_queued: Bools

    def __init__(self, table: ReservationTable, most_states: int) -> None:
        self.table = table
        self.queue = np.empty(most_states, dtype=np.int32)
        self.is_queued = np.zeros(most_states, dtype=np.bool_)

    def walk(self, agent: long, graph: AgentArrays, rules: Blocks | None, phase: long) -> list[int]:
        """The states of one shortest path, chosen greedily to avoid conflicts.

        Of the steps that stay on a shortest path, it takes one that neither the table nor the
        `rules` block, if there is one. Different values of `phase` break ties differently.
        """
        state, states = graph.start, [graph.start]
        for time in range(1, graph.shortest + 1):
            count = 0
            for edge in range(graph.offsets[state], graph.offsets[state + 1]):
                if graph.to_goal[graph.targets[edge]] == graph.shortest - time:
                    self.queue[count] = graph.targets[edge]
                    count += 1
            # A zigzag keeps off the walls, which leaves room for a detour on either side.
            step = self.queue[(time + phase) % count]
            if count > 1 and self._is_blocked(agent, graph, rules, state, step, time):
                for option in range(count):
                    if not self._is_blocked(agent, graph, rules, state, self.queue[option], time):
                        step = self.queue[option]
                        break
            state = step
            states.append(state)
        return states

    def last_singletons(self, graph: AgentArrays) -> list[int]:
        """For each time, the latest time up to it at which the agent's MDD has a single node.

        The MDD is that of the shortest paths, so they all pass through such a node.
        """
        self.queue[0], head, tail, last, found = graph.start, 0, 1, 0, [0]
        for time in range(1, graph.shortest + 1):
            first, head = head, tail
            for place in range(first, head):
                state = self.queue[place]
                for edge in range(graph.offsets[state], graph.offsets[state + 1]):
                    step = graph.targets[edge]
                    if graph.to_goal[step] == graph.shortest - time and not self.is_queued[step]:
                        self.is_queued[step], self.queue[tail] = True, step
                        tail += 1
            for place in range(head, tail):
                self.is_queued[self.queue[place]] = False
            last = time if tail - head == 1 else last
            found.append(last)
        return found

    @cfunc
    def _is_blocked(
        self,
        agent: long,
        graph: AgentArrays,
        rules: Blocks | None,
        state: long,
        step: long,
        time: long,
    ) -> bint:
        source, vertex = graph.vertex[state], graph.vertex[step]
        if self.table.is_blocked(agent, source, vertex, time):
            return True
        return rules is not None and rules(source, vertex, time)
