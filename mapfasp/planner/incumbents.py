"""The planner's main loop: LaCAM for a first plan, prioritised planning, and then LNS.

Its decisions go by counted work, so that a seed fixes the plans. Only when to stop goes by the
clock.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Generator, Iterator
from itertools import chain, count
from random import Random
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from mapfasp.planner.joint import lacam
from mapfasp.planner.lns.neighbourhoods import NeighbourhoodSearch
from mapfasp.planner.lns.replanning import Replanning
from mapfasp.planner.prioritised.aiming import Aiming, TakingTurns
from mapfasp.planner.prioritised.breaches import breach_finder
from mapfasp.planner.prioritised.drafting import draft
from mapfasp.planner.prioritised.patterns import PatternSchedule
from mapfasp.planner.prioritised.priorities import place
from mapfasp.planner.prioritised.repair import Repair
from mapfasp.planner.tidying import tidy
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route, objective_value
from mapfasp.problem.protocol import Infeasible
from mapfasp.relaxation.goals.assignment import Assignment, first_assignment
from mapfasp.search.paths.best_paths import LATEST
from mapfasp.search.space import SearchSpace
from mapfasp.settings import DEFAULTS, Settings

if TYPE_CHECKING:
    from mapfasp.rules.analysis.ways import Shortcuts

# To validate a step takes about as long as to make so many labels, or far more under rules.
_WORK_TO_VALIDATE, _WORK_TO_GROUND = 4, 30

# The search stops in time for a last report: it sets aside somewhat more than the report before
# took, but at most a share of the time that is left.
_LAST_REPORT_MARGIN, _LAST_REPORT_SHARE, _LAST_REPORT_SECONDS = 1.5, 0.4, 0.05

_EVICTIONS, _AGENTS_FOR_AN_EVICTION = 20, 8

_FIRST_ROUNDS, _LATER_ROUNDS = 30, 6


class Incumbent(NamedTuple):
    routes: list[Route]
    source: str
    is_tidy: bool


class Stalled:
    """The search has gone without a cheaper plan for as long as it took to find the last."""


# A number is a lower bound.
News: TypeAlias = int | Incumbent | Stalled | Infeasible


def improving_plans(
    instance: Instance,
    seed: int,
    deadline: float = math.inf,
    settings: Settings | bool = True,
    known: Shortcuts | None = None,
) -> Iterator[News]:
    """Yield a lower bound, and then ever cheaper plans or the proof that there is none.

    It ends with a plan that meets the bound, with the proof, or at the `deadline` on
    `time.monotonic`. `known` is an analysis of the rules from another process. With
    `settings=False` it does without one and starts sooner, but has to repair all that they reject.
    """
    if instance.programs:
        from mapfasp.rules.analysis.choices.outcomes import choices_of
        from mapfasp.search.cheapest_outcomes import cheapest_outcomes

        choices = choices_of(instance, DEFAULTS if isinstance(settings, bool) else settings)
        if choices and (outcomes := cheapest_outcomes(choices, for_a_plan=True)):
            for outcome in outcomes:
                news = _plans(SearchSpace(outcome.instance, choices.settings), seed, deadline)
                # What is proved of one outcome says nothing of the others.
                plans = (each for each in news if isinstance(each, Incumbent | Stalled))
                if (first := next(plans, None)) is not None or time.monotonic() > deadline:
                    yield from chain([first], plans) if first else ()
                    break
            return
    yield from _plans(SearchSpace(instance, settings, known=known), seed, deadline)


def _plans(space: SearchSpace, seed: int, deadline: float) -> Iterator[News]:
    instance = space.instance
    if not instance.agents or space.lone_failure() is not None:
        return
    if (assignment := first_assignment(space.distances)) is None:
        return
    planner = _Planner(space, assignment, seed, deadline)
    yield planner.bound
    begin = planner.begin_under_rules if instance.programs else planner.begin
    if (yield from begin()):
        yield from planner.improve()


class _Planner:
    def __init__(
        self, space: SearchSpace, assignment: Assignment, seed: int, deadline: float
    ) -> None:
        instance = space.instance
        self._instance, self._random, self._deadline = instance, Random(seed), deadline
        self._settings = space.settings
        self._nobody: list[Route] = [[] for _ in instance.agents]
        self.schedule = draft(space, self._nobody, seed)
        self._breaches = breach_finder(space)
        self._repair = self._breaches and Repair(self.schedule, self._breaches, seed)
        self._assignment, self._aiming = assignment, Aiming(self.schedule, space.distances)
        self.bound = max(objective_value(instance, assignment.lengths), space.lower_bound())
        self._by_makespan = instance.objective == "makespan"
        self._checking = 0.0
        self._evictions = _EVICTIONS + len(instance.agents) // _AGENTS_FOR_AN_EVICTION

    def begin(self) -> Generator[News, None, bool]:
        """Put a first plan into the schedule, and return whether there is one.

        LaCAM is complete. Prioritised planning may fail, but where it works its plan is mostly
        cheaper.
        """
        while (first := self._search_configurations(None)) is None:
            pass
        if isinstance(first, Infeasible):
            yield first
            return False
        yield from self._report_rough(first, "configuration search")
        # Under the makespan, the bound is worth a try, and anything else must match the first plan.
        deadlines = (self.bound, self._costs(first)[0]) if self._by_makespan else (LATEST, LATEST)
        goals = self._assignment.goals
        placed = self._prioritise(1, deadlines[0], goals) or self._prioritise(
            -1, deadlines[1], goals
        )
        if placed and self._costs(routes := self.schedule.routes()) < self._costs(first):
            yield from self._report_rough(routes, "prioritised planning")
        else:
            self.schedule.load(first)
        return True

    def begin_under_rules(self) -> Generator[News, None, bool]:
        """Like `begin`: make a plan and repair what the rules reject, with ever larger budgets."""
        assert self._repair is not None
        goals = passable = self._assignment.goals
        for attempt in count(1):
            if time.monotonic() > self._deadline:
                break
            for agent in range(len(self._nobody)):
                self.schedule.bans[agent] = []
            # The assignment may have no plan. So try goals that have one without rules, and any.
            aims = (goals, passable, None)[(attempt - 1) % 3]
            if not self._prioritise((1, -1, 0)[min(attempt, 3) - 1], LATEST, aims, attempt):
                crowded = self._search_configurations(100 * attempt)
                if isinstance(crowded, Infeasible):
                    yield crowded
                    break
                if crowded is None:
                    continue
                self.schedule.load(crowded)
                if self._aiming.can_reach(ends := [route[-1] for route in crowded]):
                    passable = ends
            if self._repair.mend(_FIRST_ROUNDS * attempt, self._evictions * attempt):
                yield from self._report_rough(self.schedule.routes(), "prioritised planning")
                return True
        return False

    def improve(self) -> Iterator[News]:
        """Search neighbourhoods, and now and then tidy and report what that has made."""
        schedule, settings = self.schedule, self._settings
        if isinstance(schedule, PatternSchedule) or schedule.arrival_limits:
            advance = Replanning(schedule, self._by_makespan, self._random.getrandbits(32)).advance
        else:
            search = NeighbourhoodSearch(schedule, self._by_makespan, settings.work_in_a_call)
            advance = search.advance
        if self._instance.has_goal_sets:
            least = settings.least_work_in_a_turn
            advance = TakingTurns(schedule, self._aiming, advance, self._by_makespan, least).advance
        best, improved_at, is_first = schedule.routes(), schedule.work, True
        to_check = sum(map(len, best)) * (_WORK_TO_GROUND if self._repair else _WORK_TO_VALIDATE)
        work = settings.first_work_for_a_delay * max(
            0, self._costs(best)[1] - sum(self._assignment.lengths)
        )
        reporting = math.inf
        while (left := self._deadline - _LAST_REPORT_SECONDS - time.monotonic()) > 0:
            reserve = min(_LAST_REPORT_MARGIN * reporting, _LAST_REPORT_SHARE * left)
            self._search(advance, schedule.work + work, left - reserve if left < math.inf else left)
            began, work = time.monotonic(), schedule.work
            if self._keeps(best) or is_first:
                # The first is reported in any case: it is far cheaper than the plans before it.
                cut = self._deadline - _LAST_REPORT_SECONDS - _LAST_REPORT_MARGIN * self._checking
                is_tidy = tidy(schedule, self._breaches, self._by_makespan, cut)
                if time.monotonic() > cut and not (is_tidy or is_first):
                    return
                routes = schedule.routes()
                if self._costs(routes)[0] < self._costs(best)[0]:
                    improved_at = schedule.work
                best, is_first = routes, False
                yield Incumbent(best, "neighbourhood search", is_tidy)
                reporting = time.monotonic() - began
            elif schedule.work - improved_at > max(improved_at, settings.least_work_to_stall):
                yield Stalled()
            if self._costs(best)[0] <= self.bound:
                return
            work = settings.work_for_each_report * (schedule.work - work + to_check)

    def _report_rough(self, routes: list[Route], source: str) -> Iterator[News]:
        """Yield a plan that is not tidied, and note how long the caller takes to check it."""
        began = time.monotonic()
        yield Incumbent(routes, source, is_tidy=False)
        self._checking = time.monotonic() - began

    def _search(self, advance: Callable[[], None], until_work: int, seconds: float) -> None:
        schedule, stop = self.schedule, time.monotonic() + seconds
        while schedule.work < until_work and time.monotonic() < stop:
            if objective_value(self._instance, schedule.table.costs.tolist()) <= self.bound:
                return
            advance()

    def _keeps(self, best: list[Route]) -> bool:
        """Repair the schedule, and say whether it then beats `best`. If not, `best` is put back."""
        if self._repair is None:
            return self._costs(self.schedule.routes()) < self._costs(best)
        if self._costs(self.schedule.routes()) < self._costs(best):
            is_legal = self._repair.mend(_LATER_ROUNDS, self._evictions)
            if is_legal and self._costs(self.schedule.routes()) < self._costs(best):
                return True
        self.schedule.load(best)
        return False

    def _search_configurations(self, calls: int | None) -> list[Route] | Infeasible | None:
        """LaCAM's plan or proof, ignoring the rules. None if it runs out of calls or memory."""
        aimed = self._aiming.arrays(self._assignment.goals)
        search = lacam.ConfigurationSearch(
            self.schedule.arrays, self._random.getrandbits(32), aimed
        )
        for _ in count() if calls is None else range(calls):
            state = search.advance()
            if state == lacam.FOUND:
                return search.routes()
            if state == lacam.EXHAUSTED:
                return Infeasible(lacam.deadlock_reason(search.configurations))
            if state == lacam.OUT_OF_ROOM:
                break
        return None

    def _prioritise(
        self, sign: int, deadline: int, goals: list[int] | None, attempt: int = 1
    ) -> bool:
        """Plan anew: short paths first for the sign 1, long ones for -1, and at random for 0."""
        order = self._random.sample(range(len(self._nobody)), len(self._nobody))
        order.sort(key=lambda agent: sign * self._assignment.lengths[agent])
        with self._aiming.at(goals):
            self.schedule.load(self._nobody)
            return not place(self.schedule, order, self._evictions * attempt, deadline)

    def _costs(self, routes: list[Route]) -> tuple[int, int]:
        """The objective, and the sum of costs to break its ties."""
        costs = [len(route) - 1 for route in routes]
        return objective_value(self._instance, costs), sum(costs)
