"""The lemmas of a certificate that say why no flow does better: its minimum cut, or its dual."""

from __future__ import annotations

from typing import Any

import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow

from mapfasp.errors import BackendError
from mapfasp.problem.arrays import distinct, matches
from mapfasp.problem.graph import BoolArray, IntArray
from mapfasp.problem.instance import Instance
from mapfasp.relaxation.goals.flow import Network
from mapfasp.search.distances import Distances


def overbooked_goals(distances: Distances, deadline: int) -> dict[str, Any]:
    """Agents that outnumber the places on the goals which they can reach by the deadline."""
    instance, count = distances.instance, len(distances.shortest)
    offers = [goals[n <= deadline] for goals, n in map(distances.to_each_goal, range(count))]
    agents, wanted = np.arange(count), np.concatenate(offers)
    goals, sink = distinct(wanted), count + instance.graph.size
    tails = np.append(agents.repeat(list(map(len, offers))), count + goals)
    heads = np.append(count + wanted, np.full(len(goals), sink))
    room = np.append(np.full(len(wanted), count), instance.capacity[goals])
    inside = _source_side(tails, heads, room, agents, sink)
    full = goals[inside[count + goals]]
    return _cut(instance, inside[agents], deadline, full, np.full(len(full), deadline))


def cut_of(network: Network) -> dict[str, Any]:
    """Nodes that hold fewer agents than must visit them to arrive by the network's horizon."""
    tails, heads, room = network.arcs()
    inside = _source_side(tails, heads, room, network.sources, network.sink)
    arcs, vertices, times = network.limited_arcs()
    is_cut = inside[tails[arcs]] & ~inside[heads[arcs]]
    times = np.where(times < 0, network.horizon, times)
    agents = inside[network.sources]
    return _cut(network.instance, agents, network.horizon, vertices[is_cut], times[is_cut])


def tolls_of(network: Network, bound: int) -> dict[str, Any]:
    """Tolls on full nodes and prices of full goals, at which no agent would leave the flow."""
    tails, heads, room, delays, flows = network.arcs()
    arcs, vertices, times = network.limited_arcs()
    is_open = np.ones(len(tails), dtype=np.bool_)
    is_open[arcs] = flows[arcs] < room[arcs]
    potentials = _potentials(
        np.append(tails[is_open], heads[flows > 0]),
        np.append(heads[is_open], tails[flows > 0]),
        np.append(delays[is_open], -delays[flows > 0]),
        network.sink + 1,
    )
    dues = potentials[heads[arcs]] - potentials[tails[arcs]]
    labels = network.instance.graph.labels(vertices[dues > 0].tolist())
    rows = list(zip(labels, times[dues > 0].tolist(), dues[dues > 0].tolist(), strict=True))
    tolls = [[vertex, time, toll] for vertex, time, toll in rows if time >= 0]
    prices = [[vertex, price] for vertex, time, price in rows if time < 0]
    return {"kind": "tolls", "bound": bound, "tolls": tolls, "prices": prices}


def _potentials(tails: IntArray, heads: IntArray, costs: IntArray, size: int) -> IntArray:
    """The cost of the cheapest path into each node, by Bellman and Ford's method."""
    order = tails.argsort()
    tails, heads, costs = tails[order], heads[order], costs[order]
    potentials, arcs = np.zeros(size, dtype=np.int64), np.flatnonzero(costs < 0)
    while len(arcs):
        offers = potentials[tails[arcs]] + costs[arcs]
        improved = heads[arcs][offers < potentials[heads[arcs]]]
        np.minimum.at(potentials, heads[arcs], offers)
        _, arcs = matches(distinct(improved), tails)
    return potentials


def _source_side(
    tails: IntArray, heads: IntArray, room: IntArray, sources: IntArray, sink: int
) -> BoolArray:
    """For each node, whether it is before a minimum cut, if one unit enters at each source."""
    flow, source = SimpleMaxFlow(), sink + 1
    flow.add_arcs_with_capacity(tails, heads, room)
    flow.add_arcs_with_capacity(np.full(len(sources), source), sources, np.ones_like(sources))
    if (status := flow.solve(source, sink)) != flow.OPTIMAL:
        raise BackendError(f"the search for a minimum cut ended with {status.name}")
    inside = np.zeros(source + 1, dtype=np.bool_)
    inside[flow.get_source_side_min_cut()] = True
    return inside


def _cut(
    instance: Instance, is_named: BoolArray, deadline: int, vertices: IntArray, times: IntArray
) -> dict[str, Any]:
    deadlines = {instance.agents[agent].name: deadline for agent in np.flatnonzero(is_named)}
    nodes = zip(instance.graph.labels(vertices.tolist()), times.tolist(), strict=True)
    return {"kind": "cut", "deadlines": deadlines, "nodes": [list(node) for node in nodes]}
