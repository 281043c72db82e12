"""An agent's `AgentGraph` and its distances to the goal, as the C arrays that kernels read."""

from __future__ import annotations

import numpy as np
from cython import bint, cclass, cfunc, compiled, final, long

from mapfasp.problem.graph import IntArray
from mapfasp.problem.state_graph import AgentGraph

if not compiled:
    from mapfasp.system.c_arrays import Int32s, Int64s

SEVERAL = -1


@final
@cclass
class AgentArrays:
    """A view of the graph's own arrays, with C types.

    One step leads from a state s to `targets[offsets[s]:offsets[s + 1]]`. In s the agent is on
    `vertex[s]`. It needs `to_goal[s]` more steps, of which at least `moves_to_goal[s]` are moves,
    and may end where that is 0. `goal` is the vertex on which it has to end, or SEVERAL. In a
    `plain` graph the states are the vertices, and a wait needs no edge.
    """

    def __init__(
        self, agent_graph: AgentGraph, to_goal: IntArray, moves_to_goal: IntArray | None = None
    ) -> None:
        graph, start, ends = agent_graph
        moves = to_goal if moves_to_goal is None else moves_to_goal
        if not 0 <= start < graph.size == len(to_goal) == len(moves):
            raise ValueError("the start or the distances are not those of this state graph")
        self.offsets: Int64s = np.ascontiguousarray(graph.forward.offsets, np.int64)
        self.targets: Int32s = np.ascontiguousarray(graph.forward.targets, np.int32)
        self.vertex: Int64s = np.ascontiguousarray(graph.vertex, np.int64)
        self.to_goal: Int32s = np.ascontiguousarray(to_goal, np.int32)
        self.moves_to_goal: Int32s = np.ascontiguousarray(moves, np.int32)
        self.size, self.start, self.plain = graph.size, start, graph.plain
        self.shortest, self.fewest_moves = self.to_goal[self.start], self.moves_to_goal[self.start]
        # The ends are sorted by their vertices.
        has_one_goal = ends and graph.vertex[ends[0]] == graph.vertex[ends[len(ends) - 1]]
        self.goal = graph.vertex.item(ends[0]) if has_one_goal else SEVERAL

    @cfunc
    def can_wait(self, state: long) -> bint:
        """Whether the agent can stay in this state for as long as it likes."""
        if self.plain:
            return True
        for edge in range(self.offsets[state], self.offsets[state + 1]):
            if self.targets[edge] == state:
                return True
        return False
