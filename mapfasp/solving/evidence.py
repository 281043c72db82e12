"""All that the processes of a solve have reported, and the result that follows from it."""

from __future__ import annotations

import time
from typing import Any

from mapfasp.problem.result import Blame, Result, Status, relative_gap
from mapfasp.solving.checked_plans import CheckedPlan
from mapfasp.system.process import Limit


class Evidence:
    def __init__(self, backend: str) -> None:
        self.started = time.monotonic()
        self.lower_bound = 0
        self.first_bound: int | None = None
        self.first_bound_seconds = 0.0
        # When the backend last finished an analysis of the rules.
        self.analysis_seconds = 0.0
        # Whether it is now making one that it had put off.
        self.is_analysing = False
        self.plan: CheckedPlan | None = None
        self.planner_has_stalled = False
        # The backend's analysis of the rules, which only the planner unpickles.
        self.pickled_analysis: bytes | None = None
        self.suspects: Blame | None = None
        self.stats: dict[str, Any] = {}
        self.peak_mb = 0.0
        self.backend = backend
        # The assistant that proved the lower bound, unless the backend has proved as much.
        self._bound_from: str | None = None
        self._phases = [("start", self.started)]

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def phase(self) -> str:
        return self._phases[-1][0]

    @property
    def cost(self) -> int | None:
        return None if self.plan is None else self.plan.verdict.cost

    @property
    def proved_delay(self) -> int:
        return self.lower_bound - (self.first_bound or 0)

    def note(self, kind: str, content: Any, assistant: str | None = None) -> None:
        """Record a message from the backend, or from the named assistant."""
        if kind == "bound":
            if not self.first_bound:
                self.first_bound, self.first_bound_seconds = content, self.elapsed
            if content > self.lower_bound or (content == self.lower_bound and assistant is None):
                self.lower_bound, self._bound_from = content, assistant
        elif kind == "stats" and "analysing" in content:
            self.is_analysing = True
        elif kind == "stats":
            if "rules" in content:
                self.analysis_seconds, self.is_analysing = self.elapsed, False
            if "mismatches" in content:
                known = self.stats.get("mismatches", [])
                self.stats["mismatches"] = list(dict.fromkeys([*known, *content["mismatches"]]))
                if assistant is None:
                    # The backend's bounds may have rested on what has been refuted.
                    self.lower_bound, self.first_bound, self.pickled_analysis = 0, None, None
            elif assistant is None or "rule_check_seconds" not in content:
                self.stats.update(content)
        elif kind == "memory":
            self.peak_mb = max(self.peak_mb, content)
        elif kind == "phase" and content[0] not in dict(self._phases):
            self._phases.append(content)
        elif kind == "pickled_analysis":
            self.pickled_analysis = content
        elif kind == "suspects" and content is not None:
            self.suspects = content
        elif kind == "stalled":
            self.planner_has_stalled = True
        elif kind == "plan":
            self.stats.setdefault("first_plan_seconds", round(self.elapsed, 4))
            if self.cost is None or content.verdict.cost < self.cost:
                self.plan, self.planner_has_stalled = content, False
            elif content.verdict.cost == self.cost:
                self.plan = content

    def within(self, gap: float, bound: int) -> bool:
        """Whether there is a tidy plan within this gap of the bound."""
        if self.plan is None or not self.plan.is_tidy:
            return False
        proved = relative_gap(self.plan.verdict.cost, bound)
        return proved is not None and proved <= gap

    def optimal(self, plan: CheckedPlan) -> Result:
        """The result when the backend, or the plan's `source`, has answered with this plan."""
        cost = plan.verdict.cost
        if self.cost is not None and self.cost < cost:
            self.stats.update(claimed_cost=cost, plan_cost=self.cost)
            return self.error(f"it claims the optimum {cost}, but a legal plan costs {self.cost}")
        self.plan = plan
        self.note("bound", cost, plan.source)
        self._bound_from = plan.source
        return self._with_plan(plan, "optimal", None)

    def infeasible(self, reason: str, assistant: str | None = None) -> Result:
        if assistant is not None:
            self.stats["proof_from"] = assistant
        if self.cost is not None:
            self.stats.update(claimed_cost=None, plan_cost=self.cost)
            return self.error(f"it claims that there is no plan, but one costs {self.cost}")
        return Result(
            status="infeasible", backend=self.backend, reason=reason, stats=self._figures()
        )

    def error(self, cause: str) -> Result:
        reason = f"backend '{self.backend}' failed: {cause}"
        self.stats["last_bound"] = self.lower_bound
        return Result(status="error", backend=self.backend, reason=reason, stats=self._figures())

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
                backend=self.backend,
                lower_bound=self.lower_bound,
                reason=reason,
                suspects=self.suspects,
                stats=self._figures(),
            )
        if not self.plan.is_tidy:
            self.stats["tidy_failure"] = reason
        if self.cost == self.lower_bound:
            return self._with_plan(self.plan, "optimal", None)
        return self._with_plan(self.plan, "feasible", reason)

    def _with_plan(self, plan: CheckedPlan, status: Status, reason: str | None) -> Result:
        verdict = plan.verdict
        sources = {"plan_from": plan.source, "proof_from": self._bound_from}
        self.stats.update({key: source for key, source in sources.items() if source})
        if verdict.cost < self.lower_bound:
            self.stats.update(claimed_bound=self.lower_bound, plan_cost=verdict.cost)
            return self.error(
                f"it claims the lower bound {self.lower_bound}, "
                f"but a legal plan costs {verdict.cost}"
            )
        return Result(
            status=status,
            backend=self.backend,
            cost=verdict.cost,
            lower_bound=self.lower_bound,
            sum_of_costs=verdict.sum_of_costs,
            makespan=verdict.makespan,
            paths=plan.paths.unpacked(),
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
