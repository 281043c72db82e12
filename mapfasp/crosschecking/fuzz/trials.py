"""Cross-checking one random instance, and shrinking a fault that it shows."""

from __future__ import annotations

import contextlib
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from mapfasp.backends.exhaustive.backend import fits
from mapfasp.crosschecking.crosscheck import Budget, run_entries
from mapfasp.crosschecking.fuzz.in_process import results_in_process
from mapfasp.crosschecking.fuzz.participants import Participants
from mapfasp.crosschecking.fuzz.shrinking import shrunk
from mapfasp.crosschecking.judging import Comparison, Fault, best_cost, judge
from mapfasp.crosschecking.lineup import Entry
from mapfasp.errors import BackendError, InputError, InputWarning
from mapfasp.generators.tiny.instances import has_generated_rules
from mapfasp.infeasibility.proofs import quick_proof
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Plan
from mapfasp.problem.result import Result
from mapfasp.system.process import LimitReached, call_limited

Tally: TypeAlias = Literal[
    "agree", "infeasible", "bounded", "open", "uncompared", "disagree", "error"
]
# The results of the backends, and those of the checks.
_Answers: TypeAlias = tuple[dict[str, Result], dict[str, Result]]

_AFTER_PROOF_SECONDS = 0.1
_AFTER_FAILURE_SHARE = 0.1
_SHRINK_SECONDS = 120.0

# Under rules, `exhaustive` lists whole plans.
_MOST_LISTED_AGENTS = 3

# Generated rules often leave no plan, and none is sought at more than this above the plain optimum.
_MOST_DELAY = 4

# How a backend says that it has no means for a construct of the rules.
_REFUSAL = "this backend cannot take"


@dataclass(frozen=True)
class Trial:
    """One instance and what the backends said of it.

    `comparison` leaves out the backends that cannot take the instance; `declined` says why.

    `plain_cost` is the optimum without the instance's rules, if it has any and that is known.
    """

    instance: Instance
    comparison: Comparison
    declined: dict[str, str]
    plain_cost: int | None = None

    @property
    def tally(self) -> Tally:
        outcome, results = self.comparison.outcome, self.comparison.results
        if outcome == "open" and not any("limit" in result.stats for result in results.values()):
            return "bounded"
        if outcome != "agree":
            return outcome
        if len(results) < 2 and (self.declined or not self._was_checked):
            return "uncompared"
        return "infeasible" if self.comparison.cost is None else "agree"

    @property
    def _was_checked(self) -> bool:
        """Whether a check has reached the backend's optimum, or has looked for a plan in vain."""
        checks, cost = self.comparison.checks.values(), self.comparison.cost
        return any(check.cost == cost and check.status != "error" for check in checks)

    @property
    def rules_matter(self) -> bool:
        """Whether a backend has shown that the rules forbid every plan of the plain optimum."""
        return self.plain_cost is not None and any(
            result.status == "infeasible" or (result.lower_bound or 0) > self.plain_cost
            for result in (self.comparison.results | self.comparison.checks).values()
        )

    @property
    def fault(self) -> Fault:
        """The fault to report: a wrong answer comes before a failure."""
        return min(self.comparison.faults, key=lambda fault: fault.kind == "error")

    @property
    def telling_plan(self) -> Plan | None:
        """The legal plan that refutes the claim, or else the illegal plan."""
        fault, results = self.fault, self.comparison.results
        if fault.witness is not None:
            return results[fault.witness].paths
        return results[fault.backend].stats.get("illegal_plan")


def fuzz_budget(seconds: float, memory: float | None = None, checks: float = 0.0) -> Budget:
    """These limits, with little time to look for a plan where there is unlikely to be one."""
    return Budget(seconds, memory, _AFTER_PROOF_SECONDS, seconds * _AFTER_FAILURE_SHARE, checks)


def run_trial(instance: Instance, participants: Participants, budget: Budget) -> Trial:
    """Cross-check the instance with each backend and each check in a child, under hard limits."""

    def solved(instance: Instance, who: Participants, _ceiling: int | None) -> _Answers:
        limits = budget if who.checks or who.certificate else replace(budget, checks=0.0)
        found = run_entries(instance, who.entries, limits, seed=0)
        return {n: r for n, r in found.results.items() if n not in found.checks}, found.checks

    try:
        return _trial(instance, participants, solved)
    except InputError as refusal:
        if not has_generated_rules(instance):
            raise
        return Trial(instance, judge({}), {e.name: str(refusal) for e in participants.entries})


def run_trial_in_process(
    instance: Instance,
    participants: Participants,
    budget: Budget,
    announce: Callable[[float], None] = lambda _seconds: None,
) -> Trial:
    """Cross-check the instance in this process. The caller has to enforce the limits."""

    def solved(instance: Instance, who: Participants, ceiling: int | None) -> _Answers:
        return results_in_process(instance, who, budget, ceiling, announce)

    return _trial(instance, participants, solved)


def _trial(
    instance: Instance,
    participants: Participants,
    solved: Callable[[Instance, Participants, int | None], _Answers],
) -> Trial:
    entries, generated = participants.entries, has_generated_rules(instance)
    too_large = not fits(instance) or (
        bool(instance.programs) and len(instance.agents) > _MOST_LISTED_AGENTS
    )
    declined = {
        entry.name: "the instance is too large"
        for entry in entries
        if entry.backend == "exhaustive" and too_large
    }
    plain_cost = ceiling = None
    if instance.programs:
        plain = replace(instance, rules=(), facts=None)
        # Generated rules come on instances so small that a search beats a solver.
        quickest = Entry("exhaustive" if generated else "sat", {})
        alone = Participants([quickest], checks=(), proofs=not generated, certificate=False)
        plain_cost = solved(plain, alone, None)[0][quickest.name].cost
    if plain_cost is not None and generated:
        ceiling = plain_cost + _MOST_DELAY
    able = replace(participants, entries=[e for e in entries if e.name not in declined])
    with warnings.catch_warnings():
        if generated:  # their undefined arithmetic and idle predicates are on purpose
            warnings.simplefilter("ignore", InputWarning)
        results, checks = solved(instance, able, ceiling)
    has_plan = best_cost(results) is not None
    for name, result in results.items():
        if result.status == "error" and "unsupported" in result.stats:
            declined[name] = str(result.stats["unsupported"])
        elif result.status == "error" and _REFUSAL in str(result.reason):
            declined[name] = str(result.reason)
        elif result.backend == "exhaustive" and result.status == "unknown":
            # Its bound is a claim all the same, and stays if a cheaper plan refutes it.
            refuted = any(fault.backend == name for fault in judge(results, checks).faults)
            if not refuted and (has_plan or "limit" in result.stats):
                declined[name] = "the search is too large"
    comparison = judge({name: r for name, r in results.items() if name not in declined}, checks)
    return Trial(instance, comparison, declined, plain_cost)


def shrink(trial: Trial, participants: Participants, budget: Budget) -> Trial:
    """A smaller trial in which the same backend is at fault in the same way."""
    fault = trial.fault
    needed = participants.needed_for(fault)
    deadline = time.monotonic() + _SHRINK_SECONDS
    smallest = trial

    def shows_fault(instance: Instance) -> bool:
        nonlocal smallest
        if time.monotonic() > deadline or quick_proof(instance) is not None:
            return False
        with contextlib.suppress(InputError, LimitReached):
            candidate = _retried(instance, needed, budget)
            for found in candidate.comparison.faults:
                if (found.backend, found.kind) == (fault.backend, fault.kind):
                    comparison = replace(candidate.comparison, faults=(found,))
                    smallest = replace(candidate, comparison=comparison)
                    return True
        return False

    shrunk(trial.instance, shows_fault, lambda: smallest.telling_plan)
    return smallest


def _retried(instance: Instance, participants: Participants, budget: Budget) -> Trial:
    if participants.may_share_a_process:
        # A smaller instance that takes long has lost its plan, most likely.
        hurried = replace(budget, seconds=budget.after_failure)
        with contextlib.suppress(BackendError):  # the child died, and cannot say by whose fault
            return call_limited(
                run_trial_in_process,
                (instance, participants, hurried),
                time_limit=budget.seconds,
                memory_limit=budget.memory,
            )
    return run_trial(instance, participants, budget)
