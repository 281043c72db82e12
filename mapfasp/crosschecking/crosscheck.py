"""Solving one instance with several backends, each on its own, and comparing the answers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from mapfasp.backends.registry import MAIN_BACKENDS
from mapfasp.crosschecking.checks import CHECK_SECONDS, run_checks
from mapfasp.crosschecking.judging import Comparison, best_cost, judge
from mapfasp.crosschecking.lineup import OUR_SOLVERS, Entry, line_up
from mapfasp.crosschecking.running import OnProgress, run_entry
from mapfasp.errors import BackendError, InputError
from mapfasp.infeasibility.proofs import slow_proof
from mapfasp.problem.instance import Instance
from mapfasp.problem.result import Result
from mapfasp.solving.tasks import INFEASIBILITY_PROOFS
from mapfasp.system.process import LimitReached, call_limited

# A user's backend may be slow to start, and is the likeliest to return a plan where none exists.
_USERS_FACTOR = 6


@dataclass(frozen=True)
class Budget:
    """The limits of each backend, in seconds and megabytes.

    `after_proof` is its time to refute a proof that there is no plan. `after_failure` is its time
    once another backend has ended without a plan and none has found one. `checks` is the time
    of all independent checks together, and `proofs` that of the proofs before the first backend.
    """

    seconds: float
    memory: float | None = None
    after_proof: float = 0.5
    after_failure: float = float("inf")
    checks: float = 0.0
    proofs: float = 0.5


def check_seconds(given: float | None, time_limit: float) -> float:
    """The budget of the independent checks. By default it is no more than a backend has."""
    if given is not None and not given >= 0:
        raise InputError(f"the time for the checks is 0 or more, not {given}")
    return min(CHECK_SECONDS, time_limit) if given is None else given


def crosscheck(
    instance: Instance,
    backends: Sequence[str] = MAIN_BACKENDS,
    *,
    options: Mapping[str, Mapping[str, str]] | None = None,
    time_limit: float = 60.0,
    memory_limit: float | None = None,
    seed: int = 0,
    check_time: float | None = None,
    strict: bool = False,
) -> Comparison:
    """Solve with each backend in turn, under limits (seconds, megabytes) of its own.

    `options` maps a name in `backends` to that backend's options. A label lets a backend take
    part twice: `["sat", "sat@eager"]`. The independent checks follow, within `check_time`
    seconds in all. If `strict`, a verdict that none of them confirms leaves the outcome `open`.
    Raises `InputError` on a bad name, option or limit.
    """
    entries = line_up(backends, options)
    budget = Budget(time_limit, memory_limit, checks=check_seconds(check_time, time_limit))
    return replace(run_entries(instance, entries, budget, seed), strict=strict)


def run_entries(
    instance: Instance,
    entries: Sequence[Entry],
    budget: Budget,
    seed: int,
    on_progress: OnProgress = lambda *_: None,
) -> Comparison:
    """Run each backend and then the independent checks, and judge their answers.

    A backend that only raises its bound cannot show that there is no plan, so the proofs of
    infeasibility answer for it. They are a claim like any other, which a legal plan refutes.
    """
    assist: bool | Literal["proofs"] = False
    try:
        limit = min(budget.proofs, budget.seconds)
        proof = call_limited(slow_proof, (instance,), time_limit=limit, memory_limit=budget.memory)
    except (LimitReached, BackendError):
        proof, assist = None, "proofs"
    results: dict[str, Result] = {}
    for entry in entries:
        best, seconds = best_cost(results), budget.seconds
        if best is None and proof is not None:
            factor = 1 if entry.backend in OUR_SOLVERS else _USERS_FACTOR
            seconds = min(seconds, budget.after_proof * factor)
        elif best is None and any(result.status != "error" for result in results.values()):
            seconds = min(seconds, budget.after_failure)
        results[entry.name] = run_entry(
            instance,
            entry,
            seconds,
            budget.memory,
            seed,
            assist,
            best,
            on_progress,
            budget.checks > 0,
        )
    checks = run_checks(instance, results, budget.checks, budget.memory, seed, on_progress)
    if proof is None:
        return judge(results, checks)
    if best_cost(results | checks) is not None:
        claim = Result(status="infeasible", backend="the infeasibility proof", reason=proof)
        return judge(results | {claim.backend: claim}, checks)
    return judge({name: _with_proof(result, proof) for name, result in results.items()}, checks)


def _with_proof(result: Result, proof: str) -> Result:
    if result.status != "unknown":
        return result
    stats = {key: value for key, value in result.stats.items() if key != "limit"}
    stats["proof_from"] = INFEASIBILITY_PROOFS
    return replace(result, status="infeasible", lower_bound=None, reason=proof, stats=stats)
