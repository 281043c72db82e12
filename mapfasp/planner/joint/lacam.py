"""A complete search for some plan: LaCAM, depth first over the configurations of all agents.

PIBT proposes one successor at a time. Each time the search comes back to a configuration, it
dictates other moves to the first agents, and then to more of them, until it has dictated every
joint move. So every successor comes up in the end, and an exhausted search proves that there is
no plan. That holds with goal sets too: an assignment guides PIBT, and rules nothing out.
"""

from __future__ import annotations

import cython
import numpy as np
from cython import bint, cclass, cfunc, compiled, declare, final, long, struct

from mapfasp.planner.instance_arrays import InstanceArrays
from mapfasp.planner.joint.pibt import GONE, Pibt
from mapfasp.problem.plan import Route, trimmed
from mapfasp.search.paths.random_numbers import RandomNumbers

if not compiled:
    from mapfasp.system.c_arrays import Int32Matrix, Int32s

SEARCHING, FOUND, EXHAUSTED, OUT_OF_ROOM = range(4)

# `colliding` is the next node in the same bucket of the hash table. The first `dictated` agents
# have their moves dictated at the next visit. Node 0 stands for none.
Node = struct(parent=cython.int, colliding=cython.int, dictated=cython.int)

_ROOT = declare(long, 1)
_GONE = declare(long, GONE)
_AGENT_STEPS_IN_A_CALL = 5000
# A search that goes round in circles does better to start afresh now and then.
_REVISITS_FOR_A_RESTART = declare(long, 1000)


@final
@cclass
class ConfigurationSearch:
    """Call `advance` until it is no longer SEARCHING. `configurations` counts those reached."""

    configurations = declare(long, visibility="readonly")
    nodes = declare(Node[::1])
    # For each node: where the agents are, the agents by priority, and the moves to dictate next.
    places: Int32Matrix
    orders: Int32Matrix
    digits: Int32Matrix
    buckets: Int32s
    # The first `open_count` nodes of `open` may have further successors.
    open: Int32s
    open_count: long
    current: long
    starts: Int32s
    pibt: Pibt
    random: RandomNumbers

    def __init__(
        self,
        arrays: InstanceArrays,
        seed: int,
        aimed: InstanceArrays | None = None,
        most_bytes: int = 2**29,
    ) -> None:
        """With goal sets, it also needs arrays that are `aimed` at one goal for each agent."""
        aimed = aimed or arrays
        agents = len(arrays.starts)
        room = max(most_bytes // (12 * agents + 32), 2)
        self.starts, self.random = arrays.starts, RandomNumbers(seed)
        self.pibt = Pibt(arrays, aimed, self.random)
        # These take memory only where they are touched.
        self.nodes = np.zeros(room, dtype="i4, i4, i4")
        self.places = np.zeros((room, agents), dtype=np.int32)
        self.digits = np.zeros((room, agents), dtype=np.int32)
        self.orders = orders = np.zeros((room, agents), dtype=np.int32)
        self.buckets = np.zeros(2**20, dtype=np.int32)
        self.open = np.zeros(room, dtype=np.int32)
        lengths = aimed.distance[np.arange(agents), arrays.starts]
        orders[_ROOT] = np.argsort(-lengths, kind="stable")

    def advance(self) -> int:
        """Search for about a millisecond. Returns SEARCHING, FOUND, EXHAUSTED or OUT_OF_ROOM."""
        pibt, agents = self.pibt, len(self.starts)
        tries: long = 1 + _AGENT_STEPS_IN_A_CALL // agents
        for _ in range(tries):
            if self.configurations + 1 == len(self.nodes):
                return OUT_OF_ROOM
            node = self.current
            if node == 0:
                for agent in range(agents):
                    pibt.there[agent] = self.starts[agent]
            else:
                while self.nodes[node].dictated > agents:
                    if self.open_count == 0:
                        return EXHAUSTED
                    node = self.open[self.open_count - 1]
                    if self.nodes[node].dictated > agents:
                        self.open_count -= 1
                self.current = node
                pibt.begin(self.places[node, :])
                if not (self._dictate(node) and pibt.finish(self.orders[node, :])):
                    continue
            known = self.configurations
            self.current = self._node_reached(node)
            if self.current <= known:
                if self.random.below(_REVISITS_FOR_A_RESTART) == 0:
                    self.current = _ROOT
            elif self._order_agents(self.current) == 0:
                return FOUND
        return SEARCHING

    def routes(self) -> list[Route]:
        """The plan, once it is FOUND."""
        line, node = [], self.current
        while node:
            line.append(node)
            node = self.nodes[node].parent
        places = np.asarray(self.places)[line[::-1]]
        return [trimmed(route[route != GONE].tolist()) for route in places.T]

    @cfunc
    def _dictate(self, node: long) -> bint:
        """Book the node's next choice of moves for its first agents. False if those conflict.

        A choice has one digit for each agent, so counting goes through them all.
        """
        pibt, dictated = self.pibt, self.nodes[node].dictated
        last, fits = dictated - 1, True
        for position in range(dictated):
            agent = self.orders[node, position]
            here = pibt.here[agent]
            if here != _GONE:
                # The offset keeps the search from always trying the same direction first.
                number = (self.digits[node, position] + node + agent) % pibt.count_options(here)
                if not pibt.book(agent, pibt.option(here, number)):
                    # All choices that begin with the same conflict are passed over.
                    last, fits = position, False
                    break
        for position in range(last, -1, -1):
            here = pibt.here[self.orders[node, position]]
            if here != _GONE and self.digits[node, position] + 1 < pibt.count_options(here):
                self.digits[node, position] += 1
                return fits
            self.digits[node, position] = 0
        self.nodes[node].dictated = dictated + 1
        return fits

    @cfunc
    def _node_reached(self, parent: long) -> long:
        """The node of the configuration that PIBT has proposed. If it is new, it is opened."""
        pibt, agents, digest = self.pibt, len(self.starts), 0
        for agent in range(agents):
            digest = (digest * 1_000_003 + pibt.there[agent] + 1) % 2_147_483_647
        bucket = digest & (len(self.buckets) - 1)
        node: long = self.buckets[bucket]
        while node:
            same = 0
            while same < agents and self.places[node, same] == pibt.there[same]:
                same += 1
            if same == agents:
                return node
            node = self.nodes[node].colliding
        node = self.configurations = self.configurations + 1
        for agent in range(agents):
            self.places[node, agent] = pibt.there[agent]
        self.nodes[node] = Node(parent, self.buckets[bucket], 0)
        self.buckets[bucket] = self.open[self.open_count] = node
        self.open_count += 1
        return node

    @cfunc
    def _order_agents(self, node: long) -> long:
        """Put those first that have been away from their aims for longest.

        Returns how many agents are on no goal of theirs.
        """
        placed = away = 0
        for arrived in range(2):
            model = _ROOT if arrived or node == _ROOT else self.nodes[node].parent
            for position in range(len(self.starts)):
                agent = self.orders[model, position]
                vertex = self.places[node, agent]
                if (vertex == _GONE or vertex == self.pibt.aim_of(agent)) == (arrived == 1):
                    if node != _ROOT:
                        self.orders[node, placed] = agent
                    placed += 1
                    if not arrived and self.pibt.to_goal[agent, vertex] > 0:
                        away += 1
        return away


def deadlock_reason(configurations: int) -> str:
    return (
        "the agents block each other: a search of every configuration that they can reach "
        f"({configurations:,} in all) found none in which all have arrived"
    )
