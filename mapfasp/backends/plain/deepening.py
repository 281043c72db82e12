"""The outer loop of the plain encodings: models for ever higher costs, until one has a plan.

A model for the cost C gives each agent all the slack that C leaves, so it holds every plan of that
cost or less. Its optimum is therefore the instance's.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, TypeAlias

from mapfasp.backends.plain.mdd import Reach
from mapfasp.problem.instance import Agent, Instance
from mapfasp.problem.protocol import Infeasible, Optimum, Progress

# The cheapest plan of at most the given cost, or None if the solver proves that there is none.
SolveWithin: TypeAlias = Callable[[Reach, int, Progress], Optimum | None]

# Smaller models cost as much to set up as they save.
_FIRST_SLACK = 2


def prove_optimum(
    instance: Instance, progress: Progress, solve_within: SolveWithin, upper_bound: int | None
) -> Optimum | Infeasible:
    """Call `solve_within` for rising costs, until it has a plan or there can be none.

    `upper_bound` only sizes the models, so a wrong one costs time and changes no answer.
    """
    reach = Reach(instance)
    if stranded := reach.stranded():
        return Infeasible(f"agent {instance.agents[stranded[0]].name} cannot reach a goal")
    progress.bound(reach.least_cost)
    refutations = list(_refutations(instance))
    for cost in _costs(reach.least_cost, upper_bound):
        if (optimum := solve_within(reach, cost, _Capped(progress, cost))) is not None:
            return optimum
        if not instance.agents:
            break
        progress.bound(cost + 1)
        while refutations and refutations[0][1] <= cost - reach.least_cost:
            easier, makespan, reason = refutations.pop(0)
            if solve_within(Reach(easier), makespan, _Capped(progress, cost=None)) is None:
                return Infeasible(reason)
    return Infeasible("there are no agents, and the rules forbid the empty plan")


def _costs(least: int, upper_bound: int | None) -> Iterator[int]:
    """The costs to try. The slack doubles, but stops once at the upper bound."""
    known = -1 if upper_bound is None else upper_bound - least
    slack = known if 0 <= known <= 2 * _FIRST_SLACK else _FIRST_SLACK
    while True:
        yield least + slack
        slack = known if slack < known <= 3 * slack else max(2 * slack, _FIRST_SLACK)


def _refutations(instance: Instance) -> Iterator[tuple[Instance, int, str]]:
    """Instances that have a plan of the given makespan if this one has any plan at all.

    Each comes with the reason to give if it has none. The makespans rise.
    """
    bare = replace(instance, objective="makespan", rules=(), facts=None)
    ends = {"starts": [(a.name, a.start) for a in instance.agents]}
    if instance.parks:
        ends["goals"] = [(a.name, a.goal) for a in instance.agents if not a.goal_set]
    for which, places in ends.items():
        if len({vertex for _, vertex in places}) < len(places):
            standing = tuple(Agent(name, vertex, vertex) for name, vertex in places)
            yield replace(bare, agents=standing), 0, f"the agents do not fit on their {which}"
    # Without rules, the steps between two equal arrangements can be cut out of a plan.
    arrangements = _arrangements(instance)
    reason = "no plan is shorter than the number of ways in which the agents can stand"
    yield bare, arrangements - 1, reason


def _arrangements(instance: Instance) -> int:
    """An upper bound on the number of ways in which the agents can stand at one time."""
    size, agents = instance.graph.size, len(instance.agents)
    if not instance.parks:
        return int((size + 1) ** agents)
    places = int(instance.capacity.clip(max=agents).sum())
    return max(min(size**agents, math.perm(places, agents)), 1)


class _Capped:
    """Passes on the bounds of a model for `cost`, as far as they hold for dearer plans too.

    Without a cost the model is of another instance, and none does.
    """

    def __init__(self, progress: Progress, cost: int | None) -> None:
        self._progress, self._cost = progress, cost

    def bound(self, lower_bound: int) -> None:
        if self._cost is not None:
            self._progress.bound(min(lower_bound, self._cost + 1))

    def stats(self, **figures: Any) -> None:
        self._progress.stats(**figures)
