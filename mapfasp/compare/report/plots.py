"""What the plots show. `drawing` turns them into pictures."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations

from mapfasp.compare.outcome import Row
from mapfasp.compare.report import figures
from mapfasp.compare.report.figures import Step, by_map, by_solver, counted, grouped, proved


@dataclass(frozen=True)
class Series:
    """Equal `colour` numbers look alike in all panels, and so do equal `dashes`."""

    label: str
    colour: int
    points: Sequence[tuple[float, float]]
    dashes: int = 0


@dataclass(frozen=True)
class Panel:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]


@dataclass(frozen=True)
class Plot:
    """`name` is the stem of its files. `style` is `log` (y alone), `percent` or `scatter`."""

    name: str
    title: str
    note: str
    style: str
    panels: Sequence[Panel]


def all_plots(rows: Sequence[Row]) -> list[Plot]:
    colours = {solver: number for number, solver in enumerate(by_solver(rows))}
    rows = counted(rows)
    steps = figures.steps_along("capacity", rows)
    comparable = "Geometric means over the rows that the solver proved at every capacity."
    return [
        Plot(
            "runtimes",
            "Sorted runtimes",
            "Each solver's proved rows, quickest first. Lower and longer is better.",
            "log",
            [_runtimes("", [(s, colours[s], own) for s, own in by_solver(rows).items()])],
        ),
        Plot(
            "success-by-agents",
            "Success rate by agents",
            "The share of rows proved. A row skipped after a failure counts as not proved.",
            "percent",
            _success_panels(rows, colours),
        ),
        Plot(
            "runtimes-by-capacity",
            "Sorted runtimes by capacity",
            "On the rows that the sweep has at every capacity.",
            "log",
            [
                _runtimes(
                    f"{name}: {solver}",
                    [(f"capacity {s.value}", s.value - 1, s.rows) for s in along],
                )
                for (name, solver), along in steps.items()
            ],
        ),
        Plot(
            "time-by-capacity",
            "Time by capacity",
            comparable,
            "log",
            _capacity_panels(steps, colours, "seconds", lambda step: step.seconds),
        ),
        Plot(
            "backend-time-by-capacity",
            "Time in the backend by capacity",
            f"{comparable} Start-up, reading and validation are left out.",
            "log",
            _capacity_panels(steps, colours, "seconds", lambda step: step.backend_seconds),
        ),
        Plot(
            "clauses-by-capacity",
            "Clauses by capacity",
            f"{comparable} For clingo these are ground rules, and for CP-SAT constraints. "
            "Fewer than one is drawn as one.",
            "log",
            _capacity_panels(steps, colours, "clauses", _drawn_clauses),
        ),
        Plot(
            "pairs",
            "Solver against solver",
            "One point for each row. Below the diagonal, the solver on the vertical axis is "
            "faster. A failure is drawn at twice the time limit.",
            "scatter",
            [_pair_panel(*pair) for pair in combinations(by_solver(rows).items(), 2)],
        ),
    ]


def _runtimes(title: str, groups: Sequence[tuple[str, int, Sequence[Row]]]) -> Panel:
    series = [
        Series(label, colour, list(enumerate(sorted(row.par2 for row in proved(rows)), 1)))
        for label, colour, rows in groups
    ]
    return Panel(title, "rows proved", "seconds", series)


def _success_panels(rows: Sequence[Row], colours: dict[str, int]) -> list[Panel]:
    capacities = sorted({row.job.case.capacity for row in rows})
    panels = []
    for name, on_map in by_map(rows).items():
        series = []
        lines = grouped(on_map, lambda row: (row.job.solver.name, row.job.case.capacity))
        for (solver, capacity), own in lines.items():
            sizes = sorted(grouped(own, lambda row: row.job.case.agents).items())
            points = [(agents, 100 * len(proved(group)) / len(group)) for agents, group in sizes]
            label = f"{solver}, capacity {capacity}" if len(capacities) > 1 else solver
            series.append(Series(label, colours[solver], points, capacities.index(capacity)))
        if any(len(line.points) > 1 for line in series):
            panels.append(Panel(name, "agents", "% proved", series))
    return panels


def _capacity_panels(
    steps: dict[tuple[str, str], list[Step]],
    colours: dict[str, int],
    y_label: str,
    measure: Callable[[Step], float | None],
) -> list[Panel]:
    maps: dict[str, list[Series]] = {}
    for (name, solver), along in steps.items():
        points = [(step.value, mean) for step in along if (mean := measure(step))]
        maps.setdefault(name, []).append(Series(solver, colours[solver], points))
    return [Panel(name, "capacity", y_label, series) for name, series in maps.items()]


def _drawn_clauses(step: Step) -> float | None:
    return None if step.clauses is None else max(step.clauses, 1)


def _pair_panel(first: tuple[str, list[Row]], second: tuple[str, list[Row]]) -> Panel:
    pairs = figures.paired(first[1], second[1])
    both = [(b.par2, a.par2) for a, b in pairs if a.succeeded and b.succeeded]
    failed = [(b.par2, a.par2) for a, b in pairs if not (a.succeeded and b.succeeded)]
    series = [Series("both succeeded", 0, both), Series("one or both failed", 1, failed)]
    return Panel("", f"{second[0]} (s)", f"{first[0]} (s)", series)
