"""Proof by visiting every arrangement that a few agents can reach.

Time is left out. Every joint step splits into moves of one agent to a vertex with room, and
rotations round a cycle of full vertices, so these two reach all that joint steps do. An agent that
may vanish does so at its first chance, which can only help the others.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from mapfasp.infeasibility.proofs.budget import Budget
from mapfasp.infeasibility.proofs.deadlocks.scope import Scope
from mapfasp.infeasibility.proofs.joint_search import JointSearch
from mapfasp.infeasibility.words import listed, name_agents, name_goals, place

Arrangement: TypeAlias = tuple[int, ...]
_GONE = -1


def arrangements_proof(scope: Scope, budget: Budget, most_steps: int) -> str | None:
    """The reason why the agents cannot all arrive. None if they can, or after `most_steps`."""
    if not budget.spend(len(scope.successors) * len(scope.agents)):
        return None
    share = min(budget.left, most_steps)
    search = _ArrangementSearch(scope, Budget(share))
    arrives = search.may_end(search.first, None) or search.run()
    budget.spend(share - search.budget.left)
    if arrives is not False:
        return None
    instance = scope.instance
    starts = [place(instance, start) for start in scope.starts]
    goals = [name_goals(instance, agent) for agent in scope.agents]
    return (
        f"{name_agents(instance, scope.agents)} block each other on their way from "
        f"{listed(starts)} to {listed(goals)}: a search of every arrangement that they can reach "
        f"({len(search.reached):,} in all) found none in which all have arrived"
    )


class _ArrangementSearch(JointSearch[Arrangement, None]):
    def __init__(self, scope: Scope, budget: Budget) -> None:
        self._scope = scope
        self._vanishes_on = [() if scope.instance.parks else goals for goals in scope.goals]
        self._distances = [self._distances_to(goals) for goals in scope.goals]
        super().__init__(
            tuple(self._landing(a, start) for a, start in enumerate(scope.starts)), budget
        )

    def distance(self, state: Arrangement) -> int:
        return sum(map(dict.__getitem__, self._distances, state))

    def may_end(self, state: Arrangement, transition: None) -> bool:
        return self.distance(state) == 0

    def successors(self, states: Sequence[Arrangement]) -> Iterator[tuple[Arrangement, None]]:
        for arrangement in states:
            for following in self._after(arrangement):
                if not self.budget.spend(2):
                    return
                if following is not None and following not in self.reached:
                    self.budget.spend(2)
                    yield following, None
            self.budget.spend(2 * len(arrangement))

    def _after(self, arrangement: Arrangement) -> Iterator[Arrangement | None]:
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
