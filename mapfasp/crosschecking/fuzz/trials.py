"""Cross-checking one random instance, and shrinking a fault that it shows."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from mapfasp.backends.exhaustive.backend import fits
from mapfasp.crosschecking.crosscheck import Patience, run_entries
from mapfasp.crosschecking.fuzz.shrinking import shrunk
from mapfasp.crosschecking.judging import Comparison, Fault, judge
from mapfasp.crosschecking.lineup import Entry
from mapfasp.infeasibility.proofs import quick_proof
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Plan

Tally: TypeAlias = Literal["agree", "infeasible", "open", "uncompared", "disagree", "error"]

_AFTER_PROOF_SECONDS = 0.1
_AFTER_FAILURE_SHARE = 0.1
_SHRINK_SECONDS = 120.0

# Under rules, `exhaustive` lists whole plans.
_MOST_LISTED_AGENTS = 3


@dataclass(frozen=True)
class Trial:
    """`comparison` leaves out the backends that cannot take the instance; `declined` says why."""

    instance: Instance
    comparison: Comparison
    declined: dict[str, str]

    @property
    def tally(self) -> Tally:
        outcome, results = self.comparison.outcome, self.comparison.results
        if outcome != "agree":
            return outcome
        if len(results) < 2:
            return "uncompared"
        return "infeasible" if self.comparison.cost is None else "agree"

    @property
    def fault(self) -> Fault:
        """The most telling one: a wrong answer comes before a failure."""
        return min(self.comparison.faults, key=lambda fault: fault.kind == "error")

    @property
    def telling_plan(self) -> Plan | None:
        """The legal plan that refutes the claim, or else the illegal plan."""
        fault, results = self.fault, self.comparison.results
        if fault.witness is not None:
            return results[fault.witness].paths
        return results[fault.backend].stats.get("illegal_plan")


def fuzz_patience(seconds: float, memory: float | None = None) -> Patience:
    """Where no plan is likely, the backends are given little time to look for one."""
    return Patience(seconds, memory, _AFTER_PROOF_SECONDS, seconds * _AFTER_FAILURE_SHARE)


def run_trial(instance: Instance, entries: Sequence[Entry], patience: Patience) -> Trial:
    too_large = not fits(instance) or (
        bool(instance.programs) and len(instance.agents) > _MOST_LISTED_AGENTS
    )
    declined = {
        entry.name: "the instance is too large"
        for entry in entries
        if entry.backend == "exhaustive" and too_large
    }
    taking_part = [entry for entry in entries if entry.name not in declined]
    results = run_entries(instance, taking_part, patience, seed=0).results
    for name, result in results.items():
        if result.status == "error" and "unsupported" in result.stats:
            declined[name] = str(result.stats["unsupported"])
        elif result.backend == "exhaustive" and "limit" in result.stats:
            declined[name] = "the search is too large"
    return Trial(instance, judge({n: r for n, r in results.items() if n not in declined}), declined)


def involved(trial: Trial, entries: Sequence[Entry]) -> list[Entry]:
    """The backends that it takes to show the fault. The witness is first, to set a bound."""
    names = (trial.fault.witness, trial.fault.backend)
    return [entry for name in names for entry in entries if entry.name == name]


def shrink(trial: Trial, entries: Sequence[Entry], patience: Patience) -> Trial:
    """A smaller trial in which the same backend is at fault in the same way."""
    fault, entries = trial.fault, involved(trial, entries)
    deadline = time.monotonic() + _SHRINK_SECONDS
    smallest = trial

    def shows_fault(instance: Instance) -> bool:
        nonlocal smallest
        if time.monotonic() > deadline or quick_proof(instance) is not None:
            return False
        candidate = run_trial(instance, entries, patience)
        for found in candidate.comparison.faults:
            if (found.backend, found.kind) == (fault.backend, fault.kind):
                smallest = replace(
                    candidate, comparison=replace(candidate.comparison, faults=(found,))
                )
                return True
        return False

    shrunk(trial.instance, shows_fault, lambda: smallest.telling_plan)
    return smallest
