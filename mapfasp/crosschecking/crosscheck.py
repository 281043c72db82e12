"""Solving one instance with several backends, each on its own, and comparing the answers."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from mapfasp.backends.registry import MAIN_BACKENDS
from mapfasp.crosschecking.judging import Comparison, best_cost, judge
from mapfasp.crosschecking.lineup import OUR_SOLVERS, Entry, line_up
from mapfasp.errors import BackendError
from mapfasp.infeasibility.proofs import slow_proof
from mapfasp.problem.instance import Instance
from mapfasp.problem.result import Result
from mapfasp.solving.solve import solve
from mapfasp.system.process import LimitReached, call_limited

# Takes the backend that is running, its seconds so far and its lower bound.
OnProgress: TypeAlias = Callable[[Entry, float, int], None]

_PROOF_SECONDS = 0.5

# A user's backend may be slow to start, and is the likeliest to return a plan where none exists.
_USERS_FACTOR = 6


@dataclass(frozen=True)
class Patience:
    """The limits of each backend, in seconds and megabytes.

    `after_proof` is its time to refute a proof that there is no plan. `after_failure` is its time
    once another backend has ended without a plan and none has found one.
    """

    seconds: float
    memory: float | None = None
    after_proof: float = 0.5
    after_failure: float = float("inf")


def crosscheck(
    instance: Instance,
    backends: Sequence[str] = MAIN_BACKENDS,
    *,
    options: Mapping[str, Mapping[str, str]] | None = None,
    time_limit: float = 60.0,
    memory_limit: float | None = None,
    seed: int = 0,
) -> Comparison:
    """Solve with each backend in turn, under limits (seconds, megabytes) of its own.

    `options` maps a name in `backends` to that backend's options. A label lets a backend take
    part twice: `["sat", "sat@eager"]`. Raises `InputError` on a bad name, option or limit.
    """
    entries = line_up(backends, options)
    return run_entries(instance, entries, Patience(time_limit, memory_limit), seed)


def run_entries(
    instance: Instance,
    entries: Sequence[Entry],
    patience: Patience,
    seed: int,
    on_progress: OnProgress = lambda *_: None,
) -> Comparison:
    """A backend that only raises its bound cannot show that there is no plan, so the proofs of
    infeasibility answer for it. They are a claim like any other, which a legal plan refutes.
    """
    assist: bool | Literal["proofs"] = False
    try:
        limit = min(_PROOF_SECONDS, patience.seconds)
        proof = call_limited(
            slow_proof, (instance,), time_limit=limit, memory_limit=patience.memory
        )
    except (LimitReached, BackendError):
        proof, assist = None, "proofs"
    results: dict[str, Result] = {}
    for entry in entries:
        best, seconds = best_cost(results), patience.seconds
        if best is None and proof is not None:
            factor = 1 if entry.backend in OUR_SOLVERS else _USERS_FACTOR
            seconds = min(seconds, patience.after_proof * factor)
        elif best is None and any(result.status != "error" for result in results.values()):
            seconds = min(seconds, patience.after_failure)
        on_progress(entry, 0.0, 0)
        results[entry.name] = _run(
            instance, entry, replace(patience, seconds=seconds), seed, assist, best, on_progress
        )
    if proof is None:
        return judge(results)
    if best_cost(results) is not None:
        claim = Result(status="infeasible", backend="the infeasibility proof", reason=proof)
        return judge(results | {claim.backend: claim})
    return judge({name: _with_proof(result, proof) for name, result in results.items()})


class _Refuted(Exception):
    """Ends a backend whose bound has passed a legal plan: it may never stop by itself."""

    def __init__(self, result: Result) -> None:
        self.result = result


def _run(
    instance: Instance,
    entry: Entry,
    patience: Patience,
    seed: int,
    assist: bool | Literal["proofs"],
    best: int | None,
    on_progress: OnProgress,
) -> Result:
    def watch(seconds: float, lower_bound: int, _cost: int | None) -> None:
        on_progress(entry, seconds, lower_bound)
        if best is not None and lower_bound > best:
            result = Result(
                status="unknown",
                backend=entry.backend,
                lower_bound=lower_bound,
                reason="it was stopped, with a lower bound above a legal plan's cost",
                stats={"seconds": round(seconds, 4)},
            )
            raise _Refuted(result)

    try:
        return solve(
            instance,
            entry.backend,
            options=entry.options,
            time_limit=patience.seconds,
            memory_limit=patience.memory,
            seed=seed,
            assist=assist,
            on_progress=watch,
        )
    except _Refuted as refuted:
        return refuted.result


def _with_proof(result: Result, proof: str) -> Result:
    if result.status != "unknown":
        return result
    stats = {key: value for key, value in result.stats.items() if key != "limit"}
    return replace(result, status="infeasible", lower_bound=None, reason=proof, stats=stats)
