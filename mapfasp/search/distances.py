"""Shortest distances from each agent's start and to its nearest goal."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from mapfasp.problem.arrays import distinct, runs
from mapfasp.problem.graph import Graph, IntArray
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route
from mapfasp.problem.state_graph import AgentGraph, StateGraph
from mapfasp.search.agent_arrays import AgentArrays
from mapfasp.search.breadth_first import UNREACHABLE as UNREACHABLE
from mapfasp.search.breadth_first import nearest_in_each, within_budget
from mapfasp.search.neighbours import Steps

# A graph, and the states from which distances in it count.
_Search = tuple[StateGraph, tuple[int, ...] | range]


@dataclass(frozen=True)
class MddSpans:
    """An agent's MDD in short: it can be in `states[i]` at each time from `first[i]` to `last[i]`.

    The spans are sorted by state and time. Without rules a state is a vertex, and has one span.
    """

    states: IntArray
    first: IntArray
    last: IntArray


class Distances:
    """Each agent's state graph, and tables of distances in it, which are computed when needed.

    `shortest[agent]` is the length of its shortest path, or UNREACHABLE. An agent for which no
    graph is given walks the map, and its states are the vertices.
    """

    def __init__(self, instance: Instance, agent_graphs: Sequence[AgentGraph | None] = ()) -> None:
        plain = StateGraph.of_map(instance.graph)
        self.instance = instance
        self.agent_graphs = [
            agent_graph or AgentGraph(plain, agent.start, agent.goals)
            for agent, agent_graph in zip_longest(instance.agents, agent_graphs)
        ]
        self._priced: dict[int, IntArray] = {}
        self._unaimed = tuple(self.agent_graphs)
        self._size = instance.graph.size
        self._steps: dict[Graph, Steps] = {}
        self._to_goal: dict[_Search, IntArray] = {}
        self._from_start: dict[_Search, IntArray] = {}
        self.shortest = [UNREACHABLE] * len(self.agent_graphs)
        self._measure(range(len(self.agent_graphs)))

    def aimed(self, goals: Sequence[int] = ()) -> Distances:
        """A copy in which agent i may end only on `goals[i]`. It shares the tables computed so far.

        With no goals it is a plain copy, on which `aim` leaves this object as it is.
        """
        other = copy(self)
        other.agent_graphs, other.shortest = list(self.agent_graphs), list(self.shortest)
        other.aim(dict(enumerate(goals)))
        return other

    def aim(self, goals: Mapping[int, int]) -> None:
        """Restrict each of these agents to one goal of its set, and update its distances."""
        choosers = [agent for agent in goals if self.instance.agents[agent].goal_set]
        for agent in choosers:
            ends = self.ends_on(agent, goals[agent])
            self.agent_graphs[agent] = self._unaimed[agent]._replace(ends=ends)
        self._measure(choosers)

    def priced(self, prices: Mapping[int, int]) -> Distances:
        """A copy in which, for agents with a goal set, each goal's price adds to its distance."""
        other = self.aimed()
        other._priced = {}
        tables: dict[_Search, IntArray] = {}
        for agent, (graph, start, ends) in enumerate(self.agent_graphs):
            if prices and self.instance.agents[agent].goal_set:
                if (graph, ends) not in tables:
                    tables[graph, ends] = self._with_prices(graph, ends, prices)
                other._priced[agent] = tables[graph, ends]
                other.shortest[agent] = int(tables[graph, ends][start])
        return other

    def _with_prices(
        self, graph: StateGraph, ends: Sequence[int], prices: Mapping[int, int]
    ) -> IntArray:
        by_price: dict[int, list[int]] = {}
        for end in ends:
            by_price.setdefault(prices.get(graph.vertex.item(end), 0), []).append(end)
        searches: dict[int, _Search] = {k: (graph, tuple(each)) for k, each in by_price.items()}
        _search(self._to_goal, list(searches.values()), backward=True)
        tables = [self._to_goal[search] + price for price, search in searches.items()]
        least: IntArray = np.minimum(np.minimum.reduce(tables), UNREACHABLE)
        return least

    def ends_on(self, agent: int, goal: int) -> tuple[int, ...]:
        """The states in which the agent may end on one of its goals."""
        graph, _, ends = self._unaimed[agent]
        if graph.plain:
            return (goal,)
        first, beyond = graph.vertex.searchsorted((goal, goal + 1)).tolist()
        return tuple(ends[bisect_left(ends, first) : bisect_left(ends, beyond)])

    def to_each_goal(self, agent: int) -> tuple[IntArray, IntArray]:
        """The goals that the agent can reach, in rising order, and its distance to each."""
        graph, _, ends = self.agent_graphs[agent]
        states = np.asarray(ends, dtype=np.int64)
        goals, firsts = np.unique(graph.vertex[states], return_index=True)
        lengths = np.full(len(goals), self.shortest[agent])
        if len(goals) and self.instance.agents[agent].goal_set:
            lengths[:] = np.minimum.reduceat(self.from_start(agent)[states], firsts)
        return goals[lengths < UNREACHABLE], lengths[lengths < UNREACHABLE]

    def _measure(self, agents: Sequence[int]) -> None:
        agent_graphs = [self.agent_graphs[agent] for agent in agents]
        _search(self._to_goal, [(each.graph, each.ends) for each in agent_graphs], backward=True)
        for agent, (_, start, ends) in zip(agents, agent_graphs, strict=True):
            self.shortest[agent] = int(self.to_goal(agent)[start]) if ends else UNREACHABLE

    def to_goal(self, agent: int) -> IntArray:
        """For each of the agent's states, the fewest steps to a state in which it may end."""
        if agent in self._priced:
            return self._priced[agent]
        agent_graph = self.agent_graphs[agent]
        return self._to_goal[agent_graph.graph, agent_graph.ends]

    def from_start(self, agent: int) -> IntArray:
        """For each of the agent's states, the fewest steps from its start."""
        agent_graph = self.agent_graphs[agent]
        search = agent_graph.graph, (agent_graph.start,)
        if search not in self._from_start:
            _search(self._from_start, [search], backward=False)
        return self._from_start[search]

    def agent_arrays(self, agent: int) -> AgentArrays:
        """The agent's state graph and distances, for kernels. A later `aim` does not change it."""
        return AgentArrays(self.agent_graphs[agent], self.to_goal(agent))

    def steps(self, agent: int, backward: bool = False) -> Steps:
        """The states that one step leads to from each of the agent's, or comes from."""
        states = self.agent_graphs[agent].graph
        graph = states.backward if backward else states.forward
        if graph not in self._steps:
            self._steps[graph] = Steps(graph, waits=states.plain)
        return self._steps[graph]

    def states_of(self, agent: int, route: Route) -> list[int]:
        """The agent's state at each time, for as long as its state graph allows the route."""
        graph, state, _ = self.agent_graphs[agent]
        if graph.plain or not route:
            return route
        steps, vertex_of, states = self.steps(agent), graph.vertex.data, [state]
        for vertex in route[1:]:
            for state in steps[states[-1]]:
                if vertex_of[state] == vertex:
                    states.append(state)
                    break
            else:
                break
        return states

    def route_of(self, agent: int, states: list[int]) -> Route:
        """The vertices of a sequence of the agent's states."""
        graph = self.agent_graphs[agent].graph
        route: Route = states if graph.plain else graph.vertex[states].tolist()
        return route

    def by_vertex(self, agent: int, table: IntArray) -> IntArray:
        """Turn a table over the agent's states into one over vertices, by the least entry."""
        graph = self.agent_graphs[agent].graph
        if graph.plain:
            return table
        least = np.full(self._size, UNREACHABLE, dtype=np.int32)
        firsts = np.flatnonzero(np.diff(graph.vertex, prepend=-1))
        least[graph.vertex[firsts]] = np.minimum.reduceat(table, firsts)
        return least

    def can_linger(self, agent: int) -> bool:
        """Whether the agent can wait in its first state, and so take any path any time later."""
        start = self.agent_graphs[agent].start
        return start in self.steps(agent)[start]

    def spans(self, agent: int, slack: int) -> MddSpans:
        """The agent's MDD: the nodes of all routes that arrive at most `slack` steps late."""
        agent_graph, to_goal = self.agent_graphs[agent], self.to_goal(agent)
        budget = self.shortest[agent] + slack
        if not self.can_linger(agent):
            return _swept(agent_graph, budget - to_goal)
        states, first = within_budget(agent_graph.graph.forward, agent_graph.start, to_goal, budget)
        return MddSpans(states, first, budget - to_goal[states])


def _swept(agent_graph: AgentGraph, last: IntArray) -> MddSpans:
    """The MDD of an agent that cannot linger, found one time step after the other.

    `last` has the latest time for each state from which the agent still arrives within its slack.
    """
    slices = [np.array([agent_graph.start])]
    while len(slices[-1]):
        reached = distinct(agent_graph.graph.steps_from(slices[-1])[1])
        slices.append(reached[last[reached] >= len(slices)])
    states = np.concatenate(slices)
    order = states.argsort(kind="stable")
    times = np.arange(len(slices)).repeat(list(map(len, slices)))
    return MddSpans(*runs(states[order], times[order]))


def _search(tables: dict[_Search, IntArray], searches: list[_Search], backward: bool) -> None:
    """Run those of the breadth-first searches whose results are not in `tables`, and add them."""
    missing = [search for search in dict.fromkeys(searches) if search not in tables]
    graphs = [graph.backward if backward else graph.forward for graph, _ in missing]
    found = nearest_in_each(graphs, [sources for _, sources in missing])
    tables.update(zip(missing, found, strict=True))


def breadth_first(graph: Graph, sources: Sequence[int]) -> list[IntArray]:
    """For each source, its distance to every vertex."""
    return nearest_of(graph, [(source,) for source in sources])


def nearest_of(graph: Graph, source_sets: Sequence[Sequence[int]]) -> list[IntArray]:
    """For each set of sources, the distance from the nearest of them to every vertex."""
    return nearest_in_each([graph] * len(source_sets), source_sets)
