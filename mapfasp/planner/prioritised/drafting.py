"""Sets the planner up for an instance and its rules."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from mapfasp.planner.instance_arrays import InstanceArrays, arrays_of
from mapfasp.planner.prioritised.schedule import Schedule
from mapfasp.problem.plan import Route
from mapfasp.problem.state_graph import StateGraph
from mapfasp.search.agent_arrays import AgentArrays
from mapfasp.search.distances import Distances
from mapfasp.search.space import SearchSpace


def on_the_map(distances: Distances) -> Distances:
    """The distances of the same instance on its map, without state graphs."""
    is_plain = all(agent_graph.graph.plain for agent_graph in distances.agent_graphs)
    return distances if is_plain else Distances(distances.instance)


def all_agent_arrays(arrays: InstanceArrays, distances: Distances) -> list[AgentArrays]:
    """Each agent's arrays. If its state can change without a move, the map bounds its moves."""
    graphs, only_moves = [], cache(_changes_state_only_by_moves)
    for agent, agent_graph in enumerate(distances.agent_graphs):
        moves = (
            None
            if only_moves(agent_graph.graph)
            else arrays.distance[agent, agent_graph.graph.vertex]
        )
        graphs.append(AgentArrays(agent_graph, distances.to_goal(agent), moves))
    return graphs


def _changes_state_only_by_moves(graph: StateGraph) -> bool:
    if graph.plain:
        return True
    sources, targets = graph.forward.sources, graph.forward.targets
    return bool(((sources == targets) | (graph.vertex[sources] != graph.vertex[targets])).all())


def draft(
    space: SearchSpace, routes: Sequence[Route], seed: int, movers: Sequence[int] | None = None
) -> Schedule:
    """A schedule of these paths, whose searches follow the state graphs and the patterns.

    Given `movers`, it can search only for those agents.
    """
    arrays = arrays_of(on_the_map(space.distances), movers)
    graphs = all_agent_arrays(arrays, space.distances)
    if (usage := space.usage()) is None:
        return Schedule(space.instance, arrays, graphs, routes, seed, space.arrival_limits)
    from mapfasp.planner.prioritised.patterns import PatternSchedule

    return PatternSchedule(
        space.instance, arrays, graphs, routes, seed, space.arrival_limits, usage
    )
