"""The outer loop of the three main backends: analyse the rules, search, and start again if need be.

A search starts again when it reaches its horizon, when a rule turns out to be worth an analysis
that was put off, and when clingo refutes the analysis of a rule. Where rules make choices from the
facts, all that happens for each outcome by itself.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable

from mapfasp.errors import AnalysisRefuted, WorthAnalysing
from mapfasp.problem.instance import Instance
from mapfasp.problem.protocol import Infeasible, Optimum, Progress
from mapfasp.relaxation.goals.assignment import Assignment, first_assignment
from mapfasp.relaxation.horizon import ALWAYS_BROKEN, Horizon, HorizonReached
from mapfasp.search.space import SearchSpace
from mapfasp.settings import Settings

if TYPE_CHECKING:
    from mapfasp.rules.analysis.choices.outcomes import Choices

_GROWTH = 3

Search = Callable[[SearchSpace, Assignment, Horizon], Optimum | Infeasible]


@runtime_checkable
class SpaceListener(Protocol):
    """A `Progress` that wants the backend's analysis of the rules, so as not to repeat it."""

    def searching(self, space: SearchSpace) -> None:
        """A search begins in this space. Any earlier one is void."""


class _Rising:
    """Passes on the best bound so far, since a search that starts again repeats its first ones.

    If clingo has refuted the analysis, the earlier bounds no longer count.
    """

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


def run_search(
    instance: Instance,
    settings: Settings,
    progress: Progress,
    search: Search,
) -> Optimum | Infeasible:
    """Analyse the rules, and call a backend's `search` until it returns a proof."""
    if instance.programs:
        from mapfasp.rules.analysis.choices.outcomes import choices_of

        choices = choices_of(instance, settings)
        if choices and (answer := _by_outcomes(choices, progress, search)) is not None:
            return answer
    return _restarting(settings, search, instance, progress)


def _by_outcomes(
    choices: Choices, progress: Progress, search: Search
) -> Optimum | Infeasible | None:
    """The answer, unless the outcomes are too many to be solved one by one."""
    from mapfasp.relaxation.outcomes import GivenUp, best_outcome
    from mapfasp.search.cheapest_outcomes import cheapest_outcomes

    if (outcomes := cheapest_outcomes(choices)) is None:
        return None
    try:
        best = best_outcome(
            outcomes, partial(_restarting, choices.settings, search), _Rising(progress)
        )
    except GivenUp:
        return None
    if best is None:
        return Infeasible("no outcome of the rules' choices has a plan")
    optimum, space = best
    space.report(progress)
    if isinstance(progress, SpaceListener):
        progress.searching(space)
    return optimum


def _restarting(
    settings: Settings, search: Search, instance: Instance, progress: Progress
) -> Optimum | Infeasible:
    """Call `search` in a new space each time that the analysis of the rules has to change."""
    rising, may_put_off, check = _Rising(progress), True, None
    if instance.programs:
        from mapfasp.search.rule_check import RuleCheck

        check = RuleCheck(rising)
    while True:
        space = SearchSpace(instance, settings, may_put_off, check=check)
        if isinstance(progress, SpaceListener):
            progress.searching(space)
        try:
            return _widening(space, rising, search)
        except WorthAnalysing:
            may_put_off = False
            progress.stats(analysing=True)
        except AnalysisRefuted:
            continue


def _widening(space: SearchSpace, progress: Progress, search: Search) -> Optimum | Infeasible:
    """Call `search` in one space, with a longer horizon each time that it reaches the last."""
    space.report(progress)
    if (failure := space.lone_failure()) is not None:
        return failure
    progress.bound(space.lower_bound())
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
