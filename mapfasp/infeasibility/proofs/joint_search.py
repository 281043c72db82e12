"""The search through joint states behind the proofs for a few agents, with or without rules.

It only asks whether the agents can all arrive, so it keeps no costs. `backends/exhaustive` has a
search of its own, on purpose: the tests check this one against it.
"""

from __future__ import annotations

import heapq
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from typing import Generic, TypeVar

from mapfasp.infeasibility.proofs.budget import Budget

State = TypeVar("State", bound=Hashable)
Transition = TypeVar("Transition")


class JointSearch(ABC, Generic[State, Transition]):
    """Greedy best-first search, so that it ends early where there is a plan.

    `reached` has each state that was found, with the transition that first led to it.
    """

    def __init__(self, first: State, budget: Budget) -> None:
        self.first, self.budget = first, budget
        self.reached: dict[State, Transition | None] = {first: None}

    def run(self) -> bool | None:
        """Whether some transition can end a plan. None if the budget runs out first."""
        reached, heap = self.reached, [(0, 0, self.first)]
        while heap:
            batch = [heapq.heappop(heap)[2] for _ in range(min(self.batch_size(), len(heap)))]
            for state, transition in self.successors(batch):
                if self.budget.left <= 0:
                    return None
                if self.may_end(state, transition):
                    return True
                if state not in reached:
                    reached[state] = transition
                    heapq.heappush(heap, (self.distance(state), -len(reached), state))
            if self.budget.left <= 0:
                return None
        return False

    def batch_size(self) -> int:
        """How many states to expand at once."""
        return 1

    @abstractmethod
    def successors(self, states: Sequence[State]) -> Iterable[tuple[State, Transition]]:
        """All that follow these states. It may leave some out only once the budget is spent."""

    @abstractmethod
    def may_end(self, state: State, transition: Transition) -> bool:
        """Whether a plan can end with this transition into this state."""

    @abstractmethod
    def distance(self, state: State) -> int:
        """The sum of the agents' distances to their goals."""
