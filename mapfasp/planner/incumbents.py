"""Ever cheaper plans: a first one as fast as can be, then a better start, then neighbourhoods.

All decisions go by counted work, so that a seed fixes the plans. Only the last goes by the clock.
"""

from __future__ import annotations

import math
import time
from collections.abc import Generator, Iterator
from itertools import count
from random import Random
from typing import NamedTuple, TypeAlias

import numpy as np

from mapfasp.planner import lacam
from mapfasp.planner.drafting import draft
from mapfasp.planner.native import expect_much_work
from mapfasp.planner.neighbourhoods import NeighbourhoodSearch
from mapfasp.planner.priorities import place
from mapfasp.planner.repair import Repair
from mapfasp.planner.safe_intervals import LATEST
from mapfasp.planner.tidying import tidy
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route, objective_value
from mapfasp.problem.protocol import Infeasible
from mapfasp.search.distances import UNREACHABLE

# Between two reports, the search does this many times the work of one.
_WORK_FOR_EACH_REPORT = 6
# To validate a step takes about as long as to make so many labels, or far more under rules.
_WORK_TO_VALIDATE, _WORK_TO_GROUND = 4, 30
_LEAST_WORK_TO_STALL = 2_000_000
_LAST_REPORT_MARGIN, _LAST_REPORT_SECONDS = 1.5, 0.1

_EVICTIONS, _AGENTS_FOR_AN_EVICTION = 10, 50
_FIRST_ROUNDS, _LATER_ROUNDS = 30, 6


class Incumbent(NamedTuple):
    routes: list[Route]
    source: str
    is_tidy: bool


class Stalled:
    """The search has gone without a cheaper plan for as long as it took to find the last."""


# A number is a lower bound.
News: TypeAlias = int | Incumbent | Stalled | Infeasible


def improving_plans(instance: Instance, seed: int, deadline: float = math.inf) -> Iterator[News]:
    """It ends with a plan that meets its bound, with a proof, or at the `time.monotonic` given."""
    if not instance.agents:
        return
    planner = _Planner(instance, seed, deadline)
    if planner.schedule.shortest.max() >= UNREACHABLE:
        return
    yield planner.bound
    begin = planner.begin_under_rules if instance.programs else planner.begin
    if (yield from begin()):
        yield from planner.improve()


class _Planner:
    def __init__(self, instance: Instance, seed: int, deadline: float) -> None:
        self._instance, self._random, self._deadline = instance, Random(seed), deadline
        self._nobody: list[Route] = [[] for _ in instance.agents]
        self.schedule, self._breaches = draft(instance, self._nobody, seed)
        self._repair = self._breaches and Repair(self.schedule, self._breaches, seed)
        self.bound = objective_value(instance, self.schedule.shortest.tolist())
        self._by_makespan = instance.objective == "makespan"
        self._evictions = _EVICTIONS + len(instance.agents) // _AGENTS_FOR_AN_EVICTION

    def begin(self) -> Generator[News, None, bool]:
        """Fill the schedule, if there is a plan. Where priorities work, their plan is cheaper."""
        while (first := self._search_configurations(None)) is None:
            pass
        if isinstance(first, Infeasible):
            yield first
            return False
        yield Incumbent(first, "configuration search", is_tidy=False)
        expect_much_work()
        # Under the makespan, the bound is worth a try, and anything else must match the first plan.
        deadlines = (self.bound, self._costs(first)[0]) if self._by_makespan else (LATEST, LATEST)
        placed = self._prioritise(1, deadlines[0]) or self._prioritise(-1, deadlines[1])
        if not placed or self._costs(first) < self._costs(self.schedule.routes()):
            self.schedule.load(first)
        return True

    def begin_under_rules(self) -> Generator[News, None, bool]:
        """Repair one start after another, with ever more patience."""
        assert self._repair is not None
        for attempt in count(1):
            if time.monotonic() > self._deadline:
                break
            for agent in range(len(self._nobody)):
                self.schedule.set_bans(agent, [])
            if not self._prioritise((1, -1, 0)[min(attempt, 3) - 1], LATEST, attempt):
                crowded = self._search_configurations(100 * attempt)
                if isinstance(crowded, Infeasible):
                    yield crowded
                    break
                if crowded is None:
                    continue
                self.schedule.load(crowded)
            if self._repair.mend(_FIRST_ROUNDS * attempt, self._evictions * attempt):
                yield Incumbent(self.schedule.routes(), "prioritised planning", is_tidy=False)
                expect_much_work()
                return True
        return False

    def improve(self) -> Iterator[News]:
        schedule = self.schedule
        search = NeighbourhoodSearch(schedule, self._by_makespan)
        best, improved_at, is_first = schedule.routes(), 0, True
        steps = sum(map(len, best))
        checking = steps * (_WORK_TO_GROUND if self._repair else _WORK_TO_VALIDATE)
        while True:
            began, work = time.monotonic(), schedule.work
            if is_first or self._keeps(best):
                tidy(schedule, self._breaches)
                routes = schedule.routes()
                if self._costs(routes)[0] < self._costs(best)[0]:
                    improved_at = schedule.work
                best, is_first = routes, False
                yield Incumbent(best, "neighbourhood search", is_tidy=True)
            elif schedule.work - improved_at > max(improved_at, _LEAST_WORK_TO_STALL):
                yield Stalled()
            now = time.monotonic()
            last_call = self._deadline - _LAST_REPORT_MARGIN * (now - began) - _LAST_REPORT_SECONDS
            if self._costs(best)[0] <= self.bound or now >= last_call:
                return
            resume = schedule.work + _WORK_FOR_EACH_REPORT * (schedule.work - work + checking)
            while schedule.work < resume and time.monotonic() < last_call:
                search.advance()
                if objective_value(self._instance, schedule.table.costs.tolist()) <= self.bound:
                    break

    def _keeps(self, best: list[Route]) -> bool:
        """Whether the schedule is cheaper than the best plan, once it obeys the rules."""
        if self._costs(self.schedule.routes()) >= self._costs(best):
            return False
        if self._repair is None or (
            self._repair.mend(_LATER_ROUNDS, self._evictions)
            and self._costs(self.schedule.routes()) < self._costs(best)
        ):
            return True
        self.schedule.load(best)
        return False

    def _search_configurations(self, calls: int | None) -> list[Route] | Infeasible | None:
        """A plan without regard to rules. None if the search runs out of calls, or of room."""
        search = lacam.ConfigurationSearch(self.schedule.terrain, self._random.getrandbits(32))
        for _ in count() if calls is None else range(calls):
            state = search.advance()
            if state == lacam.FOUND:
                return search.routes()
            if state == lacam.EXHAUSTED:
                return Infeasible(lacam.deadlock_reason(search.configurations))
            if state == lacam.OUT_OF_ROOM:
                break
        return None

    def _prioritise(self, sign: int, deadline: int, patience: int = 1) -> bool:
        """Plan anew: short paths first for the sign 1, long ones for -1, and at random for 0."""
        order = self._random.sample(range(len(self._nobody)), len(self._nobody))
        ranks = np.argsort(sign * self.schedule.shortest[order], kind="stable")
        self.schedule.load(self._nobody)
        evictions = self._evictions * patience
        return not place(self.schedule, [order[rank] for rank in ranks], evictions, deadline)

    def _costs(self, routes: list[Route]) -> tuple[int, int]:
        """The objective, and the sum of costs to break its ties."""
        costs = [len(route) - 1 for route in routes]
        return objective_value(self._instance, costs), sum(costs)
