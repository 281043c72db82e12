"""The counts of a fuzzing run."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, get_args

from mapfasp.crosschecking.fuzz.trials import Tally, Trial

REPORT_FORMAT = 1


class Report:
    def __init__(self, names: Sequence[str]) -> None:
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
        results = trial.comparison.results
        optimal = [name for name, result in results.items() if result.status == "optimal"]
        if not trial.comparison.faults and len(optimal) > 1:
            for name in optimal:
                self._backends[name]["agreed"] += 1
        for name, result in results.items():
            if "limit" in result.stats:
                self._backends[name]["at_a_limit"] += 1

    @property
    def exit_code(self) -> int:
        """4 if the run has shown nothing: all was open, or a backend never took part."""
        if self._counts["disagree"] or self._counts["error"]:
            return 1
        total = self._counts.total()
        absent = [name for name, counts in self._backends.items() if counts["left_out"] == total]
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
        if ruled := self._rules["instances"]:
            yield f"  the rules changed the optimum on {self._rules['changed_optimum']} of {ruled}"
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
            "backends": self._backends,
            "rules": self._rules,
        }
