"""Judging the answers that several backends gave for one instance.

The validator has passed every plan that is here, so a plan is evidence and all else is a claim.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, TypeAlias

from mapfasp.backends.options import SHORTCUTS
from mapfasp.backends.registry import MAIN_BACKENDS, REFERENCES
from mapfasp.problem.result import Result

Outcome: TypeAlias = Literal["agree", "disagree", "error", "open"]
FaultKind: TypeAlias = Literal[
    "illegal-plan",
    "wrong-cost",
    "false-optimum",
    "false-bound",
    "false-infeasible",
    "wrong-analysis",
    "wrong-certificate",
    "error",
]

COMPARISON_FORMAT = 1

CERTIFICATE = "certificate"
# All that can confirm a verdict, in the order in which they are listed.
PROVERS = (*MAIN_BACKENDS, CERTIFICATE, *REFERENCES)
# In the stats of a certificate's check: the backend whose certificate has a wrong step.
REFUSED = "refused"


@dataclass(frozen=True, kw_only=True)
class Fault:
    """What `backend` did wrong. `witness` is the backend whose legal plan shows it, if any."""

    backend: str
    kind: FaultKind
    message: str
    witness: str | None = None


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """Each backend's result, under the name it was asked for by, and what is wrong with them.

    `checks` has the results of the independent checks. One that a fault names is in `results` too.
    """

    results: dict[str, Result]
    faults: tuple[Fault, ...]
    checks: dict[str, Result] = field(default_factory=dict)
    strict: bool = False

    @property
    def outcome(self) -> Outcome:
        """`agree` only if every backend finished. A limit leaves the comparison `open`.

        If it is `strict`, so does a verdict that nothing independent has confirmed.
        """
        if self.faults:
            return "error" if all(fault.kind == "error" for fault in self.faults) else "disagree"
        finished = all(map(has_verdict, self.results.values()))
        return "agree" if finished and (self.confirmed_by or not self.strict) else "open"

    @property
    def confirmed_by(self) -> tuple[str, ...]:
        """The plain encodings, certificate and references that proved a backend's verdict.

        A bound that meets a legal plan's cost is such a proof, whoever found the plan.
        """
        wrong, cost = {fault.backend for fault in self.faults}, self.cost
        standing = {
            name: result
            for name, result in (self.results | self.checks).items()
            if settles(result, cost) and name not in wrong
        }
        if standing.keys() <= self.checks.keys():
            return ()
        provers = {r.backend for r in standing.values() if is_independent(r.backend, r.stats)}
        return tuple(name for name in PROVERS if name in provers)

    @property
    def cost(self) -> int | None:
        """The cost of the best legal plan, if any backend or check has one."""
        return best_cost(self.results | self.checks)

    def to_json(self) -> dict[str, Any]:
        return {
            "outcome": self.outcome,
            "cost": self.cost,
            "confirmed_by": list(self.confirmed_by),
            "faults": [asdict(fault) for fault in self.faults],
            "results": {name: result.to_json() for name, result in self.results.items()},
            "checks": {name: result.to_json() for name, result in self.checks.items()},
        }


def has_verdict(result: Result) -> bool:
    return result.status in ("optimal", "infeasible")


def settles(result: Result, best: int | None) -> bool:
    """Whether a result has a verdict, or a bound that proves a plan of cost `best` optimal."""
    return has_verdict(result) or (best is not None and result.lower_bound == best)


def is_independent(backend: str, stats: Mapping[str, Any]) -> bool:
    """Whether a result is the own work of a plain encoding, the checker or a reference."""
    is_plain = backend in MAIN_BACKENDS and stats.get(SHORTCUTS) == "off"
    return (is_plain or backend in (CERTIFICATE, *REFERENCES)) and "proof_from" not in stats


def best_cost(results: Mapping[str, Result]) -> int | None:
    return min((r.cost for r in results.values() if r.cost is not None), default=None)


def judge(results: Mapping[str, Result], checks: Mapping[str, Result] = {}) -> Comparison:
    """A check that fails without a wrong answer is at no fault: nobody asked for it."""
    faults = tuple(
        fault
        for fault in _faults({**results, **checks})
        if fault.kind != "error" or fault.backend not in checks
    )
    named = {name for fault in faults for name in (fault.backend, fault.witness)}
    involved = {name: result for name, result in checks.items() if name in named}
    return Comparison(results={**results, **involved}, faults=faults, checks=dict(checks))


def _faults(results: Mapping[str, Result]) -> Iterator[Fault]:
    best = best_cost(results)
    witness = next((n for n, r in results.items() if best is not None and r.cost == best), None)
    for name, result in results.items():
        if result.status == "error":
            yield _failure(name, result)
        elif best is not None and (refuted := _refuted_claim(result, best)):
            kind, claim = refuted
            message = f"{name} claims that {claim}, but {witness} has a legal plan of cost {best}"
            yield Fault(backend=name, kind=kind, message=message, witness=witness)
        elif author := result.stats.get(REFUSED):
            message = f"{author} wrote a certificate that is wrong: {result.reason}"
            yield Fault(backend=author, kind="wrong-certificate", message=message)
        elif mismatches := result.stats.get("mismatches"):
            # The backend has done without that analysis, so its answer stands.
            message = f"{name} caught a fault in its analysis of the rules: {mismatches[0]}"
            yield Fault(backend=name, kind="wrong-analysis", message=message)


def _refuted_claim(result: Result, best: int) -> tuple[FaultKind, str] | None:
    if result.status == "infeasible":
        return "false-infeasible", f"there is no plan ({result.reason})"
    if result.status == "optimal" and result.cost != best:
        return "false-optimum", f"the optimum is {result.cost}"
    if result.lower_bound is not None and result.lower_bound > best:
        return "false-bound", f"no plan costs less than {result.lower_bound}"
    return None


def _failure(name: str, result: Result) -> Fault:
    kind: FaultKind = "error"
    if "illegal_plan" in result.stats:
        kind = "illegal-plan"
    elif "claimed_bound" in result.stats:
        kind = "false-bound"
    elif "claimed_cost" in result.stats:
        kind = "wrong-cost"
    message = f"{name}: {result.reason}"
    if kind != "error":
        # A backend that gave a wrong answer has not crashed, and must not be said to have failed.
        cause = str(result.reason).removeprefix(f"backend '{result.backend}' failed: ")
        message = f"{name} {cause[3:]}" if cause.startswith("it ") else f"{name}: {cause}"
    return Fault(backend=name, kind=kind, message=message)
