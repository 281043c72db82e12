"""All that the processes of a solve have reported, and the result that follows from it."""

from __future__ import annotations

import time
from typing import Any

from mapfasp.problem.result import Result, Status, relative_gap
from mapfasp.solving.tasks import CheckedPlan
from mapfasp.system.process import Limit


class Evidence:
    def __init__(self, backend: str) -> None:
        self.started = time.monotonic()
        self.lower_bound = 0
        self.plan: CheckedPlan | None = None
        self.stats: dict[str, Any] = {}
        self.peak_mb = 0.0
        self._backend = backend
        self._phases = [("start", self.started)]

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def cost(self) -> int | None:
        return None if self.plan is None else self.plan.verdict.cost

    def note(self, kind: str, content: Any) -> None:
        """Take in a message from a child."""
        if kind == "bound":
            self.lower_bound = max(self.lower_bound, content)
        elif kind == "stats":
            self.stats.update(content)
        elif kind == "memory":
            self.peak_mb = max(self.peak_mb, content)
        elif kind == "phase" and content[0] not in dict(self._phases):
            self._phases.append(content)
        elif kind == "plan" and (self.cost is None or content.verdict.cost < self.cost):
            self.plan = content

    def within(self, gap: float) -> bool:
        proved = None if self.cost is None else relative_gap(self.cost, self.lower_bound)
        return proved is not None and proved <= gap

    def optimal(self, plan: CheckedPlan) -> Result:
        """The result when the backend has answered with this plan."""
        cost = plan.verdict.cost
        if self.cost is not None and self.cost < cost:
            self.stats.update(claimed_cost=cost, plan_cost=self.cost)
            return self.error(f"it claims the optimum {cost}, but a legal plan costs {self.cost}")
        self.plan, self.lower_bound = plan, max(self.lower_bound, cost)
        return self._with_plan(plan, "optimal", None)

    def infeasible(self, reason: str) -> Result:
        if self.cost is not None:
            self.stats.update(claimed_cost=None, plan_cost=self.cost)
            return self.error(f"it claims that there is no plan, but one costs {self.cost}")
        return Result(
            status="infeasible", backend=self._backend, reason=reason, stats=self._figures()
        )

    def error(self, cause: str) -> Result:
        reason = f"backend '{self._backend}' failed: {cause}"
        self.stats["last_bound"] = self.lower_bound
        return Result(status="error", backend=self._backend, reason=reason, stats=self._figures())

    def stopped(self, limit: Limit | None) -> Result:
        """The result without the backend's answer: at a limit, or else within the gap."""
        if limit is None:
            return self._unfinished("the plan is within the gap asked for")
        self.stats["limit"] = limit
        return self._unfinished(f"the {limit} limit was reached")

    def interrupted(self) -> Result:
        return self._unfinished("the solve was interrupted")

    def _unfinished(self, reason: str) -> Result:
        if self.plan is None:
            return Result(
                status="unknown",
                backend=self._backend,
                lower_bound=self.lower_bound,
                reason=reason,
                stats=self._figures(),
            )
        self.stats["plan_from"] = "neighbourhood search"
        if self.cost == self.lower_bound:
            return self._with_plan(self.plan, "optimal", None)
        return self._with_plan(self.plan, "feasible", reason)

    def _with_plan(self, plan: CheckedPlan, status: Status, reason: str | None) -> Result:
        verdict = plan.verdict
        if verdict.cost < self.lower_bound:
            self.stats.update(claimed_bound=self.lower_bound, plan_cost=verdict.cost)
            return self.error(
                f"it claims the lower bound {self.lower_bound}, "
                f"but a legal plan costs {verdict.cost}"
            )
        return Result(
            status=status,
            backend=self._backend,
            cost=verdict.cost,
            lower_bound=self.lower_bound,
            sum_of_costs=verdict.sum_of_costs,
            makespan=verdict.makespan,
            paths=plan.paths,
            reason=reason,
            stats=self._figures(),
        )

    def _figures(self) -> dict[str, Any]:
        ends = [start for _, start in self._phases[1:]] + [time.monotonic()]
        phases = zip(self._phases, ends, strict=True)
        return self.stats | {
            "seconds": round(self.elapsed, 4),
            "phase_seconds": {name: round(end - start, 4) for (name, start), end in phases},
            "peak_memory_mb": round(self.peak_mb, 1),
        }
