"""Optimal plans of tiny instances, by A* over the joint states of all agents. Rules are ignored.

It is here to check the other searches, so it shares no code with them, not even its distances.
"""

from __future__ import annotations

import heapq
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import TypeAlias

from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route, objective_value, trimmed

# Each agent's vertex `v`, or from its last arrival on the negative number `~v`.
State: TypeAlias = tuple[int, ...]


def distances_to_goals(instance: Instance) -> list[dict[int, int]]:
    """For each agent, the distance to its nearest goal from every vertex that leads to one."""
    tables = []
    for agent in instance.agents:
        distance, queue = dict.fromkeys(agent.goals, 0), deque(agent.goals)
        while queue:
            vertex = queue.popleft()
            for previous in instance.graph.reverse.successors(vertex):
                if previous not in distance:
                    distance[previous] = distance[vertex] + 1
                    queue.append(previous)
        tables.append(distance)
    return tables


class JointSearch:
    """A* with operator decomposition: the agents choose their next steps one at a time."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._capacity = instance.capacity.tolist()
        self._successors = [instance.graph.successors(v) for v in range(instance.graph.size)]
        self._distance = distances_to_goals(instance)
        self._previous: dict[State, State | None] = {}

    @property
    def states(self) -> int:
        """How many joint states the search has settled."""
        return len(self._previous)

    def run(self, on_bound: Callable[[int], None] = lambda bound: None) -> list[Route] | None:
        """An optimal path for each agent, or None if there is no plan."""
        by_makespan = self._instance.objective == "makespan"
        order = count()
        # An entry: the estimate, a tie-break, the cost so far, a state, and part of the next.
        heap: list[tuple[int, int, int, State | None, State]] = [(0, 0, 0, None, ())]
        proved = 0
        while heap:
            estimate, _, cost, state, chosen = heapq.heappop(heap)
            if estimate > proved:
                proved = estimate
                on_bound(proved)
            if len(chosen) == len(self._instance.agents):
                if chosen in self._previous:
                    continue
                self._previous[chosen] = state
                if all(vertex < 0 for vertex in chosen):
                    return self._routes(chosen)
                state, chosen, cost = chosen, (), cost + by_makespan
            agent = len(chosen)
            if not by_makespan and state is not None and state[agent] >= 0:
                cost += 1
            for choice in self._choices(state, chosen):
                longer = (*chosen, choice)
                if longer not in self._previous:
                    bound = max(estimate, cost + self._remaining(state, longer))
                    heapq.heappush(heap, (bound, -next(order), cost, state, longer))
        return None

    def _remaining(self, state: State | None, chosen: State) -> int:
        """A lower bound on the cost to come. Under the makespan, this step is paid for already."""
        by_makespan = self._instance.objective == "makespan"
        known = chosen if state is None or by_makespan else chosen + state[len(chosen) :]
        left = [self._distance[a][vertex] for a, vertex in enumerate(known) if vertex >= 0]
        return objective_value(self._instance, left)

    def _choices(self, state: State | None, chosen: State) -> Iterator[int]:
        """What the next agent can do, given what those before it do. No state means time 0."""
        agent = len(chosen)
        taken = [self._place(state, other, choice) for other, choice in enumerate(chosen)]
        here = None if state is None else state[agent]
        if here is not None and here < 0:
            if not self._instance.parks or taken.count(~here) < self._capacity[~here]:
                yield here
            return
        start = self._instance.agents[agent].start
        for there in [start] if here is None else [here, *self._successors[here]]:
            if there not in self._distance[agent] or taken.count(there) >= self._capacity[there]:
                continue
            moves = there != here
            may_swap = moves and state is not None and not self._instance.swaps
            if may_swap and (there, here) in zip(state or (), taken, strict=False):
                continue
            yield there
            if moves and self._distance[agent][there] == 0:
                yield ~there

    def _place(self, state: State | None, agent: int, choice: int) -> int | None:
        """The vertex that an agent uses after its choice: none, once it has vanished."""
        if choice >= 0:
            return choice
        arrives_now = state is None or state[agent] >= 0
        return ~choice if arrives_now or self._instance.parks else None

    def _routes(self, last: State) -> list[Route]:
        states = [last]
        while (previous := self._previous[states[-1]]) is not None:
            states.append(previous)
        states.reverse()
        return [
            trimmed([max(vertex, ~vertex) for vertex in own]) for own in zip(*states, strict=True)
        ]


def cost_of(instance: Instance, routes: Sequence[Route]) -> int:
    return objective_value(instance, [len(route) - 1 for route in routes])
