"""Proof by visiting every arrangement that a few agents can reach.

Time is left out. Every joint step splits into moves of one agent to a vertex with room, and
rotations round a cycle of full vertices, so these two reach all that joint steps do. An agent that
may vanish does so at its first chance, which can only help the others.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from typing import TypeAlias

from mapfasp.infeasibility.scope import Effort, Scope
from mapfasp.infeasibility.words import listed, name_agents, name_goals, place

Arrangement: TypeAlias = tuple[int, ...]
_GONE = -1


def search_proof(scope: Scope, effort: Effort, most_steps: int) -> str | None:
    """It tries promising arrangements first, so that it ends early where there is a plan."""
    if not effort.spend(len(scope.successors) * len(scope.agents)):
        return None
    reserve = max(0, effort.left - most_steps)
    moves = _Moves(scope)
    seen = {moves.first}
    heap = [(moves.distance(moves.first), moves.first)]
    while heap:
        distance, arrangement = heapq.heappop(heap)
        if distance == 0:
            return None
        for following in moves.after(arrangement):
            if not effort.spend(2) or effort.left <= reserve:
                return None
            if following is not None and following not in seen:
                effort.spend(2)
                seen.add(following)
                heapq.heappush(heap, (moves.distance(following), following))
        effort.spend(2 * len(arrangement))
    instance = scope.instance
    starts = [place(instance, start) for start in scope.starts]
    goals = [name_goals(instance, agent) for agent in scope.agents]
    return (
        f"{name_agents(instance, scope.agents)} block each other on their way from "
        f"{listed(starts)} to {listed(goals)}: a search of every arrangement that they can reach "
        f"({len(seen):,} in all) found none in which all have arrived"
    )


class _Moves:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._vanishes_on = [() if scope.instance.parks else goals for goals in scope.goals]
        self._distances = [self._distances_to(goals) for goals in scope.goals]
        self.first = tuple(self._landing(a, start) for a, start in enumerate(scope.starts))

    def distance(self, arrangement: Arrangement) -> int:
        return sum(map(dict.__getitem__, self._distances, arrangement))

    def after(self, arrangement: Arrangement) -> Iterator[Arrangement | None]:
        """What one move or rotation leads to. None stands for work that led to nothing."""
        capacity = self._scope.capacity
        blocked: dict[int, list[tuple[int, int]]] = {}
        for agent, here in enumerate(arrangement):
            for there in self._scope.successors.get(here, ()):
                if there not in self._distances[agent]:
                    continue
                if arrangement.count(there) < capacity[there]:
                    landing = self._landing(agent, there)
                    yield (*arrangement[:agent], landing, *arrangement[agent + 1 :])
                else:
                    blocked.setdefault(here, []).append((agent, there))
        yield from self._rotations(arrangement, blocked)

    def _rotations(
        self, arrangement: Arrangement, blocked: dict[int, list[tuple[int, int]]]
    ) -> Iterator[Arrangement | None]:
        """Cycles of blocked moves, each found from its least vertex."""
        shortest = 2 if self._scope.instance.swaps else 3
        chains = [[move] for here, moves in blocked.items() for move in moves if move[1] > here]
        while chains:
            chain = chains.pop()
            origin, end = arrangement[chain[0][0]], chain[-1][1]
            yield None
            for agent, there in blocked.get(end, ()):
                if there == origin and len(chain) + 1 >= shortest:
                    turned = list(arrangement)
                    for mover, target in (*chain, (agent, there)):
                        turned[mover] = self._landing(mover, target)
                    yield tuple(turned)
                elif there > origin and all(there != visited for _, visited in chain):
                    chains.append([*chain, (agent, there)])

    def _landing(self, agent: int, vertex: int) -> int:
        return _GONE if vertex in self._vanishes_on[agent] else vertex

    def _distances_to(self, goals: frozenset[int]) -> dict[int, int]:
        distance, queue = dict.fromkeys([*goals, _GONE], 0), sorted(goals)
        for vertex in queue:
            for previous in self._scope.predecessors[vertex]:
                if previous not in distance:
                    distance[previous] = distance[vertex] + 1
                    queue.append(previous)
        return distance
