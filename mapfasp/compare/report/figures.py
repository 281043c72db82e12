"""The statistics that tables and plots share."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, geometric_mean
from typing import Any, TypeVar

from mapfasp.compare.outcome import Row

K = TypeVar("K", bound=Hashable)

_AXES = ("instance", "agents", "capacity", "rules", "seed")


@dataclass(frozen=True)
class Step:
    """One solver on one map at one value of an axis.

    `rows` are those run at every value of the axis, and `comparable` those proved at every value.
    """

    value: Any
    rows: list[Row]
    comparable: list[Row]

    @property
    def seconds(self) -> float | None:
        return typical(row.outcome.seconds for row in self.comparable)

    @property
    def backend_seconds(self) -> float | None:
        phases = (row.outcome.stats.get("phase_seconds", {}) for row in self.comparable)
        return typical(times.get("solve") for times in phases)

    @property
    def clauses(self) -> float | None:
        """A lazy solver may need no clause at all, so the mean is taken over clauses + 1."""
        counts = [row.outcome.stats.get("clauses") for row in self.comparable]
        mean = typical(n + 1 if isinstance(n, int | float) else None for n in counts)
        return None if mean is None else mean - 1

    def means(self) -> tuple[float | None, ...]:
        return self.seconds, self.backend_seconds, self.clauses


def grouped(rows: Iterable[Row], key: Callable[[Row], K]) -> dict[K, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return dict(groups)


def by_solver(rows: Iterable[Row]) -> dict[str, list[Row]]:
    return grouped(rows, lambda row: row.job.solver.name)


def by_map(rows: Iterable[Row]) -> dict[str, list[Row]]:
    return grouped(rows, lambda row: row.job.case.source.map)


def counted(rows: Iterable[Row]) -> list[Row]:
    return [row for row in rows if row.counts]


def proved(rows: Iterable[Row]) -> list[Row]:
    return [row for row in rows if row.outcome.proved]


def par2(rows: Sequence[Row]) -> float | None:
    return fmean(row.par2 for row in rows) if rows else None


def typical(values: Iterable[Any]) -> float | None:
    """The geometric mean. None if any value is missing, since the rest would not be comparable."""
    numbers = list(values)
    if numbers and all(isinstance(number, int | float) and number > 0 for number in numbers):
        return geometric_mean(numbers)
    return None


def ratios(step: Step, baseline: Step) -> list[float | None]:
    pairs = zip(step.means(), baseline.means(), strict=True)
    return [mean / base if mean is not None and base else None for mean, base in pairs]


def paired(first: Iterable[Row], second: Iterable[Row]) -> list[tuple[Row, Row]]:
    """Two solvers' rows for the cases that both take."""
    others = {row.job.case: row for row in counted(second)}
    return [(row, others[row.job.case]) for row in counted(first) if row.job.case in others]


def steps_along(axis: str, rows: Iterable[Row]) -> dict[tuple[str, str], list[Step]]:
    """For each map and solver that the axis was swept on, a step for each of its values."""
    found = {}
    for name, on_map in by_map(counted(rows)).items():
        for solver, own in by_solver(on_map).items():
            lines: dict[object, dict[Any, Row]] = defaultdict(dict)
            for row in own:
                labels = row.job.labels()
                lines[tuple(labels[a] for a in _AXES if a != axis)][labels[axis]] = row
            longest = max(lines.values(), key=len)
            values = list(longest)
            whole = [line for line in lines.values() if all(value in line for value in values)]
            solved = [line for line in whole if all(line[v].outcome.proved for v in values)]
            if len(values) > 1:
                found[name, solver] = [
                    Step(v, [line[v] for line in whole], [line[v] for line in solved])
                    for v in (values if axis == "rules" else sorted(values))
                ]
    return found
