"""Optimal plans for a few agents in a tight place, by A* over their configurations.

The backends raise their bound one step at a time, which is hopeless when the delay dwarfs the
distances. But then there are few configurations. The search ignores rules, so under rules its
optimum is a lower bound.

Expansion is partial: a node makes only the successors whose estimate is near the current bound,
and is queued again for the next of the others. The more delay is proved, the wider is "near".
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mapfasp.planner.heap import pop, push
from mapfasp.planner.lacam import deadlock_reason
from mapfasp.planner.pibt import count_options, option
from mapfasp.planner.terrain import Terrain, terrain_of
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route, objective_value, trimmed
from mapfasp.problem.protocol import Infeasible, Optimum
from mapfasp.search.distances import UNREACHABLE, Distances
from mapfasp.system.native import Ints, expect_work, integers, kernel, run

_SEARCHING, _FOUND, _EXHAUSTED, _OUT_OF_ROOM = range(4)

# A node's key has so many bits for each agent: its vertex, and then whether it is done, which
# is after its last arrival. One that has vanished is done on vertex 0.
# Of its entries in the heap, only the one with the estimate _QUEUED counts.
_KEY, _COST, _PARENT, _COLLIDING, _QUEUED = range(5)
_DONE = 1
_NODES, _BOUND, _LAST, _IS_FULL = range(4)
# For each agent, while the joint moves of a node are listed.
_HERE, _WAS_DONE, _THERE, _IS_DONE, _OPTION, _ESTIMATE, _KEY_SO_FAR = range(7)

_NODE_BITS = 23
_MOST_NODES = 2**_NODE_BITS - 1
_BUCKETS = 4_194_301
_MOVES_IN_A_CALL = 20_000


class _Search(NamedTuple):
    nodes: Ints
    buckets: Ints
    heap: Ints
    counters: Ints
    agents: Ints
    first_bound: int
    bits: int
    by_makespan: bool


def solve_puzzle(instance: Instance) -> Iterator[int | Optimum | Infeasible]:
    """Rising lower bounds, and then the answer, unless the search runs out of room."""
    distances = Distances(instance)
    terrain = terrain_of(distances)
    bits, count = (2 * instance.graph.size - 1).bit_length(), len(instance.agents)
    if bits * count >= 63 or max(distances.shortest, default=0) >= UNREACHABLE:
        return
    search = _Search(
        nodes=integers(_MOST_NODES + 1, 5),
        buckets=np.zeros(_BUCKETS, dtype=np.int32),
        heap=integers(_MOST_NODES + 1),
        counters=integers(4),
        agents=integers(count + 1, 7),
        first_bound=objective_value(instance, distances.shortest),
        bits=bits,
        by_makespan=instance.objective == "makespan",
    )
    start = sum(2 * agent.start << bits * i for i, agent in enumerate(instance.agents))
    _reach(search, start, 0, 0, search.first_bound)
    expect_work()
    while (state := run(_search, terrain, search)) == _SEARCHING:
        yield int(search.counters[_BOUND])
    if state == _FOUND:
        last = search.counters[_LAST]
        yield Optimum(_routes(terrain, search, last), int(search.nodes[last, _COST]))
    elif state == _EXHAUSTED:
        yield Infeasible(deadlock_reason(search.counters[_NODES]))


def _routes(terrain: Terrain, search: _Search, node: int) -> list[Route]:
    keys = []
    while node:
        keys.append(search.nodes[node, _KEY])
        node = search.nodes[node, _PARENT]
    shifts = search.bits * np.arange(len(terrain.starts))
    codes = (np.array(keys[::-1]) >> shifts[:, None]) % 2**search.bits
    return [trimmed((own[own & _DONE == 0] >> 1).tolist()) for own in codes]


@kernel
def _search(terrain: Terrain, search: _Search) -> int:
    agents, moves = search.agents, 0
    while moves < _MOVES_IN_A_CALL:
        if search.heap[0] == 0:
            return _EXHAUSTED
        entry = pop(search.heap)
        bound, node = entry >> _NODE_BITS, _MOST_NODES - (entry & _MOST_NODES)
        if search.nodes[node, _QUEUED] != bound:
            continue
        search.counters[_BOUND], search.counters[_LAST] = bound, node
        key, left = search.nodes[node, _KEY], 0
        for agent in range(len(terrain.starts)):
            here = agents[agent, _HERE] = (key & (1 << search.bits) - 1) >> 1
            agents[agent, _WAS_DONE] = key & _DONE
            if not key & _DONE:
                left += terrain.distance[agent, here]
            key >>= search.bits
        if left == 0:
            return _FOUND
        agents[0, _ESTIMATE] = search.nodes[node, _COST] + (1 if search.by_makespan else left)
        moves += _expand(terrain, search, node, bound)
        if search.counters[_IS_FULL]:
            return _OUT_OF_ROOM
    return _SEARCHING


@kernel
def _expand(terrain: Terrain, search: _Search, node: int, bound: int) -> int:
    """List the joint moves near the bound, agent by agent. Returns the number of moves tried."""
    agents, count, cost = search.agents, len(terrain.starts), search.nodes[node, _COST]
    agent, moves, higher = 0, 0, UNREACHABLE
    near = bound + (bound - search.first_bound) // 2
    agents[0, _OPTION] = 0
    while agent >= 0:
        if agent == count:
            agent -= 1
            if agents[count, _ESTIMATE] >= bound:
                paying = 0
                for other in range(count):
                    paying += 1 - agents[other, _IS_DONE]
                paid = cost + (1 if search.by_makespan else paying)
                _reach(search, agents[count, _KEY_SO_FAR], paid, node, agents[count, _ESTIMATE])
            continue
        here, number = agents[agent, _HERE], agents[agent, _OPTION]
        agents[agent, _OPTION] += 1
        moves += 1
        # To be done is free. Only an agent that parks may gain by staying in play on its goal, and
        # under the makespan it loses nothing by that.
        was_done = agents[agent, _WAS_DONE] == _DONE
        arrived = was_done or terrain.distance[agent, here] == 0
        steps = 0 if was_done or (arrived and not terrain.parks) else count_options(terrain, here)
        may_finish = arrived and not (terrain.parks and search.by_makespan)
        if number >= steps + may_finish:
            agent -= 1
            continue
        there, is_done = here if terrain.parks else 0, _DONE
        estimate = agents[agent, _ESTIMATE]
        if number < steps:
            there, is_done = option(terrain, here, number), 0
            left = terrain.distance[agent, there]
            if left >= UNREACHABLE:
                continue
            if search.by_makespan:
                estimate = max(estimate, cost + 1 + left)
            else:
                estimate += 1 + left - terrain.distance[agent, here]
        agents[agent, _THERE], agents[agent, _IS_DONE] = there, is_done
        if estimate >= higher or _conflicts(terrain, agents, agent):
            continue
        if estimate > near:
            higher = estimate
            continue
        key = agents[agent, _KEY_SO_FAR] | (2 * there + is_done) << search.bits * agent
        agent += 1
        agents[agent, _OPTION], agents[agent, _ESTIMATE] = 0, estimate
        agents[agent, _KEY_SO_FAR] = key
    search.nodes[node, _QUEUED] = higher
    if higher < UNREACHABLE:
        push(search.heap, higher << _NODE_BITS | _MOST_NODES - node)
    return moves


@kernel
def _conflicts(terrain: Terrain, agents: Ints, agent: int) -> bool:
    """Whether the agent's move conflicts with those of the agents before it."""
    here, there = agents[agent, _HERE], agents[agent, _THERE]
    if agents[agent, _IS_DONE] and not terrain.parks:
        return False
    room = terrain.capacity[there]
    may_not_pass = not terrain.swaps and there != here
    for other in range(agent):
        if agents[other, _IS_DONE] and not terrain.parks:
            continue
        theirs = agents[other, _THERE]
        if theirs == there:
            room -= 1
        elif may_not_pass and theirs == here and agents[other, _HERE] == there:
            return True
    return bool(room <= 0)


@kernel
def _reach(search: _Search, key: int, cost: int, parent: int, estimate: int) -> None:
    """Queue the configuration, unless it is known at no more cost."""
    nodes, bucket = search.nodes, key % _BUCKETS
    node = search.buckets[bucket] + 0
    while node and nodes[node, _KEY] != key:
        node = nodes[node, _COLLIDING]
    if node and nodes[node, _COST] <= cost:
        return
    if max(search.counters[_NODES], search.heap[0] + 1) >= _MOST_NODES:
        search.counters[_IS_FULL] = 1
        return
    if node == 0:
        node = search.counters[_NODES] = search.counters[_NODES] + 1
        nodes[node, _KEY], nodes[node, _COLLIDING] = key, search.buckets[bucket]
        search.buckets[bucket] = node
    nodes[node, _COST], nodes[node, _PARENT], nodes[node, _QUEUED] = cost, parent, estimate
    # The newest comes first among equals, which dives to the goal at the last bound.
    push(search.heap, estimate << _NODE_BITS | _MOST_NODES - node)
