"""A map on which each region that the rules do not read is one vertex, with room for all.

Every path on the map is a path on its outline, with waits in place of the moves inside a region.
So a cycle of precedences is found on a map of any size.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from mapfasp.infeasibility.proofs.reachability import components
from mapfasp.problem.arrays import distinct
from mapfasp.problem.graph import Graph, IntArray
from mapfasp.problem.instance import Instance
from mapfasp.problem.state_graph import AgentGraph, StateGraph, from_sorted_edges
from mapfasp.search.distances import Distances


def regions(graph: Graph, read: Collection[int]) -> IntArray:
    """For each vertex, the one that stands for its region. Neighbours of `read` ones stay apart."""
    is_read = np.zeros(graph.size, dtype=np.bool_)
    is_read[list(read)] = True
    touching = is_read[graph.sources] | is_read[graph.targets]
    stays = is_read.copy()
    stays[graph.sources[touching]] = stays[graph.targets[touching]] = True
    inside = ~(stays[graph.sources] | stays[graph.targets])
    return components(graph.size, graph.sources[inside], graph.targets[inside])


def on_outline(instance: Instance, agents: Sequence[int], region: IntArray) -> Distances:
    """The distances of these agents, whose `instance` has the capacities of the outline."""
    graph = instance.graph
    vertices, state, sizes = np.unique(region, return_inverse=True, return_counts=True)
    count = len(vertices)
    moves, waits = (
        state[graph.sources] * count + state[graph.targets],
        np.arange(count) * (count + 1),
    )
    edges = np.divmod(distinct(np.concatenate([moves, waits])), count)
    states = StateGraph(from_sorted_edges(count, *edges), vertices)
    own = tuple(instance.agents[agent] for agent in agents)
    agent_graphs = [
        AgentGraph(
            states, state.item(agent.start), tuple(distinct(state[list(agent.goals)]).tolist())
        )
        for agent in own
    ]
    roomy = dict.fromkeys(vertices[sizes > 1].tolist(), len(own))
    outline = replace(
        instance, agents=own, swaps=True, own_capacities={**instance.own_capacities, **roomy}
    )
    return Distances(outline, agent_graphs)
