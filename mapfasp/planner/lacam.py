"""A complete search for some plan: LaCAM, depth first over the configurations of all agents.

PIBT proposes one successor at a time. Each time the search comes back to a configuration, it
dictates other moves to the first agents, and then to more of them, until it has dictated every
joint move. So every successor comes up in the end, and an exhausted search proves that there is
no plan. That holds with goal sets too: an assignment guides PIBT, and rules nothing out.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mapfasp.planner.dice import new_dice, roll
from mapfasp.planner.pibt import (
    GONE,
    Step,
    aim_of,
    begin_step,
    book,
    count_options,
    finish_step,
    new_step,
    option,
)
from mapfasp.planner.terrain import Terrain
from mapfasp.problem.plan import Route, trimmed
from mapfasp.system.native import Ints, expect_work, integers, kernel, run

SEARCHING, FOUND, EXHAUSTED, OUT_OF_ROOM = range(4)

# Of a node: its parent, the next in its bucket, and for how many agents moves are dictated.
_PARENT, _COLLIDING, _DICTATED = range(3)
_NODES, _OPEN, _CURRENT = range(3)

_ROOT = 1
_BUCKETS = 2**20
_MOST_BYTES = 2**29
_AGENT_STEPS_IN_A_CALL = 5000
_INTERPRETED_SECONDS_FOR_A_STEP = 25e-6
# A search that goes round in circles does better to start afresh now and then.
_REVISITS_FOR_A_RESTART = 1000


class _Tree(NamedTuple):
    """Each node has a configuration, its agents in order of priority, and the `digits` of the
    moves to dictate to them next. Node 0 is none.
    """

    configurations: Ints
    orders: Ints
    digits: Ints
    nodes: Ints
    buckets: Ints
    open: Ints
    counters: Ints


class ConfigurationSearch:
    def __init__(self, terrain: Terrain, seed: int, aimed: Terrain | None = None) -> None:
        """With goal sets, it needs the terrain that is `aimed` at one goal for each agent."""
        aimed = aimed or terrain
        agents = len(terrain.starts)
        room = _MOST_BYTES // (12 * agents + 32)
        self._terrain, self._step, self._dice = terrain, new_step(aimed), new_dice(seed)
        self._tree = tree = _Tree(
            configurations=np.zeros((room, agents), dtype=np.int32),
            orders=np.zeros((room, agents), dtype=np.int32),
            digits=np.zeros((room, agents), dtype=np.int32),
            nodes=integers(room, 3),
            buckets=np.zeros(_BUCKETS, dtype=np.int32),
            open=integers(room),
            counters=integers(3),
        )
        lengths = aimed.distance[np.arange(agents), terrain.starts]
        tree.orders[_ROOT] = np.argsort(-lengths, kind="stable")
        expect_work(agents * int(lengths.max()) * _INTERPRETED_SECONDS_FOR_A_STEP)

    @property
    def configurations(self) -> int:
        return int(self._tree.counters[_NODES])

    def advance(self) -> int:
        """Search for a moment, and say how things stand."""
        tries = 1 + _AGENT_STEPS_IN_A_CALL // len(self._terrain.starts)
        return run(_search, self._terrain, self._tree, self._step, self._dice, tries)

    def routes(self) -> list[Route]:
        """The plan, once it is found."""
        tree = self._tree
        line = [int(tree.counters[_CURRENT])]
        while line[-1] != _ROOT:
            line.append(int(tree.nodes[line[-1], _PARENT]))
        places = tree.configurations[line[::-1]]
        return [trimmed(route[route != GONE].tolist()) for route in places.T]


def deadlock_reason(configurations: int) -> str:
    return (
        "the agents block each other: a search of every configuration that they can reach "
        f"({configurations:,} in all) found none in which all have arrived"
    )


@kernel
def _search(terrain: Terrain, tree: _Tree, step: Step, dice: Ints, tries: int) -> int:
    counters, agents = tree.counters, len(terrain.starts)
    for _ in range(tries):
        if counters[_NODES] + 1 == len(tree.nodes):
            return OUT_OF_ROOM
        node = counters[_CURRENT]
        if node == 0:
            for agent in range(agents):
                step.there[agent] = terrain.starts[agent]
        else:
            while tree.nodes[node, _DICTATED] > agents:
                if counters[_OPEN] == 0:
                    return EXHAUSTED
                node = tree.open[counters[_OPEN] - 1]
                if tree.nodes[node, _DICTATED] > agents:
                    counters[_OPEN] -= 1
            counters[_CURRENT] = node
            begin_step(terrain, step, tree.configurations, node)
            if not _dictate(terrain, tree, step, node):
                continue
            if not finish_step(terrain, step, tree.orders, node, dice):
                continue
        known = counters[_NODES]
        reached = counters[_CURRENT] = _node_of(tree, step.there, node)
        if reached <= known:
            if roll(dice, _REVISITS_FOR_A_RESTART) == 0:
                counters[_CURRENT] = _ROOT
        elif _order_agents(terrain, tree, step, reached) == 0:
            return FOUND
    return SEARCHING


@kernel
def _dictate(terrain: Terrain, tree: _Tree, step: Step, node: int) -> bool:
    """Book the node's next choice of moves for its first agents. False if those conflict.

    A choice has one digit for each agent, so counting goes through them all.
    """
    dictated = tree.nodes[node, _DICTATED]
    last, fits = dictated - 1, True
    for position in range(dictated):
        agent = tree.orders[node, position] + 0
        if step.here[agent] != GONE:
            # The offset keeps the search from always trying the same direction first.
            number = tree.digits[node, position] + node + agent
            number %= count_options(terrain, step.here[agent])
            if not book(terrain, step, agent, option(terrain, step.here[agent], number)):
                # All choices that begin with the same conflict are passed over.
                last, fits = position, False
                break
    for position in range(last, -1, -1):
        here = step.here[tree.orders[node, position]]
        if here != GONE and tree.digits[node, position] + 1 < count_options(terrain, here):
            tree.digits[node, position] += 1
            return fits
        tree.digits[node, position] = 0
    tree.nodes[node, _DICTATED] = dictated + 1
    return fits


@kernel
def _node_of(tree: _Tree, places: Ints, parent: int) -> int:
    """The node of this configuration, which is made and opened if it is new."""
    digest = 0
    for agent in range(len(places)):
        digest = (digest * 1_000_003 + places[agent] + 1) % 2_147_483_647
    bucket = digest % _BUCKETS
    node: int = tree.buckets[bucket] + 0
    while node != 0:
        same = 0
        while same < len(places) and tree.configurations[node, same] == places[same]:
            same += 1
        if same == len(places):
            return node
        node = tree.nodes[node, _COLLIDING]
    fresh: int = tree.counters[_NODES] + 1
    tree.counters[_NODES] = fresh
    for agent in range(len(places)):
        tree.configurations[fresh, agent] = places[agent]
    tree.nodes[fresh, _PARENT], tree.nodes[fresh, _COLLIDING] = parent, tree.buckets[bucket]
    tree.buckets[bucket] = tree.open[tree.counters[_OPEN]] = fresh
    tree.counters[_OPEN] += 1
    return fresh


@kernel
def _order_agents(terrain: Terrain, tree: _Tree, step: Step, node: int) -> int:
    """Those longest away from their aims come first. Returns how many are on no goal of theirs."""
    placed = away = 0
    for arrived in range(2):
        model = _ROOT if arrived or node == _ROOT else tree.nodes[node, _PARENT]
        for position in range(len(terrain.starts)):
            agent = tree.orders[model, position]
            vertex = tree.configurations[node, agent]
            if (vertex == GONE or vertex == aim_of(step, agent)) == (arrived == 1):
                if node != _ROOT:
                    tree.orders[node, placed] = agent
                placed += 1
                if not arrived and terrain.distance[agent, vertex] > 0:
                    away += 1
    return away
