"""CSV in which a name stays text when a spreadsheet opens it."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from mapfasp.compare.outcome import Attempt, Outcome
from mapfasp.compare.report.tables import Value

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r\n]")
_STATS = ("variables", "clauses", "refinements")


def as_csv(header: Sequence[str], lines: Iterable[Sequence[Value]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([_cell(value) for value in line] for line in (header, *lines))
    content = text.getvalue()
    # Excel needs the mark to read UTF-8, but it gets in the way of scripts: add it only if needed.
    return content.encode("utf-8" if content.isascii() else "utf-8-sig", errors="replace")


def results_csv(attempts: Sequence[Attempt], confirmed_by: Mapping[str, Sequence[str]]) -> bytes:
    records = [
        _record(attempt, confirmed_by.get(attempt.job.case.problem, ())) for attempt in attempts
    ]
    header = list(dict.fromkeys(key for record in records for key in record))
    header = header or ["instance", "solver", "status", "cost", "seconds"]
    return as_csv(header, ([record.get(key) for key in header] for record in records))


def _record(attempt: Attempt, confirmed_by: Sequence[str]) -> dict[str, Any]:
    outcome = attempt.outcome
    phases = outcome.stats.get("phase_seconds", {})
    return {
        **attempt.job.labels(),
        "status": outcome.status,
        "cost": outcome.cost,
        "lower_bound": outcome.lower_bound,
        "gap": outcome.gap,
        "seconds": outcome.seconds,
        "cpu_seconds": outcome.cpu_seconds,
        "solve_seconds": outcome.stats.get("seconds"),
        "peak_memory_mb": outcome.peak_memory_mb,
        **{name: outcome.stats.get(name) for name in _STATS},
        "validated": {True: "yes", False: "no", None: None}[outcome.validated],
        "limit": outcome.limit,
        "reason": outcome.reason,
        "time_limit": attempt.job.limits.time,
        "host": outcome.machine.get("host"),
        "finished": outcome.finished,
        "confirmed_by": " ".join(confirmed_by) if outcome.solved else None,
        **_certificate_columns(outcome),
        **{f"phase_{phase}": seconds for phase, seconds in phases.items()},
    }


def _certificate_columns(outcome: Outcome) -> dict[str, Any]:
    if not (found := outcome.verification):
        return {}
    return {
        "certificate": outcome.stats.get("certificate"),
        "verified": found["status"],
        "verified_bound": found.get("lower_bound"),
        "verify_seconds": found["seconds"],
    }


def _cell(value: Value) -> Value:
    if isinstance(value, float):
        return round(value, 6)
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value
