"""The statistics that tables and plots share."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import takewhile
from statistics import fmean, geometric_mean
from typing import Any, TypeVar

from mapfasp.compare.outcome import Attempt

K = TypeVar("K", bound=Hashable)

_AXES = ("instance", "agents", "capacity", "rules", "seed")
_FEWEST_RUNGS = 4


@dataclass(frozen=True)
class SweepPoint:
    """What one solver did on one map at one `value` of a swept axis, such as capacity 2.

    `attempts` covers the instances that were run at every value of the axis, and `comparable` those
    that were solved at every value. The times and clauses are geometric means over `comparable`.
    """

    value: Any
    attempts: list[Attempt]
    comparable: list[Attempt]

    @property
    def seconds(self) -> float | None:
        return mean_of_all(attempt.outcome.seconds for attempt in self.comparable)

    @property
    def backend_seconds(self) -> float | None:
        phases = (attempt.outcome.stats.get("phase_seconds", {}) for attempt in self.comparable)
        return mean_of_all(times.get("solve") for times in phases)

    @property
    def clauses(self) -> float | None:
        """The geometric mean of clauses + 1, less 1: a lazy solver may need no clause at all."""
        counts = [attempt.outcome.stats.get("clauses") for attempt in self.comparable]
        mean = mean_of_all(n + 1 if isinstance(n, int | float) else None for n in counts)
        return None if mean is None else mean - 1

    def means(self) -> tuple[float | None, ...]:
        return self.seconds, self.backend_seconds, self.clauses


def grouped(attempts: Iterable[Attempt], key: Callable[[Attempt], K]) -> dict[K, list[Attempt]]:
    groups = defaultdict(list)
    for attempt in attempts:
        groups[key(attempt)].append(attempt)
    return dict(groups)


def by_solver(attempts: Iterable[Attempt]) -> dict[str, list[Attempt]]:
    return grouped(attempts, lambda attempt: attempt.job.solver.name)


def by_map(attempts: Iterable[Attempt]) -> dict[str, list[Attempt]]:
    return grouped(attempts, lambda attempt: attempt.job.case.source.map)


def counted(attempts: Iterable[Attempt]) -> list[Attempt]:
    """Without the attempts on instances that their solver cannot take."""
    return [attempt for attempt in attempts if attempt.counts]


def solved(attempts: Iterable[Attempt]) -> list[Attempt]:
    return [attempt for attempt in attempts if attempt.outcome.solved]


def par2(attempts: Sequence[Attempt]) -> float | None:
    return fmean(attempt.par2 for attempt in attempts) if attempts else None


def mean_of_all(values: Iterable[Any]) -> float | None:
    """The geometric mean, or None if any value is missing: the rest would not be comparable."""
    numbers = list(values)
    if numbers and all(isinstance(number, int | float) and number > 0 for number in numbers):
        return geometric_mean(numbers)
    return None


def ratios(point: SweepPoint, baseline: SweepPoint) -> list[float | None]:
    """The time, the backend's time and the clauses, each divided by the baseline's."""
    pairs = zip(point.means(), baseline.means(), strict=True)
    return [mean / base if mean is not None and base else None for mean, base in pairs]


def paired(first: Iterable[Attempt], second: Iterable[Attempt]) -> list[tuple[Attempt, Attempt]]:
    """Two solvers' attempts for the cases that both take."""
    others = {attempt.job.case: attempt for attempt in counted(second)}
    return [
        (attempt, others[attempt.job.case])
        for attempt in counted(first)
        if attempt.job.case in others
    ]


def ladder_scores(attempts: Iterable[Attempt]) -> dict[str, dict[str, int]]:
    """For each instance that was run with more and more agents, the most that each solver solved
    before its first failure.
    """
    scores: dict[str, dict[str, int]] = defaultdict(dict)
    ladders = grouped(
        counted(attempts), lambda attempt: (_ladder(attempt), attempt.job.solver.name)
    )
    for (name, solver), rungs in ladders.items():
        if len(rungs) >= _FEWEST_RUNGS:
            rungs.sort(key=lambda attempt: attempt.job.case.agents)
            climbed = takewhile(lambda attempt: attempt.outcome.solved, rungs)
            scores[name][solver] = max((each.job.case.agents for each in climbed), default=0)
    return dict(scores)


def _ladder(attempt: Attempt) -> str:
    case = attempt.job.case
    parts = [case.source.name, case.rule_set.name]
    parts += [f"capacity {case.capacity}"] * (case.capacity != 1)
    parts += [f"seed {case.seed}"] * (case.seed != 0 and not case.name_has_seed)
    return ", ".join(filter(None, parts))


def sweeps_along(axis: str, attempts: Iterable[Attempt]) -> dict[tuple[str, str], list[SweepPoint]]:
    """For each map and solver that the axis was swept on, a point for each of its values."""
    found = {}
    for name, on_map in by_map(counted(attempts)).items():
        for solver, own in by_solver(on_map).items():
            lines: dict[object, dict[Any, Attempt]] = defaultdict(dict)
            for attempt in own:
                labels = attempt.job.labels()
                lines[tuple(labels[a] for a in _AXES if a != axis)][labels[axis]] = attempt
            longest = max(lines.values(), key=len)
            values = list(longest)
            whole = [line for line in lines.values() if all(value in line for value in values)]
            all_solved = [line for line in whole if all(line[v].outcome.solved for v in values)]
            if len(values) > 1:
                found[name, solver] = [
                    SweepPoint(v, [line[v] for line in whole], [line[v] for line in all_solved])
                    for v in (values if axis == "rules" else sorted(values))
                ]
    return found
