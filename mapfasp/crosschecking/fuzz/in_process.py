"""Cross-checks an instance in this process: a child for each solve costs more than a tiny solve.

A backend is stopped only when it reports something, so the caller must hold the hard limits.
"""

from __future__ import annotations

import contextlib
import time
import traceback
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Any

from mapfasp.certificates.checker import check
from mapfasp.crosschecking.certifying import as_check, certified_by
from mapfasp.crosschecking.checks import plain_entry
from mapfasp.crosschecking.crosscheck import Budget
from mapfasp.crosschecking.fuzz.participants import PROOF, Participants
from mapfasp.crosschecking.judging import CERTIFICATE, best_cost
from mapfasp.crosschecking.lineup import Entry
from mapfasp.errors import BackendError, InputError
from mapfasp.infeasibility.proofs import METHODS, first_proof
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import objective_value
from mapfasp.problem.protocol import Infeasible
from mapfasp.problem.result import Result
from mapfasp.search.distances import Distances
from mapfasp.solving.evidence import Evidence
from mapfasp.solving.tasks import INFEASIBILITY_PROOFS, run_backend
from mapfasp.solving.transcript import Transcript

# In a result's stats: a rule was put off, and the search began again with its analysis.
RESTARTED = "restarted"

# Under rules, `exhaustive` has the validator judge this many plans, from the cheapest on.
_MOST_PLANS = 64

# The proofs look this many steps ahead, which is past the end of most tiny plans.
_PROOF_HORIZON = 8

# A wrong optimum says more than a wrong bound, so a backend may pass a legal plan by this much.
_OVERSHOOT = 3

# To refute a claim that there is no plan, the next backend goes this far past the ceiling.
_FURTHER = 4


class _Stopped(Exception):
    pass


class _Figures:
    """The `Progress` of the proofs, which have no bounds to report."""

    def __init__(self) -> None:
        self.figures: dict[str, Any] = {}

    def bound(self, lower_bound: int) -> None:
        pass

    def stats(self, **figures: Any) -> None:
        self.figures |= figures


def results_in_process(
    instance: Instance,
    participants: Participants,
    budget: Budget,
    ceiling: int | None,
    announce: Callable[[float], None],
) -> tuple[dict[str, Result], dict[str, Result]]:
    """Each backend's result, and each check's. If the proofs are at fault, their result is among
    the first, under `PROOF`.

    `announce` is told how many seconds each step may take. A backend is stopped once its bound
    is past the `ceiling` or well past a legal plan, and then has `ceiling` in its stats.
    """
    announce(budget.seconds)
    proof, figures = _proof(instance) if participants.proofs else (None, {})
    results: dict[str, Result] = {}
    for entry in participants.entries:
        best, seconds = best_cost(results), budget.seconds
        if best is None and proof is not None and ceiling is None:
            seconds = min(seconds, budget.after_proof)
        elif best is None and any("limit" in result.stats for result in results.values()):
            seconds = min(seconds, budget.after_failure)
        announce(seconds)
        highest = ceiling if best is None else best + _OVERSHOOT
        if best is None and highest is not None and _is_unchallenged(proof, results.values()):
            highest += _FURTHER
        results[entry.name] = _run(instance, entry, seconds, highest)
    checks = _checks(instance, results, participants.checks, budget.checks, ceiling, announce)
    if budget.checks and participants.certificate and (author := certified_by(results)):
        announce(budget.checks)
        checks[CERTIFICATE] = _verified(instance, results[author], author)
    if "mismatches" in figures:
        return results | {PROOF: Result(status="unknown", backend=PROOF, stats=figures)}, checks
    if proof is None:
        return results, checks
    stats = {"proof_from": INFEASIBILITY_PROOFS}
    claim = Result(status="infeasible", backend=PROOF, reason=proof, stats=stats)
    if best_cost(results | checks) is not None:
        return results | {PROOF: claim}, checks
    for name, result in results.items():
        if result.status == "unknown":
            kept = {key: value for key, value in result.stats.items() if key != "limit"}
            results[name] = replace(claim, backend=result.backend, stats=kept | stats)
    return results, checks


def _proof(instance: Instance) -> tuple[str | None, dict[str, Any]]:
    """The reason why there is no plan, if one is found, and the stats of the proofs."""
    progress, found = _Figures(), None
    with contextlib.suppress(InputError):  # every backend will refuse the rules in its turn
        found = first_proof(instance, METHODS, _PROOF_HORIZON, progress)
    return None if found is None else found.reason, progress.figures


def _checks(
    instance: Instance,
    results: dict[str, Result],
    backends: Sequence[str],
    seconds: float,
    ceiling: int | None,
    announce: Callable[[float], None],
) -> dict[str, Result]:
    """The plain encodings, as far as the `seconds` last. Without a plan they soon give up."""
    deadline = time.monotonic() + seconds
    checks: dict[str, Result] = {}
    for backend in backends:
        if (left := deadline - time.monotonic()) <= 0:
            break
        highest = best = best_cost(results | checks)
        if best is None:
            highest = ceiling or objective_value(instance, Distances(instance).shortest) + _FURTHER
            highest += _FURTHER * _is_unchallenged(None, (results | checks).values())
        announce(left)
        entry = plain_entry(backend, highest)
        checks[entry.name] = _run(instance, entry, left, highest)
    return checks


def _verified(instance: Instance, result: Result, author: str) -> Result:
    began = time.monotonic()
    try:
        return as_check(check(instance, result.certificate), author, time.monotonic() - began)
    except (BackendError, InputError) as error:
        return Result(status="error", backend=CERTIFICATE, reason=str(error))


def _is_unchallenged(proof: str | None, results: Collection[Result]) -> bool:
    """Whether there is said to be no plan, and the last backend has not just looked for one."""
    statuses = ["infeasible"] * (proof is not None) + [result.status for result in results]
    return statuses[-1:] == ["infeasible"]


def _run(instance: Instance, entry: Entry, seconds: float, ceiling: int | None) -> Result:
    evidence, transcript = Evidence(entry.backend), Transcript(instance)
    proves = entry.gives_certificates

    def send(kind: str, content: Any) -> None:
        if kind == "proof":
            transcript.add(entry.name, content)
        elif kind == "stats" and "mismatches" in content:
            transcript.void()
        if kind == "stats" and _put_off(evidence.stats) > _put_off(evidence.stats | content):
            evidence.stats[RESTARTED] = True
        evidence.note(kind, content)
        too_dear = ceiling is not None and evidence.lower_bound > ceiling
        too_many = entry.backend == "exhaustive" and evidence.stats.get("plans", 0) >= _MOST_PLANS
        if too_dear or too_many:
            evidence.stats["ceiling"] = evidence.lower_bound - 1
            raise _Stopped
        if kind == "bound" and evidence.elapsed > seconds:
            raise _Stopped

    try:
        answer = run_backend(send, instance, entry.backend, entry.options, 0, proves)
    except _Stopped:
        return evidence.interrupted() if "ceiling" in evidence.stats else evidence.stopped("time")
    except InputError as refusal:
        evidence.stats["unsupported"] = str(refusal)
        return evidence.error(str(refusal))
    except BackendError as error:
        return evidence.error(str(error))
    except Exception as error:  # a crash is a finding
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if "site-packages" not in frame.filename] or frames
        place = f"{own[-1].filename}:{own[-1].lineno}"
        return evidence.error(f"{type(error).__name__}: {error} ({place})")
    if isinstance(answer, Infeasible):
        return evidence.infeasible(answer.reason)
    result = evidence.optimal(answer)
    return transcript.certified(result) if proves else result


def _put_off(stats: dict[str, Any]) -> bool:
    return any(rule.get("put_off") for rule in stats.get("rules", ()))
