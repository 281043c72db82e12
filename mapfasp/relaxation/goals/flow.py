"""Agents that all have the same goal set are one commodity: a flow through time.

The network has a node for each vertex and time, with that vertex's capacity. Every legal plan is
such a flow, so the cheapest flow is a lower bound. It is a legal plan too, unless an agent passes
through a goal that others have filled: a flow forgets those that have arrived.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mapfasp.errors import BackendError
from mapfasp.problem.arrays import ranges
from mapfasp.problem.graph import IntArray
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route, objective_value, trimmed
from mapfasp.problem.protocol import Optimum, Progress
from mapfasp.search.distances import UNREACHABLE, nearest_of
from mapfasp.search.occupancy import Occupancy

# A larger network takes longer than the search that it would save.
_MOST_NODES = 150_000
# The flow's time grows with the square of the longest way to a goal, and a search's with the
# number of agents.
_MOST_DEPTH_FOR_AN_AGENT = 100


def are_interchangeable(instance: Instance) -> bool:
    """Whether all agents have the same goal set, and no rule can tell them apart."""
    goal_sets = {agent.goal_set for agent in instance.agents}
    return len(goal_sets) == 1 and instance.has_goal_sets and not instance.programs


def solve_as_flow(
    instance: Instance,
    horizon: int,
    progress: Progress,
    on_bound: Callable[[Network, int], None] | None = None,
) -> Optimum | None:
    """Report the flow's lower bound, and return the flow as a plan if it is one.

    It returns None also if the network would be too large. `horizon` is the network's first length
    in time, and under the makespan it must be a lower bound. `on_bound` gets each bound with the
    network that shows it.
    """
    starts = sorted({agent.start for agent in instance.agents})
    (first,) = nearest_of(instance.graph, [starts])
    (left,) = nearest_of(instance.graph.reverse, [instance.agents[0].goals])
    if left[left < UNREACHABLE].max() > _MOST_DEPTH_FOR_AN_AGENT * len(instance.agents):
        return None
    least = horizon
    while np.maximum(horizon + 1 - first - left, 0).sum() <= _MOST_NODES:
        try:
            network = Network(instance, first, left, horizon)
            flow = network.cheapest()
        except _CostsTooLarge:
            return None
        if on_bound and (flow is None or instance.objective != "makespan"):
            on_bound(network, horizon + 1 if flow is None else flow.cost)
        if flow is None:
            horizon += 1
            progress.bound(horizon)
            continue
        progress.bound(flow.cost)
        if flow.routes is None:
            # Few agents on a long way need little more time: at worst they queue at one door.
            horizon += 4 + min(horizon // 2, len(instance.agents) + horizon - least)
            continue
        occupancy = Occupancy(instance)
        for agent, route in enumerate(flow.routes):
            occupancy.add(agent, route)
        cost = objective_value(instance, [len(route) - 1 for route in flow.routes])
        is_plan = cost == flow.cost and not occupancy.conflicts(range(len(flow.routes)))
        return Optimum(flow.routes, cost) if is_plan else None
    return None


class _CostsTooLarge(Exception):
    """The flow needs more than 64 bits, as on very long edges. The backend's search does not."""


class _Flow(NamedTuple):
    """The cheapest flow. `routes` is None if some agent is still on its way at the horizon."""

    cost: int
    routes: list[Route] | None


class Network:
    """Node 2i enters the i-th vertex at a time, and 2i + 1 leaves it.

    Then comes a copy of the map without time or capacities, on which the sum of costs lets agents
    go on that would end after the horizon; then a node for ending on each vertex, and the sink.
    """

    def __init__(self, instance: Instance, first: IntArray, left: IntArray, horizon: int) -> None:
        from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

        self.instance, self.horizon, self._left = instance, horizon, left
        self._by_makespan = instance.objective == "makespan"
        size = instance.graph.size
        self._vertex, self._time = ranges(first, horizon - left)
        self._origin = self._vertex.searchsorted(np.arange(size)) - first
        self._timeless = 2 * len(self._vertex)
        self._ends, self.sink = self._timeless + size, self._timeless + 2 * size
        self.sources = 2 * self._origin[[agent.start for agent in instance.agents]]
        self._flow = SimpleMinCostFlow()
        self._arcs: list[tuple[IntArray, ...]] = []
        # What a step of delay costs: more than all the preferences together.
        self._unit = 0 if self._by_makespan else len(instance.agents) * (horizon + 1) ** 2
        most_delay = horizon + 1 + int(left[left < UNREACHABLE].max())
        if self._unit * (most_delay + 1) * len(instance.agents) > np.iinfo(np.int64).max:
            raise _CostsTooLarge

    def cheapest(self) -> _Flow | None:
        """None if the agents cannot all arrive by the horizon, as the makespan demands."""
        flow, count = self._flow, len(self.instance.agents)
        starts = np.array([agent.start for agent in self.instance.agents])
        entries = 2 * np.arange(len(self._vertex))
        self._add(entries, entries + 1, 0, self.instance.capacity[self._vertex])
        movers, ahead = self.instance.graph.edges_from(self._vertex)
        sources = np.append(movers, np.arange(len(self._vertex)))
        vertices = np.append(ahead, self._vertex)
        targets = self._origin[vertices] + self._time[sources] + 1
        in_time = self._time[sources] + 1 + self._left[vertices] <= self.horizon
        costs = self._costs(self._vertex[sources], vertices, self._time[sources])
        steps = self._add(2 * sources[in_time] + 1, 2 * targets[in_time], costs[in_time])
        late = ~in_time & (self._left[vertices] < UNREACHABLE) & (not self._by_makespan)
        exits = self._add(2 * sources[late] + 1, self._timeless + vertices[late], costs[late])
        self._add_ends()
        nodes, supplies = np.unique(self.sources, return_counts=True)
        flow.set_nodes_supplies(np.append(nodes, self.sink), np.append(supplies, -count))
        status = flow.solve()
        if status == flow.INFEASIBLE and self._by_makespan:
            return None
        if status == flow.BAD_COST_RANGE:
            raise _CostsTooLarge
        if status != flow.OPTIMAL:
            raise BackendError(f"the flow of the agents ended with {status.name}")
        cost = self.horizon
        if not self._by_makespan:
            cost = int(self._left[starts].sum()) + flow.optimal_cost() // self._unit
        if flow.flows(exits).any():
            return _Flow(cost, None)
        used = flow.flows(steps)
        sources, targets = sources[in_time].repeat(used), targets[in_time].repeat(used)
        return _Flow(cost, self._routes(starts, sources, targets))

    def arcs(self) -> tuple[IntArray, ...]:
        """After `cheapest`: each arc's tail, head and capacity, and its delay and flow if any."""
        tails, heads, room, costs = map(np.concatenate, zip(*self._arcs, strict=True))
        if self._by_makespan:
            return tails, heads, room
        return tails, heads, room, costs // self._unit, self._flow.flows(np.arange(len(tails)))

    def limited_arcs(self) -> tuple[IntArray, IntArray, IntArray]:
        """The arcs that capacities limit, each with its vertex and time: -1 for ending there."""
        tails, heads = (np.concatenate([each[end] for each in self._arcs]) for end in (0, 1))
        ends = np.flatnonzero((heads == self.sink) & self.instance.parks)
        arcs = np.append(np.arange(len(self._vertex)), ends)
        times = np.append(self._time, np.full(len(ends), -1))
        return arcs, np.append(self._vertex, tails[ends] - self._ends), times

    def _add(
        self, tails: IntArray, heads: IntArray, costs: IntArray | int, room: IntArray | None = None
    ) -> IntArray:
        room = np.full(len(tails), len(self.instance.agents)) if room is None else room
        self._arcs.append((tails, heads, room, costs + np.zeros(len(tails), dtype=np.int64)))
        arcs: IntArray = self._flow.add_arcs_with_capacity_and_unit_cost(*self._arcs[-1])
        return arcs

    def _delays(self, behind: IntArray, ahead: IntArray) -> IntArray:
        """The cost of steps, less what they gain on the nearest goal."""
        delays: IntArray = 1 + self._left[ahead].astype(np.int64) - self._left[behind]
        return delays * self._unit

    def _costs(self, behind: IntArray, ahead: IntArray, times: IntArray) -> IntArray:
        """Waits are preferred, which rules out swaps, and so is leaving a goal early."""
        dislike = (behind != ahead) * (1 + times * (self._left[behind] == 0))
        costs: IntArray = self._delays(behind, ahead) + dislike
        return costs

    def _add_ends(self) -> None:
        instance, graph, goals = (
            self.instance,
            self.instance.graph,
            np.flatnonzero(self._left == 0),
        )
        # For the makespan, agents can stay in the network, which makes it exact.
        earliest = self.horizon if self._by_makespan and instance.parks else 0
        nodes = np.flatnonzero((self._left[self._vertex] == 0) & (self._time >= earliest))
        self._add(2 * nodes + 1, self._ends + self._vertex[nodes], 0)
        room = instance.capacity[goals] if instance.parks else None
        self._add(self._ends + goals, np.full(len(goals), self.sink), 0, room)
        leads_on = self._left[graph.targets] < UNREACHABLE
        behind, ahead = graph.sources[leads_on], graph.targets[leads_on]
        self._add(self._timeless + behind, self._timeless + ahead, self._delays(behind, ahead))
        self._add(self._timeless + goals, self._ends + goals, 0)

    def _routes(self, starts: IntArray, sources: IntArray, targets: IntArray) -> list[Route]:
        """Each unit of flow follows the steps that are left, and ends where there is none."""
        onwards: dict[int, list[int]] = defaultdict(list)
        for source, target in zip(sources.tolist(), targets.tolist(), strict=True):
            onwards[source].append(target)
        routes = []
        for node in self._origin[starts].tolist():
            nodes = [node]
            while onwards[nodes[-1]]:
                nodes.append(onwards[nodes[-1]].pop())
            routes.append(trimmed(self._vertex[nodes].tolist()))
        return routes
