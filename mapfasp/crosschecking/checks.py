"""The independent checks of a verdict, which share one budget of time.

A certificate is verified, and the plain encodings try to prove the verdict again. Where neither the
certificate nor the first of them does, replanning tries to refute it.
"""

from __future__ import annotations

import time
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from mapfasp.backends.options import SHORTCUTS, UPPER_BOUND
from mapfasp.backends.registry import MAIN_BACKENDS
from mapfasp.crosschecking.certifying import as_check, certified_by
from mapfasp.crosschecking.judging import (
    CERTIFICATE,
    best_cost,
    has_verdict,
    is_independent,
    settles,
)
from mapfasp.crosschecking.lineup import Entry
from mapfasp.crosschecking.running import OnProgress, run_entry
from mapfasp.errors import BackendError, InputError, InputWarning
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Plan
from mapfasp.problem.result import Result
from mapfasp.solving.checked_plans import CheckedPlan, check
from mapfasp.solving.verify import verify
from mapfasp.system.process import LimitReached, call_limited

CHECK_SECONDS = 10.0
REPLANNING = "replanning"

# It solves the instance for a certificate, where no backend of the cross-check gives one.
_CERTIFIER = Entry("sat@certificate", {})

# The one that reaches furthest comes first.
_ORDER = ("sat", "cpsat", "clingo")

# Unless the user sets a limit. An eager model can take any amount, and nobody asked for it.
_MOST_MB = 2000.0


def plain_entry(backend: str, upper_bound: int | None) -> Entry:
    """A main backend's plain encoding, told the cost of a legal plan if one is known."""
    known = {} if upper_bound is None else {UPPER_BOUND: str(upper_bound)}
    return _PlainEntry(f"plain {backend}", {SHORTCUTS: "off"} | known)


class _PlainEntry(Entry):
    @property
    def backend(self) -> str:
        return self.name.removeprefix("plain ")


def run_checks(
    instance: Instance,
    results: Mapping[str, Result],
    seconds: float,
    memory: float | None,
    seed: int,
    on_progress: OnProgress,
) -> dict[str, Result]:
    """The result of each check that there was time for, on what the backends said."""
    deadline, memory = time.monotonic() + seconds, memory or _MOST_MB
    proved = {r.backend for r in results.values() if _is_proof(r)}
    due = [backend for backend in _ORDER if backend not in proved]
    checks = _certificate_checks(instance, results, deadline, memory, seed, on_progress)
    is_proved = bool(proved) or any(map(_is_proof, checks.values()))
    for backend in due:
        if (left := deadline - time.monotonic()) <= 0:
            break
        best = best_cost({**results, **checks})
        entry, share = plain_entry(backend, best), left if backend == due[-1] else left / 2
        try:
            with warnings.catch_warnings():
                if best is not None:  # the validator has said its piece about the rules
                    warnings.simplefilter("ignore", InputWarning)
                result = run_entry(instance, entry, share, memory, seed, False, best, on_progress)
        except InputError as refusal:  # a #sum can overflow in this grounding alone
            result = Result(status="error", backend=backend, reason=str(refusal))
        checks[entry.name] = result
        left = deadline - time.monotonic()
        if backend == due[0] and not (is_proved or settles(result, best)) and left > 0:
            on_progress(Entry(REPLANNING, {}), 0.0, 0)
            plan = next((r.paths for r in results.values() if r.cost == best), None)
            checks[REPLANNING] = _replanned(instance, plan, left, memory)
    plain = (plain_entry(backend, None).name for backend in MAIN_BACKENDS)
    names = (*plain, _CERTIFIER.name, CERTIFICATE, REPLANNING)
    return {name: checks[name] for name in names if name in checks}


def _certificate_checks(
    instance: Instance,
    results: Mapping[str, Result],
    deadline: float,
    memory: float,
    seed: int,
    on_progress: OnProgress,
) -> dict[str, Result]:
    """The check of a certificate, and any solve that it took to get one. Each has half the time."""
    checks: dict[str, Result] = {}
    best = best_cost(results)
    has_run = any(r.backend == _CERTIFIER.backend and not _is_plain(r) for r in results.values())
    if best is not None and not has_run and (share := (deadline - time.monotonic()) / 2) > 0:
        with suppress(InputError):  # as in a plain encoding, below
            checks[_CERTIFIER.name] = run_entry(
                instance, _CERTIFIER, share, memory, seed, False, best, on_progress, True
            )
    solved, began = {**results, **checks}, time.monotonic()
    if (author := certified_by(solved)) is not None and (share := (deadline - began) / 2) > 0:
        on_progress(Entry(CERTIFICATE, {}), 0.0, 0)
        try:
            found = verify(instance, solved[author], time_limit=share, memory_limit=memory)
            checks[CERTIFICATE] = as_check(found, author, time.monotonic() - began)
        except (BackendError, InputError) as error:
            checks[CERTIFICATE] = Result(status="error", backend=CERTIFICATE, reason=str(error))
    return checks


def _is_plain(result: Result) -> bool:
    return result.stats.get(SHORTCUTS) == "off"


def _is_proof(result: Result) -> bool:
    return has_verdict(result) and is_independent(result.backend, result.stats)


def _replanned(instance: Instance, plan: Plan | None, seconds: float, memory: float) -> Result:
    """`feasible` with a legal plan that beats `plan`, and otherwise `unknown` with the reason."""
    began = time.monotonic()
    result = Result(status="unknown", backend=REPLANNING)
    try:
        found = call_limited(_replan, (instance, plan), time_limit=seconds, memory_limit=memory)
    except LimitReached as reached:
        result = replace(result, reason=str(reached), stats={"limit": reached.limit})
    except (BackendError, InputError) as error:
        result = replace(result, status="error", reason=str(error))
    else:
        result = _with_finding(result, found, had_plan=plan is not None)
    return replace(result, stats=result.stats | {"seconds": round(time.monotonic() - began, 4)})


def _with_finding(result: Result, found: CheckedPlan | None, had_plan: bool) -> Result:
    if found is None:
        reason = "no single agent can make the plan cheaper" if had_plan else "it found no plan"
        return replace(result, reason=reason)
    verdict, paths = found.verdict, found.paths.unpacked()
    if not verdict.legal:
        reason = f"its plan is illegal: {verdict.violations[0].message}"
        return replace(result, status="error", reason=reason, stats={"illegal_plan": paths})
    return replace(
        result,
        status="feasible",
        cost=verdict.cost,
        sum_of_costs=verdict.sum_of_costs,
        makespan=verdict.makespan,
        paths=paths,
    )


def _replan(instance: Instance, plan: Plan | None) -> CheckedPlan | None:
    from mapfasp.crosschecking.replanning import any_plan, cheaper_plan

    found = any_plan(instance) if plan is None else cheaper_plan(instance, plan)
    return None if found is None else check(instance, found)
