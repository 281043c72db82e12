"""Rules that require something are ground up to a horizon, and a proof holds only within it.

A plan that ends after the horizon has a cost of its own to pay: one agent is very late. While the
lower bound stays below that, the horizon cuts off no optimum. Otherwise the search starts again.
"""

from __future__ import annotations

from mapfasp.problem.plan import objective_value
from mapfasp.problem.protocol import Infeasible, Progress
from mapfasp.search.space import SearchSpace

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
