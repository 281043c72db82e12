"""Rules that require something are ground up to a horizon, and a proof holds only within it.

A plan that ends after the horizon has a cost of its own to pay: one agent is very late. While the
lower bound stays below that, the horizon cuts off no optimum. Otherwise the search starts again.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Protocol, runtime_checkable

from mapfasp.errors import AnalysisRefuted, WorthAnalysing
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import objective_value
from mapfasp.problem.protocol import Infeasible, Optimum, Progress
from mapfasp.rules.analysis.settings import Settings
from mapfasp.search.assignment import Assignment, first_assignment
from mapfasp.search.space import SearchSpace

_GROWTH = 3

ALWAYS_BROKEN = Infeasible("the rules are broken whatever the agents do")


class HorizonReached(Exception):
    pass


class Horizon:
    """Passes bounds on to `progress` as far as they hold. There is no horizon until it is used."""

    def __init__(self, space: SearchSpace, progress: Progress, margin: int) -> None:
        self.progress = progress
        self.margin = margin
        self.is_used = False
        shortest = space.distances.shortest
        self.least_makespan = max(shortest, default=0)
        self._least = self._bound = objective_value(space.instance, shortest)

    def start_from(self, lower_bound: int, shortest: list[int]) -> None:
        """Each step by which an agent ends after its `shortest` adds 1 to this sum of costs."""
        self.least_makespan = max(shortest, default=0)
        self._least = self._bound = lower_bound

    def use(self) -> int:
        """The latest makespan that is looked at from now on."""
        if not self.is_used:
            self.is_used = True
            self.margin += self._bound - self._least
        return self.least_makespan + self.margin

    def bound(self, lower_bound: int) -> None:
        if self.is_used and lower_bound > self._cost_beyond:
            self.reach()
        self._bound = lower_bound
        self.progress.bound(lower_bound)

    def reach(self) -> None:
        """No plan within the horizon costs less than one beyond it would."""
        self.progress.bound(self._cost_beyond)
        raise HorizonReached

    def no_plan(self) -> Infeasible:
        """The answer, once it is proved that no plan ends within the horizon."""
        if self.is_used:
            self.reach()
        return ALWAYS_BROKEN

    @property
    def _cost_beyond(self) -> int:
        return self._least + self.margin + 1


Search = Callable[[SearchSpace, Assignment, Horizon], Optimum | Infeasible]


@runtime_checkable
class SpaceListener(Protocol):
    """A `Progress` that has a use for the backend's analysis, and would rather not repeat it."""

    def searching(self, space: SearchSpace) -> None:
        """A search begins in this space. Any earlier one is void."""


class _Rising:
    """A search that starts again proves its first bounds again. A mismatch voids the old ones."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._bound = 0

    def bound(self, lower_bound: int) -> None:
        self._bound = max(self._bound, lower_bound)
        self._progress.bound(self._bound)

    def stats(self, **figures: Any) -> None:
        if "mismatches" in figures:
            self._bound = 0
        self._progress.stats(**figures)


def solve_guided(
    instance: Instance,
    settings: Settings,
    progress: Progress,
    search: Search,
) -> Optimum | Infeasible:
    """Analyse the rules, and run a backend's search with wider horizons until it has a proof."""
    rising, thrifty, check = _Rising(progress), True, None
    if instance.programs:
        from mapfasp.search.rule_check import RuleCheck

        check = RuleCheck(rising)
    while True:
        space = SearchSpace(instance, settings, thrifty, check=check)
        if isinstance(progress, SpaceListener):
            progress.searching(space)
        try:
            return _widening(space, rising, search)
        except WorthAnalysing:
            thrifty = False
        except AnalysisRefuted:
            continue


def _widening(space: SearchSpace, progress: Progress, search: Search) -> Optimum | Infeasible:
    space.report(progress)
    if (failure := space.lone_failure()) is not None:
        return failure
    progress.bound(objective_value(space.instance, space.distances.shortest))
    if not space.instance.agents and space.judge is not None:
        return Optimum([], 0) if space.judge.allows([]) else ALWAYS_BROKEN
    if (assignment := first_assignment(space.distances)) is None:
        return Infeasible("the goals that the agents can reach do not hold them all")
    margin = space.settings.first_margin
    while True:
        horizon = Horizon(space, progress, margin)
        try:
            return search(space, assignment, horizon)
        except HorizonReached:
            margin = _GROWTH * horizon.margin
