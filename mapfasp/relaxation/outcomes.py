"""Best-first search over the outcomes of the rules' choices. A backend solves each by itself.

The optimum is the least of theirs. So the lower bound is the least of their bounds, and an outcome
needs solving only as far as it could still be the best.
"""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import count
from typing import Any, TypeAlias

from mapfasp.problem.instance import Instance
from mapfasp.problem.protocol import Infeasible, Optimum, Progress
from mapfasp.rules.analysis.obstacles import LESS_MEMORY
from mapfasp.search.cheapest_outcomes import Outcome
from mapfasp.search.space import SearchSpace

# An outcome may have no plan. So until one has had a plan, a search is broken off once its bound is
# this far above the next outcome's. The distance doubles each time that the same one is resumed.
_FIRST_LEAD = 12
_MOST_OUTCOMES = 150

Solve: TypeAlias = Callable[[Instance, Progress], Optimum | Infeasible]


class GivenUp(Exception):
    """The outcomes are too many or too slow to analyse, or clingo has refuted their costs."""


class _Overtaken(Exception):
    pass


class _OutcomeProgress:
    """Passes on the bounds of one outcome as far as they hold of all, and stops at the `ceiling`.

    It is a `SpaceListener`, and keeps the latest `space`.
    """

    def __init__(self, progress: Progress, outcome: Outcome, others: float, ceiling: float) -> None:
        self._progress, self._others, self._ceiling = progress, others, ceiling
        self._outcome, self.proved = outcome, 0
        self.space: SearchSpace

    def bound(self, lower_bound: int) -> None:
        self.proved = max(self.proved, lower_bound)
        self._progress.bound(int(min(self.proved, self._others)))
        if self.proved > self._ceiling:
            raise _Overtaken

    def stats(self, **figures: Any) -> None:
        self._progress.stats(**figures)
        if "mismatches" in figures:
            raise GivenUp

    def searching(self, space: SearchSpace) -> None:
        self.space = space
        # Every other outcome would repeat the long exploration, and in vain too.
        handlings = space.analysis.handlings() if space.analysis else ()
        if any(each.obstacle and each.obstacle.hint == LESS_MEMORY for each in handlings):
            raise GivenUp
        if space.settings.checked and (mismatches := self._outcome.mismatches(space)):
            self.stats(mismatches=mismatches)


def best_outcome(
    outcomes: Iterator[Outcome], solve: Solve, progress: Progress
) -> tuple[Optimum, SearchSpace] | None:
    """The optimum, and the space that it was found in. None if no outcome has a plan.

    It may raise `GivenUp`. Then the rules have to be solved with their choices in them.
    """
    heap: list[tuple[int, int, Outcome]] = []
    best: tuple[Optimum, SearchSpace] | None = None
    numbers, leads = count(), defaultdict[int, int](lambda: _FIRST_LEAD)

    def admit() -> int:
        """Queue the next outcome, whose bound holds for all after it, and return its number."""
        if (outcome := next(outcomes, None)) is None:
            return -1
        heapq.heappush(heap, (outcome.bound, number := next(numbers), outcome))
        return number

    newest = admit()
    while heap and not (best and best[0].cost <= heap[0][0]):
        bound, number, outcome = heapq.heappop(heap)
        if number >= _MOST_OUTCOMES:
            raise GivenUp
        newest = admit() if number == newest else newest
        others = min(heap[0][0] if heap else math.inf, best[0].cost if best else math.inf)
        ceiling = best[0].cost - 1 if best else others + leads[number]
        own = _OutcomeProgress(progress, outcome, others, ceiling)
        try:
            own.bound(bound)
            answer = solve(outcome.instance, own)
        except _Overtaken:
            heapq.heappush(heap, (own.proved, number, outcome))
            leads[number] *= 2
            continue
        if isinstance(answer, Optimum) and (best is None or answer.cost < best[0].cost):
            best = answer, own.space
    return best
