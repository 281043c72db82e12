"""Optimal plans for a few agents in a tight place, by A* over their configurations.

The backends raise their bound one step at a time, which is hopeless when the delay dwarfs the
distances. But then there are few configurations. The search ignores rules, so under rules its
optimum is a lower bound.

Expansion is partial: a node makes only the successors whose estimate is near the current bound,
and is queued again for the next of the others. The more delay is proved, the wider is "near".
"""

from __future__ import annotations

from collections.abc import Iterator

import cython
import numpy as np
from cython import bint, cclass, cfunc, compiled, declare, final, long, struct

from mapfasp.planner.instance_arrays import arrays_of
from mapfasp.planner.joint.lacam import EXHAUSTED, FOUND, OUT_OF_ROOM, SEARCHING, deadlock_reason
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route, objective_value, trimmed
from mapfasp.problem.protocol import Infeasible, Optimum
from mapfasp.search.distances import UNREACHABLE, Distances
from mapfasp.search.paths.heap import Heap

if not compiled:
    from mapfasp.system.c_arrays import Int32Matrix, Int32s, Int64s

# A node's key has so many bits for each agent: twice its vertex, plus 1 if it is done, which is
# after its last arrival. One that has vanished is done on vertex 0. `colliding` is the next node
# in the same bucket of the hash table. Of its entries in the heap, only the one with the estimate
# `queued` counts. Node 0 stands for none.
Node = struct(key=long, cost=cython.int, parent=cython.int, colliding=cython.int, queued=cython.int)

# One agent's part in the joint move that is being put together. It tries its `option` next.
# `estimate` and `key` are those of the moves of the agents before it.
Choice = struct(
    here=long, was_done=long, there=long, is_done=long, option=long, estimate=long, key=long
)

# An entry in the heap is an estimate, and below it a node in 23 bits.
_MOST_NODES = 2**23 - 1
_NODE_MASK = declare(long, _MOST_NODES)
_UNREACHABLE = declare(long, UNREACHABLE)


def solve_puzzle(
    instance: Instance, most_nodes: int = _MOST_NODES, moves_for_a_bound: int = 20_000
) -> Iterator[int | Optimum | Infeasible]:
    """Yield rising lower bounds, and then the optimum or the proof that there is no plan.

    It ends without either if a configuration does not fit 62 bits, or if it runs out of nodes.
    """
    distances = Distances(instance)
    bits = (2 * instance.graph.size - 1).bit_length()
    if bits * len(instance.agents) >= 63 or max(distances.shortest, default=0) >= UNREACHABLE:
        return
    search = _JointSearch(distances, bits, min(most_nodes, _MOST_NODES))
    while (state := search.advance(moves_for_a_bound)) == SEARCHING:
        yield search.bound
    if state == FOUND:
        yield search.optimum()
    elif state == EXHAUSTED:
        yield Infeasible(deadlock_reason(search.node_count))


@final
@cclass
class _JointSearch:
    nodes = declare(Node[::1])
    choices = declare(Choice[::1])
    buckets: Int32s
    heap: Heap
    node_count: long
    is_full: bint
    # The node that was taken from the heap last, and its estimate.
    current: long
    bound: long
    first_bound: long
    agents: long
    bits: long
    offsets: Int64s
    targets: Int32s
    capacity: Int32s
    distance: Int32Matrix
    parks: bint
    swaps: bint
    by_makespan: bint

    def __init__(self, distances: Distances, bits: int, most_nodes: int) -> None:
        instance, arrays = distances.instance, arrays_of(distances)
        self.offsets, self.targets = arrays.offsets, arrays.targets
        self.capacity, self.distance = arrays.capacity, arrays.distance
        self.parks, self.swaps = arrays.parks, arrays.swaps
        self.by_makespan = instance.objective == "makespan"
        self.agents, self.bits = len(instance.agents), bits
        self.first_bound = objective_value(instance, distances.shortest)
        # These take memory only where they are touched.
        self.nodes = np.zeros(most_nodes + 1, dtype="i8, i4, i4, i4, i4")
        self.buckets = np.zeros(4_194_301, dtype=np.int32)
        self.choices = np.zeros(self.agents + 1, dtype="i8, i8, i8, i8, i8, i8, i8")
        self.heap = Heap()
        start = sum([2 * each.start << bits * i for i, each in enumerate(instance.agents)])
        self._reach(start, 0, 0, self.first_bound)

    def advance(self, moves: long) -> int:
        """Try about so many moves of single agents. Returns a state as LaCAM's `advance` does."""
        while moves > 0 and not self.is_full:
            if self.heap.size == 0:
                return EXHAUSTED
            entry = self.heap.pop()
            bound, node = entry >> 23, _NODE_MASK - (entry & _NODE_MASK)
            if self.nodes[node].queued != bound:
                continue
            self.bound, self.current = bound, node
            key = self.nodes[node].key
            left: long = 0
            for agent in range(self.agents):
                others = key >> self.bits
                here = self.choices[agent].here = (key - (others << self.bits)) >> 1
                self.choices[agent].was_done = key & 1
                if not key & 1:
                    left += self.distance[agent, here]
                key = others
            if left == 0:
                return FOUND
            self.choices[0].estimate = self.nodes[node].cost + (1 if self.by_makespan else left)
            moves -= self._expand(node, bound)
        return OUT_OF_ROOM if self.is_full else SEARCHING

    def optimum(self) -> Optimum:
        """The plan, once it is FOUND."""
        keys, node = [], self.current
        while node:
            keys.append(self.nodes[node].key)
            node = self.nodes[node].parent
        shifts = self.bits * np.arange(self.agents).reshape(-1, 1)
        codes = (np.array(keys[::-1]) >> shifts) % np.left_shift(1, self.bits)
        routes: list[Route] = [trimmed((own[own & 1 == 0] >> 1).tolist()) for own in codes]
        return Optimum(routes, self.nodes[self.current].cost)

    @cfunc
    def _expand(self, node: long, bound: long) -> long:
        """List the joint moves near the bound, agent by agent. Returns the moves tried."""
        cost: long = self.nodes[node].cost
        agent, moves, higher = 0, 0, _UNREACHABLE
        near = bound + (bound - self.first_bound) // 2
        self.choices[0].option = 0
        while agent >= 0:
            choice = self.choices[agent]
            if agent == self.agents:
                agent -= 1
                if choice.estimate >= bound:
                    paying = 0
                    for other in range(self.agents):
                        paying += 1 - self.choices[other].is_done
                    paid = cost + (1 if self.by_makespan else paying)
                    self._reach(choice.key, paid, node, choice.estimate)
                continue
            here = choice.here
            estimate: long = choice.estimate
            self.choices[agent].option += 1
            moves += 1
            # To be done is free. Only an agent that parks may gain by staying in play on its goal,
            # and under the makespan it loses nothing by that.
            arrived: bint = choice.was_done == 1 or self.distance[agent, here] == 0
            # Its options are its edges, a wait, and to be done.
            degree = self.offsets[here + 1] - self.offsets[here]
            steps = 0 if choice.was_done or (arrived and not self.parks) else degree + 1
            may_finish: long = arrived and not (self.parks and self.by_makespan)
            if choice.option >= steps + may_finish:
                agent -= 1
                continue
            there, is_done = here if self.parks else 0, 1
            if choice.option < steps:
                edge, is_done = self.offsets[here] + choice.option, 0
                there = self.targets[edge] if choice.option < degree else here
                left: long = self.distance[agent, there]
                if left >= _UNREACHABLE:
                    continue
                if self.by_makespan:
                    estimate = max(estimate, cost + 1 + left)
                else:
                    estimate += 1 + left - self.distance[agent, here]
            self.choices[agent].there, self.choices[agent].is_done = there, is_done
            if estimate >= higher or self._conflicts(agent):
                continue
            if estimate > near:
                higher = estimate
                continue
            key = choice.key | (2 * there + is_done) << self.bits * agent
            agent += 1
            self.choices[agent].option, self.choices[agent].estimate = 0, estimate
            self.choices[agent].key = key
        self.nodes[node].queued = higher
        if higher < _UNREACHABLE:
            self.heap.push(higher << 23 | _NODE_MASK - node)
        return moves

    @cfunc
    def _conflicts(self, agent: long) -> bint:
        """Whether the agent's move conflicts with those of the agents before it."""
        here, there = self.choices[agent].here, self.choices[agent].there
        if self.choices[agent].is_done and not self.parks:
            return False
        room: long = self.capacity[there]
        may_not_pass: bint = not self.swaps and there != here
        for other in range(agent):
            theirs = self.choices[other]
            if theirs.is_done and not self.parks:
                continue
            if theirs.there == there:
                room -= 1
            elif may_not_pass and theirs.there == here and theirs.here == there:
                return True
        return room <= 0

    @cfunc
    def _reach(self, key: long, cost: long, parent: long, estimate: long) -> None:
        """Queue the configuration, unless it is known at no more cost."""
        # A prime, written out so that the compiler can avoid the division.
        bucket = key % 4_194_301
        node: long = self.buckets[bucket]
        while node and self.nodes[node].key != key:
            node = self.nodes[node].colliding
        if node and self.nodes[node].cost <= cost:
            return
        if max(self.node_count, self.heap.size + 1) >= len(self.nodes) - 1:
            self.is_full = True
            return
        if node == 0:
            node = self.node_count = self.node_count + 1
            self.nodes[node].key, self.nodes[node].colliding = key, self.buckets[bucket]
            self.buckets[bucket] = node
        self.nodes[node].cost, self.nodes[node].parent = cost, parent
        self.nodes[node].queued = estimate
        # The newest comes first among equals, which dives to the goal at the last bound.
        self.heap.push(estimate << 23 | _NODE_MASK - node)
