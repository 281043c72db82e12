"""The summary tables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, permutations
from typing import TypeAlias

from mapfasp.compare.outcome import Attempt
from mapfasp.compare.report import measures
from mapfasp.compare.report.measures import by_solver, counted, grouped, solved

Value: TypeAlias = str | int | float | None

# Below this, a ratio of times mostly compares how quickly two solvers start.
_SLOW_SECONDS = 0.5
_MOST_LISTED = 2000


@dataclass(frozen=True)
class Column:
    """A column's heading, and the format of its numbers. Without a `format`, it holds text."""

    name: str
    format: str | None = None

    def shown(self, value: Value) -> str:
        if value is None:
            return "-"
        return str(value) if self.format is None else format(value, self.format)


@dataclass(frozen=True)
class Table:
    """A table of the report, which is also saved as `name`.csv."""

    name: str
    title: str
    note: str
    columns: Sequence[Column]
    lines: Sequence[Sequence[Value]]

    @property
    def header(self) -> list[str]:
        return [column.name for column in self.columns]

    def shown_lines(self) -> list[list[str]]:
        return [list(map(Column.shown, self.columns, line)) for line in self.lines]


def _texts(*names: str) -> list[Column]:
    return [Column(name) for name in names]


def _counts(*names: str) -> list[Column]:
    return [Column(name, ",.0f") for name in names]


def _decimals(*names: str) -> list[Column]:
    return [Column(name, ",.3f") for name in names]


def summary_tables(attempts: Sequence[Attempt]) -> list[Table]:
    return [
        solver_table(attempts),
        _map_table(attempts),
        _ladder_table(attempts),
        _pair_table(attempts),
        _axis_table("capacity", attempts),
        _capacity_step_table(attempts),
        _axis_table("rules", attempts),
        _machine_table(attempts),
    ]


def as_text(table: Table) -> str:
    lines = [table.header, *table.shown_lines()]
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    return "\n".join(
        "  ".join([name.ljust(first), *map(str.rjust, values, widths)]) for name, *values in lines
    )


def solver_table(attempts: Sequence[Attempt]) -> Table:
    others = ("feasible", "unknown", "error", "skipped")
    lines: list[list[Value]] = []
    for solver, own in by_solver(attempts).items():
        taken = counted(own)
        statuses = Counter(attempt.outcome.status for attempt in taken)
        peaks = [
            round(attempt.outcome.peak_memory_mb)
            for attempt in own
            if attempt.outcome.peak_memory_mb
        ]
        counts = [len(taken), len(solved(taken)), *(statuses[status] for status in others)]
        unsupported = len(own) - len(taken)
        lines.append([solver, *counts, unsupported, measures.par2(taken), max(peaks, default=None)])
    return Table(
        "solvers",
        "Solvers",
        "Solved means solved optimally, or proved infeasible, within the time limit. PAR2 is the "
        "mean time, with a failed or skipped instance counted as twice the limit. Instances that "
        "a solver cannot take are left out of its other figures.",
        [
            *_texts("solver"),
            *_counts("instances", "solved", *others, "cannot take"),
            *_decimals("PAR2 (s)"),
            *_counts("peak MB"),
        ],
        lines,
    )


def _map_table(attempts: Sequence[Attempt]) -> Table:
    solvers = list(by_solver(attempts))
    lines: list[list[Value]] = []
    for name, on_map in [*measures.by_map(attempts).items(), ("(all maps)", list(attempts))]:
        for capacity, group in sorted(
            grouped(on_map, lambda attempt: attempt.job.case.capacity).items()
        ):
            taken = by_solver(counted(group))
            counts = [len(solved(taken[s])) if s in taken else None for s in solvers]
            lines.append([name, capacity, len({attempt.job.case for attempt in group}), *counts])
    columns = [*_texts("map"), *_counts("capacity", "instances", *(f"by {s}" for s in solvers))]
    return Table("proved", "Instances solved optimally, by map", "", columns, lines)


def _ladder_table(attempts: Sequence[Attempt]) -> Table:
    scores, solvers = measures.ladder_scores(attempts), list(by_solver(attempts))
    lines: list[list[Value]] = [[name, *map(own.get, solvers)] for name, own in scores.items()]
    if len(lines) > 1:
        means = (measures.mean_of_all(own.get(s) for own in scores.values()) for s in solvers)
        lines.append(["(geometric mean)", *means])
    return Table(
        "ladder",
        "Most agents solved",
        "The most agents that each solver solved optimally before its first failure.",
        [*_texts("instance"), *_counts(*(f"agents by {solver}" for solver in solvers))],
        lines,
    )


def _pair_table(attempts: Sequence[Attempt]) -> Table:
    lines: list[list[Value]] = []
    for (a, first), (b, second) in permutations(by_solver(attempts).items(), 2):
        pairs = measures.paired(first, second)
        verdicts = Counter((x.outcome.solved, y.outcome.solved) for x, y in pairs)
        both = [(x.par2, y.par2) for x, y in pairs if x.outcome.solved and y.outcome.solved]
        ratios = [x / y for x, y in both]
        slow = [x / y for x, y in both if y >= _SLOW_SECONDS]
        alone = [verdicts[True, False], verdicts[False, True]]
        means = [len(ratios), measures.mean_of_all(ratios), len(slow), measures.mean_of_all(slow)]
        lines.append([a, b, *alone, *means])
    floor = f"B ≥ {_SLOW_SECONDS} s"
    return Table(
        "pairs",
        "Ratios of times",
        "Instances solved optimally by one or both, and the geometric mean of A's time over B's "
        "on those that both solved: below 1, A is faster. The last two columns leave out the "
        "instances that B solves so quickly that the ratio is mostly start-up.",
        [
            *_texts("A", "B"),
            *_counts("only A", "only B", "both"),
            *_decimals("time A/B"),
            *_counts(f"both, {floor}"),
            *_decimals(f"time A/B, {floor}"),
        ],
        lines,
    )


def _axis_table(axis: str, attempts: Sequence[Attempt]) -> Table:
    lines: list[list[Value]] = []
    for (name, solver), sweep in measures.sweeps_along(axis, attempts).items():
        for index, point in enumerate(sweep):
            line = [
                name,
                solver,
                point.value or "none",
                len(point.attempts),
                len(solved(point.attempts)),
            ]
            line += [measures.par2(point.attempts), len(point.comparable)]
            ratios = measures.ratios(point, sweep[0 if axis == "rules" else index - 1])
            for mean, ratio in zip(point.means(), ratios, strict=True):
                line += [mean, ratio if index else None]
            lines.append(line)
    against = "the first set of rules" if axis == "rules" else "the capacity before"
    return Table(
        axis,
        f"The effect of {axis}",
        f"On the instances that the sweep has at every value of {axis}. The comparable ones were "
        "solved optimally at every value, and the columns after them are geometric means over "
        "these alone. The backend's time leaves out start-up, reading and validation. "
        f"Each ratio is to {against}.",
        [
            *_texts("map", "solver"),
            *(_texts(axis) if axis == "rules" else _counts(axis)),
            *_counts("instances", "solved"),
            *_decimals("PAR2 (s)"),
            *_counts("comparable"),
            *_decimals("time (s)", "time ratio", "backend (s)", "backend ratio"),
            *_counts("clauses"),
            *_decimals("clause ratio"),
        ],
        lines,
    )


def _capacity_step_table(attempts: Sequence[Attempt]) -> Table:
    lines: list[list[Value]] = []
    for (name, solver), sweep in measures.sweeps_along("capacity", attempts).items():
        for low, high in pairwise(sweep):
            pairs = zip(low.attempts, high.attempts, strict=True)
            both = [(a, b) for a, b in pairs if a.outcome.solved and b.outcome.solved]
            before = replace(low, comparable=[a for a, _ in both])
            after = replace(high, comparable=[b for _, b in both])
            alone = [len(solved(point.attempts)) - len(both) for point in (low, high)]
            change = f"{low.value} to {high.value}"
            lines.append([name, solver, change, *alone, len(both), *measures.ratios(after, before)])
    return Table(
        "capacity-steps",
        "Each step in capacity",
        "Instances solved optimally before and after the step, and the ratio of after to before "
        "on those solved at both. This takes in instances that are unsolved at the least capacity.",
        [
            *_texts("map", "solver", "step"),
            *_counts("only before", "only after", "both"),
            *_decimals("time ratio", "backend ratio", "clause ratio"),
        ],
        lines,
    )


def _machine_table(attempts: Sequence[Attempt]) -> Table:
    machines = Counter(
        tuple(attempt.outcome.machine.items()) for attempt in attempts if attempt.outcome.machine
    )
    header = list(dict.fromkeys(key for machine in machines for key, _ in machine))
    return Table(
        "machines",
        "Machines and versions",
        "Times from different machines or versions are not comparable." * (len(machines) > 1),
        [*_counts("jobs"), *_texts(*(key.replace("_", " ") for key in header))],
        [[count, *(str(dict(m).get(key, "")) for key in header)] for m, count in machines.items()],
    )


def job_table(title: str, attempts: Sequence[Attempt]) -> Table:
    """A line for each job. It has no file of its own: results.csv holds more."""
    columns = {
        "instance": Column("instance"),
        "agents": Column("agents", ",d"),
        "capacity": Column("capacity", ",d"),
        "rules": Column("rules"),
        "seed": Column("seed", "d"),
        "solver": Column("solver"),
        "status": Column("status"),
        "cost": Column("cost", ",d"),
        "lower_bound": Column("lower bound", ",d"),
        "seconds": Column("time (s)", ",.3f"),
        "reason": Column("reason"),
    }
    records = [attempt.job.labels() | vars(attempt.outcome) for attempt in attempts[:_MOST_LISTED]]
    used = [key for key in columns if any(record[key] not in (None, "") for record in records)]
    note = f"The first {_MOST_LISTED:,}; results.csv has all." * (len(attempts) > _MOST_LISTED)
    lines = [[record[key] for key in used] for record in records]
    return Table("", f"{title} ({len(attempts):,})", note, [columns[key] for key in used], lines)
