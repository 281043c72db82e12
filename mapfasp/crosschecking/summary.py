"""Saying in words how far a verdict has been checked."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mapfasp.backends.registry import MAIN_BACKENDS
from mapfasp.crosschecking.checks import REPLANNING, plain_entry
from mapfasp.crosschecking.judging import CERTIFICATE, Comparison, has_verdict


def what_was_checked(comparison: Comparison) -> str:
    """One line, for a comparison without faults."""
    if not comparison.confirmed_by:
        return "not confirmed: " + "; ".join(_attempts(comparison))
    plain = [name for name in comparison.confirmed_by if name in MAIN_BACKENDS]
    others = (name for name in comparison.confirmed_by if name not in MAIN_BACKENDS)
    provers = ["a verified certificate" if name == CERTIFICATE else name for name in others]
    if plain:
        provers.insert(0, f"the plain encoding{'s' * (len(plain) > 1)} of {_listed(plain)}")
    each = "each " * (len(comparison.confirmed_by) > 1)
    verdict = "that there is no plan" if comparison.cost is None else comparison.cost
    confirmation = f"confirmed: {', and '.join(provers)} {each}proved {verdict}"
    return "; ".join([confirmation, *_failures(comparison)])


def _attempts(comparison: Comparison) -> Iterator[str]:
    results, checks = comparison.results.values(), comparison.checks
    if len(results) > 1 and all(map(has_verdict, results)):
        yield "they agree, but on shared reasoning"
    plain = (checks.get(plain_entry(backend, None).name) for backend in MAIN_BACKENDS)
    bounds = [check.lower_bound for check in plain if check and check.lower_bound is not None]
    if not checks:
        yield "no independent check was run"
    elif bounds and comparison.cost is None:
        yield f"the plain encodings found no plan that costs less than {max(bounds)}"
    elif bounds:
        yield f"the plain encodings reached {max(bounds)}"
    if (certified := checks.get(CERTIFICATE)) and certified.status == "unknown":
        yield f"the certificate was verified up to {certified.lower_bound} ({certified.reason})"
    if REPLANNING in checks and checks[REPLANNING].status == "unknown":
        yield f"in replanning, {checks[REPLANNING].reason}"
    yield from _failures(comparison)


def _failures(comparison: Comparison) -> Iterator[str]:
    for name, check in comparison.checks.items():
        if check.status == "error":
            yield f"{name} could not check it ({check.reason})"


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
