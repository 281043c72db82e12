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
    """Passes a search's lower bounds on to `progress`, as far as they hold for all plans.

    The horizon is `margin` steps after the least makespan. It binds only once a rule has called
    `use`.
    """

    def __init__(self, space: SearchSpace, progress: Progress, margin: int) -> None:
        self.progress = progress
        self.margin = margin
        self.is_used = False
        shortest = space.distances.shortest
        self.least_makespan = max(shortest, default=0)
        self._least = self._bound = objective_value(space.instance, shortest)

    def start_from(self, lower_bound: int, shortest: list[int]) -> None:
        """Count from this bound on the sum of costs, in which the agents arrive at `shortest`.

        Each step by which an agent arrives later must add 1 to it.
        """
        self.least_makespan = max(shortest, default=0)
        self._least = self._bound = lower_bound

    def use(self) -> int:
        """Put the horizon in force, and return it: the latest makespan that the search looks at."""
        if not self.is_used:
            self.is_used = True
            self.margin += self._bound - self._least
        return self.least_makespan + self.margin

    def bound(self, lower_bound: int) -> None:
        """Report a bound on the plans within the horizon, or `reach` it if that is too high."""
        if not self.allows(lower_bound):
            self.reach()
        self._bound = lower_bound
        self.progress.bound(lower_bound)

    def allows(self, lower_bound: int) -> bool:
        """Whether the plans beyond the horizon cost at least this much too."""
        return not self.is_used or lower_bound <= self._cost_beyond

    def reach(self) -> None:
        """Report the least cost of a plan beyond the horizon, and raise `HorizonReached`.

        Call it once no plan within the horizon can cost less than that.
        """
        self.progress.bound(self._cost_beyond)
        raise HorizonReached

    def no_plan(self) -> Infeasible:
        """The verdict for a search that has no plan. Under a horizon it raises `HorizonReached`."""
        if self.is_used:
            self.reach()
        return ALWAYS_BROKEN

    @property
    def _cost_beyond(self) -> int:
        return self._least + self.margin + 1
