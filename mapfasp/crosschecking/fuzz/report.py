"""The counts of a fuzzing run."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, get_args

from mapfasp.backends.registry import MAIN_BACKENDS
from mapfasp.crosschecking.checks import plain_entry
from mapfasp.crosschecking.fuzz.in_process import RESTARTED
from mapfasp.crosschecking.fuzz.trials import Tally, Trial
from mapfasp.crosschecking.judging import PROVERS
from mapfasp.problem.result import Result

REPORT_FORMAT = 1


class Report:
    """Adds up trials. A `strict` run fails unless an independent check confirms each one."""

    def __init__(self, names: Sequence[str], strict: bool = False) -> None:
        self._strict = strict
        self._confirmed = 0
        self._confirmed_by = Counter[str]()
        self._failed_checks = Counter[str]()
        self._ways = Counter[str]()
        self._offered = Counter[str]()
        self._counts = Counter[Tally]()
        self._backends = {name: {"agreed": 0, "at_a_limit": 0, "left_out": 0} for name in names}
        self._rules = {"instances": 0, "changed_optimum": 0}
        self._first_refusal: dict[str, str] = {}

    def add(self, trial: Trial) -> None:
        self._counts[trial.tally] += 1
        self._rules["instances"] += bool(trial.instance.rules)
        self._rules["changed_optimum"] += trial.rules_matter
        for name, reason in trial.declined.items():
            self._backends[name]["left_out"] += 1
            self._first_refusal.setdefault(name, reason)
        comparison = trial.comparison
        results = {n: r for n, r in comparison.results.items() if n in self._backends}
        self._offered.update([*results, *trial.declined])
        optima = [r for r in (results | comparison.checks).values() if r.status == "optimal"]
        agreed = not comparison.faults and len(optima) > 1
        for name, result in results.items():
            self._backends[name]["agreed"] += agreed and result.status == "optimal"
            self._backends[name]["at_a_limit"] += "limit" in result.stats
        self._ways.update({way for result in results.values() for way in _ways_of(result)})
        if not comparison.faults:
            self._confirmed += bool(comparison.confirmed_by)
            self._confirmed_by.update(comparison.confirmed_by)
        for name, check in comparison.checks.items():
            if check.status == "error":
                self._failed_checks[name] += 1
                self._first_refusal.setdefault(name, str(check.reason))

    @property
    def exit_code(self) -> int:
        """1 on a fault. 4 if the run has shown too little: all was open, a backend declined all
        that it was given, or a strict run has an instance that nothing confirmed.
        """
        if self._counts["disagree"] or self._counts["error"]:
            return 1
        total = self._counts.total()
        if self._strict and self._confirmed < total:
            return 4
        absent = [n for n, times in self._offered.items() if self._backends[n]["left_out"] == times]
        # `exhaustive` is expected to sit out a run on large instances.
        return 4 if self._counts["open"] == total or set(absent) - {"exhaustive"} else 0

    @property
    def rules_were_idle(self) -> bool:
        return self._rules["instances"] > 0 and self._rules["changed_optimum"] == 0

    def summary(self) -> str:
        shown = (t for t in get_args(Tally) if self._counts[t] or t in ("agree", "disagree"))
        return ", ".join(f"{self._counts[tally]} {tally}" for tally in shown)

    def lines(self) -> Iterator[str]:
        total = self._counts.total()
        yield f"{total} instance{'s' * (total != 1)}: {self.summary()}"
        provers = ", ".join(f"{_prover(name)} {n}" for name, n in self._provers().items())
        yield f"  confirmed independently: {self._confirmed}" + f" ({provers})" * bool(provers)
        for name, times in self._failed_checks.items():
            yield f"  {name} could not check {times} (first: {self._first_refusal[name]})"
        if ruled := self._rules["instances"]:
            yield f"  the rules changed the optimum on {self._rules['changed_optimum']} of {ruled}"
        if self._ways:
            ways = ", ".join(f"{way} {self._ways[way]}" for way in sorted(self._ways))
            yield f"  the rules went by: {ways}"
        width = max(map(len, self._backends))
        for name, counts in self._backends.items():
            parts = [f"agreed on {counts['agreed']} optima"]
            if counts["at_a_limit"]:
                parts.append(f"reached a limit on {counts['at_a_limit']}")
            if counts["left_out"]:
                parts.append(
                    f"left out of {counts['left_out']} (first: {self._first_refusal[name]})"
                )
            yield f"  {name:{width}}  {', '.join(parts)}"

    def to_json(self) -> dict[str, Any]:
        counts = {tally: self._counts[tally] for tally in get_args(Tally)}
        return {
            "format": REPORT_FORMAT,
            "instances": self._counts.total(),
            "counts": counts,
            "confirmed": self._confirmed,
            "confirmed_by": self._provers(),
            "failed_checks": dict(self._failed_checks),
            "backends": self._backends,
            "rules": {**self._rules, "ways": dict(sorted(self._ways.items()))},
        }

    def _provers(self) -> dict[str, int]:
        return {name: self._confirmed_by[name] for name in PROVERS if self._confirmed_by[name]}


def _prover(name: str) -> str:
    return plain_entry(name, None).name if name in MAIN_BACKENDS else name


def _ways_of(result: Result) -> set[str]:
    """The ways in which a backend handled the constraints, and whether it restarted for one."""
    rules = result.stats.get("rules", ()) if result.backend in MAIN_BACKENDS else ()
    ways = {rule["way"] for rule in rules}
    if ways & {"state graph", "pattern"}:
        ways.add("state graph or pattern")
    return ways | {"restart"} if RESTARTED in result.stats else ways
