"""The summary tables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, permutations
from typing import TypeAlias

from mapfasp.compare.outcome import Row
from mapfasp.compare.report import figures
from mapfasp.compare.report.figures import by_solver, counted, grouped, proved

Value: TypeAlias = str | int | float | None

# Below this, a ratio of times mostly compares how quickly two programs start.
_SLOW_SECONDS = 0.5


@dataclass(frozen=True)
class Table:
    """`name` is the stem of its file."""

    name: str
    title: str
    note: str
    header: Sequence[str]
    lines: Sequence[Sequence[Value]]


def summary_tables(rows: Sequence[Row]) -> list[Table]:
    return [
        solver_table(rows),
        _map_table(rows),
        _pair_table(rows),
        _axis_table("capacity", rows),
        _capacity_step_table(rows),
        _axis_table("rules", rows),
        _machine_table(rows),
    ]


def shown(value: Value) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3f}"
    return "-" if value is None else str(value)


def as_text(table: Table) -> str:
    lines = [list(table.header), *([shown(value) for value in line] for line in table.lines)]
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    return "\n".join(
        "  ".join([name.ljust(first), *map(str.rjust, values, widths)]) for name, *values in lines
    )


def solver_table(rows: Sequence[Row]) -> Table:
    others = ("feasible", "unknown", "error", "skipped")
    lines: list[list[Value]] = []
    for solver, own in by_solver(rows).items():
        taken = counted(own)
        statuses = Counter(row.outcome.status for row in taken)
        peaks = [round(row.outcome.peak_memory_mb) for row in own if row.outcome.peak_memory_mb]
        counts = [len(taken), len(proved(taken)), *(statuses[status] for status in others)]
        unsupported = len(own) - len(taken)
        lines.append([solver, *counts, unsupported, figures.par2(taken), max(peaks, default=None)])
    return Table(
        "solvers",
        "Solvers",
        "Proved rows are optimal or infeasible within the time limit. PAR2 is the mean time, with "
        "a failed or skipped row counted as twice the limit. Rows that a solver cannot take are "
        "left out of its other figures.",
        ["solver", "rows", "proved", *others, "cannot take", "PAR2 (s)", "peak MB"],
        lines,
    )


def _map_table(rows: Sequence[Row]) -> Table:
    solvers = list(by_solver(rows))
    lines: list[list[Value]] = []
    for name, on_map in [*figures.by_map(rows).items(), ("(all maps)", list(rows))]:
        for capacity, group in sorted(grouped(on_map, lambda row: row.job.case.capacity).items()):
            taken = by_solver(counted(group))
            counts = [len(proved(taken[s])) if s in taken else None for s in solvers]
            lines.append([name, capacity, len({row.job.case for row in group}), *counts])
    return Table("proved", "Rows proved by map", "", ["map", "capacity", "rows", *solvers], lines)


def _pair_table(rows: Sequence[Row]) -> Table:
    lines: list[list[Value]] = []
    for (a, first), (b, second) in permutations(by_solver(rows).items(), 2):
        pairs = figures.paired(first, second)
        verdicts = Counter((x.outcome.proved, y.outcome.proved) for x, y in pairs)
        both = [(x.par2, y.par2) for x, y in pairs if x.outcome.proved and y.outcome.proved]
        ratios = [x / y for x, y in both]
        slow = [x / y for x, y in both if y >= _SLOW_SECONDS]
        alone = [verdicts[True, False], verdicts[False, True]]
        means = [len(ratios), figures.typical(ratios), len(slow), figures.typical(slow)]
        lines.append([a, b, *alone, *means])
    slow_rows = f"both, B ≥ {_SLOW_SECONDS} s"
    return Table(
        "pairs",
        "Solver against solver",
        "Rows proved by one or both, and the geometric mean of A's time over B's on the rows that "
        "both proved: below 1, A is faster. The last column leaves out B's quick rows, where the "
        "ratio is mostly start-up.",
        ["A", "B", "only A", "only B", "both", "time A/B", slow_rows, "time A/B on those"],
        lines,
    )


def _axis_table(axis: str, rows: Sequence[Row]) -> Table:
    lines: list[list[Value]] = []
    for (name, solver), steps in figures.steps_along(axis, rows).items():
        for place, step in enumerate(steps):
            line = [name, solver, step.value or "none", len(step.rows), len(proved(step.rows))]
            line += [figures.par2(step.rows), len(step.comparable)]
            ratios = figures.ratios(step, steps[0 if axis == "rules" else place - 1])
            for mean, ratio in zip(step.means(), ratios, strict=True):
                line += [mean, ratio if place else None]
            lines.append(line)
    against = "the first set of rules" if axis == "rules" else "the capacity before"
    means_header = ["seconds", "ratio", "backend (s)", "ratio", "clauses", "ratio"]
    return Table(
        axis,
        f"The effect of {axis}",
        f"Rows are those that the sweep has at every value of {axis}. Comparable rows were proved "
        "at every value, and the columns after them are geometric means over these alone. The "
        "backend's time leaves out start-up, reading and validation. "
        f"Each ratio is to {against}.",
        ["map", "solver", axis, "rows", "proved", "PAR2 (s)", "comparable", *means_header],
        lines,
    )


def _capacity_step_table(rows: Sequence[Row]) -> Table:
    lines: list[list[Value]] = []
    for (name, solver), steps in figures.steps_along("capacity", rows).items():
        for low, high in pairwise(steps):
            pairs = zip(low.rows, high.rows, strict=True)
            both = [(a, b) for a, b in pairs if a.outcome.proved and b.outcome.proved]
            before = replace(low, comparable=[a for a, _ in both])
            after = replace(high, comparable=[b for _, b in both])
            alone = [len(proved(step.rows)) - len(both) for step in (low, high)]
            change = f"{low.value} to {high.value}"
            lines.append([name, solver, change, *alone, len(both), *figures.ratios(after, before)])
    counts = ["only before", "only after", "both"]
    return Table(
        "capacity-steps",
        "Each step in capacity",
        "Rows proved before and after the step, and the ratio of after to before on those proved "
        "at both. Unlike the table above, this takes in rows that the least capacity cannot prove.",
        ["map", "solver", "step", *counts, "time ratio", "backend ratio", "clause ratio"],
        lines,
    )


def _machine_table(rows: Sequence[Row]) -> Table:
    machines = Counter(tuple(row.outcome.machine.items()) for row in rows if row.outcome.machine)
    header = list(dict.fromkeys(key for machine in machines for key, _ in machine))
    return Table(
        "machines",
        "Machines and versions",
        "Times from different machines or versions are not comparable." * (len(machines) > 1),
        ["rows", *header],
        [[count, *(str(dict(m).get(key, "")) for key in header)] for m, count in machines.items()],
    )
