"""The joint steps of a group: each agent walks its state graph, and none collides."""

from __future__ import annotations

from functools import cache
from typing import TypeAlias

from mapfasp.infeasibility.proofs.budget import Budget
from mapfasp.infeasibility.proofs.groups.claims import Step
from mapfasp.search.distances import UNREACHABLE, Distances

# For each agent a state of its state graph, or else one of the two below.
Places: TypeAlias = tuple[int, ...]
UNBORN, _GONE = -1, -2

_STEPS_FOR_A_CHOICE = 2


class Moves:
    """Lists joint steps. Unless it `shows_moves`, as on an outline, a wait may stand for a move."""

    def __init__(self, distances: Distances, budget: Budget, shows_moves: bool) -> None:
        self._instance, self._budget = distances.instance, budget
        self._distances, self._shows_moves = distances, shows_moves
        self._to_goal = [
            distances.to_goal(index).data for index in range(len(distances.agent_graphs))
        ]
        self._capacity = self._instance.capacity.data
        self._choices = cache(self._choices_of)
        budget.spend(sum(map(len, self._to_goal)) // 2)

    def distance(self, places: Places) -> int:
        return sum(own[at] for own, at in zip(self._to_goal, places, strict=True) if at >= 0)

    def have_arrived(self, places: Places) -> bool:
        return self.distance(places) == 0 if self._instance.parks else max(places) == _GONE

    def after(self, places: Places) -> list[tuple[Places, tuple[Step, ...]]]:
        """Each joint step from `places`, with where it leads. None once the budget is spent."""
        found: list[tuple[Places, tuple[Step, ...]]] = [((), ())]
        for index, place in enumerate(places):
            choices = self._choices(index, place)
            if not self._budget.spend(_STEPS_FOR_A_CHOICE * len(found) * len(choices)):
                return []
            found = [
                ((*reached, state), (*steps, step))
                for reached, steps in found
                for state, step in choices
                if step is None or self._fits(step, steps)
            ]
        return found

    def _fits(self, step: tuple[int, int], others: tuple[Step, ...]) -> bool:
        source, target = step
        if source != target and not self._instance.swaps and (target, source) in others:
            return False
        crowd = [other for other in others if other and other[1] == target]
        return len(crowd) < self._capacity[target]

    def _choices_of(self, index: int, place: int) -> list[tuple[int, Step]]:
        if place == _GONE:
            return [(_GONE, None)]
        graph, start, _ = self._distances.agent_graphs[index]
        source = -1 if place == UNBORN else graph.vertex.item(place)
        found: list[tuple[int, Step]] = []
        for state in [start] if place == UNBORN else self._distances.steps(index)[place]:
            target, left = graph.vertex.item(state), self._to_goal[index][state]
            if left < UNREACHABLE:
                found.append((state, (source, target)))
            may_arrive = source != target or not self._shows_moves
            if left == 0 and may_arrive and not self._instance.parks:
                found.append((_GONE, (source, target)))
        return found
