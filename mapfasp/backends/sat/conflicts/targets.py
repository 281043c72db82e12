"""Target reasoning: a goal that lies in a corridor or a door through which another agent comes.

Either its owner arrives after the other has passed, or the other goes all the way round. That is
one clause on two delays, and it needs no node of either agent.
"""

from __future__ import annotations

from heapq import heappop, heappush
from itertools import permutations

from mapfasp.backends.sat.paths.encoding import Encoding
from mapfasp.problem.plan import Route
from mapfasp.search.distances import UNREACHABLE
from mapfasp.search.occupancy import Conflict

# The search for a way round stops after this many states, with a lower bound.
_EFFORT = 20_000


class Targets:
    def __init__(self, encoding: Encoding) -> None:
        self._log = encoding.log
        self._encoding = encoding
        self._least_delay = encoding.settings.least_target_delay
        self._examined: set[tuple[int, int]] = set()

    def post(self, conflicts: list[Conflict], routes: list[Route], arrivals: list[int]) -> set[int]:
        """Post a clause for each goal that blocks another agent in these conflicts.

        Returns the owners of those goals, if their `arrivals` are too early for the clause.
        """
        instance, owners = self._encoding.instance, set()
        for agents, time, vertex, source in conflicts if instance.parks else ():
            if source is not None or instance.capacity[vertex] > 1:
                continue
            for owner, passer in permutations(agents, 2):
                is_early = instance.agents[owner].goals == (vertex,) and (
                    arrivals[owner] + self._least_delay <= time + 1 < len(routes[passer])
                )
                if is_early and self._examine(owner, passer, routes[passer], time, arrivals):
                    owners.add(owner)
        return owners

    def _examine(
        self, owner: int, passer: int, route: Route, time: int, arrivals: list[int]
    ) -> bool:
        encoding, distances = self._encoding, self._encoding.distances
        one, other = encoding.agents[owner], encoding.agents[passer]
        if (owner, passer) in self._examined or other.has_choice:
            return False
        self._examined.add((owner, passer))
        goal = route[time]
        if self._has_way_round(goal, route[time - 1], route[time + 1]):
            return False
        length = self._length_without(passer, goal)
        if length - other.shortest < self._least_delay:
            return False
        passing = int(distances.by_vertex(passer, distances.from_start(passer))[goal])
        if self._log:
            # The checker could neither search this state graph, nor encode a passer without end.
            if length >= UNREACHABLE and not self._log.knows_paths_of(passer):
                return False
            due = {passer: length - 1} if length < UNREACHABLE else {}
            self._log.target(owner, passer, {owner: passing, **due})
        goes_round = [-other.arrival.parked(length - 1)] if length < UNREACHABLE else []
        encoding.formula.add([-one.arrival.parked(passing), *goes_round])
        return arrivals[owner] + self._least_delay <= passing + 1 and arrivals[passer] < length

    def _has_way_round(self, goal: int, before: int, after: int) -> bool:
        """Whether a short path from `before` to `after` avoids the goal, as for most goals."""
        successors = self._encoding.instance.graph.successors
        seen, frontier = {goal, before}, {before}
        for _ in range(self._least_delay):
            frontier = {there for here in frontier for there in successors(here)} - seen
            seen |= frontier
            if after in frontier:
                return True
        return False

    def _length_without(self, agent: int, vertex: int) -> int:
        """A lower bound on the agent's cost if it keeps off the vertex, by A*."""
        distances = self._encoding.distances
        graph, start, _ = distances.agent_graphs[agent]
        to_goal, steps = distances.to_goal(agent).data, distances.steps(agent)
        heap, done = [(to_goal[start], to_goal[start], start)], set[int]()
        while heap:
            length, left, state = heappop(heap)
            if state in done or graph.vertex[state] == vertex:
                continue
            if left == 0 or len(done) == _EFFORT or length >= UNREACHABLE:
                return min(length, UNREACHABLE)
            done.add(state)
            for step in steps[state]:
                if step not in done:
                    heappush(heap, (length - left + 1 + to_goal[step], to_goal[step], step))
        return UNREACHABLE
