"""What the plots show. `drawing` turns them into pictures."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations

from mapfasp.compare.outcome import Attempt
from mapfasp.compare.report import measures
from mapfasp.compare.report.measures import SweepPoint, by_map, by_solver, counted, grouped, solved

_MOST_ROWS = 100


@dataclass(frozen=True)
class Series:
    """One line or set of points. `colour` and `dashes` are numbers of styles, for all panels."""

    label: str
    colour: int
    points: Sequence[tuple[float, float]]
    dashes: int = 0


@dataclass(frozen=True)
class Panel:
    """One pair of axes. If the y axis has the labels `rows`, a point's y is an index into them.

    If x `is_swept`, as agents and capacities are, its ticks stand at the values that were run.
    """

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    rows: Sequence[str] = ()
    is_swept: bool = False


@dataclass(frozen=True)
class Plot:
    """Panels that share a legend, saved as `name`.svg and `name`.pdf.

    `style` is `log` (lines, with a logarithmic y), `percent` (lines), `scatter` or `rows` (points).
    The report shows a `prominent` plot at once, and folds the others away.
    """

    name: str
    title: str
    note: str
    style: str
    panels: Sequence[Panel]
    prominent: bool = True

    @property
    def informative_panels(self) -> list[Panel]:
        """The panels worth drawing: not those with one point, no line, or only one height."""
        return [panel for panel in self.panels if self._is_informative(panel)]

    def _is_informative(self, panel: Panel) -> bool:
        points = {point for series in panel.series for point in series.points}
        if self.style == "scatter":
            return len(points) > 1
        if self.style == "rows":
            return len(panel.rows) > 1 and len({x for x, _ in points}) > 1
        has_line = any(len(series.points) > 1 for series in panel.series)
        return has_line and len({y for _, y in points}) > 1


def all_plots(attempts: Sequence[Attempt]) -> list[Plot]:
    colours = {solver: number for number, solver in enumerate(by_solver(attempts))}
    attempts = counted(attempts)
    sweeps = measures.sweeps_along("capacity", attempts)
    comparable = "Geometric means over the instances that the solver solved at every capacity."
    ladder = _ladder_panel(attempts, colours)
    return [
        Plot(
            "ladder",
            "Most agents solved",
            "The most agents that each solver solved optimally before its first failure. "
            "Further right is better.",
            "rows",
            [ladder] if len(ladder.rows) <= _MOST_ROWS else [],
        ),
        Plot(
            "runtimes",
            "Cactus plot",
            "The instances that each solver solved optimally, quickest first. Lower and further "
            "right is better.",
            "log",
            [_cactus("", [(s, colours[s], own) for s, own in by_solver(attempts).items()])],
        ),
        Plot(
            "success-by-agents",
            "Success rate by agents",
            "The share of instances solved optimally. One that is skipped after a failure counts "
            "as unsolved. A map on which every rate is the same is left out. Equal rates are "
            "drawn slightly apart.",
            "percent",
            _success_panels(attempts, colours),
        ),
        Plot(
            "runtimes-by-capacity",
            "Cactus plots by capacity",
            "On the instances that the sweep has at every capacity.",
            "log",
            [
                _cactus(
                    f"{name}: {solver}",
                    [(f"capacity {s.value}", s.value - 1, s.attempts) for s in sweep],
                )
                for (name, solver), sweep in sweeps.items()
            ],
            prominent=False,
        ),
        Plot(
            "time-by-capacity",
            "Time by capacity",
            comparable,
            "log",
            _capacity_panels(sweeps, colours, "time (s)", lambda point: point.seconds),
        ),
        Plot(
            "backend-time-by-capacity",
            "Time in the backend by capacity",
            f"{comparable} Start-up, reading and validation are left out.",
            "log",
            _capacity_panels(sweeps, colours, "time (s)", lambda point: point.backend_seconds),
            prominent=False,
        ),
        Plot(
            "clauses-by-capacity",
            "Clauses by capacity",
            f"{comparable} For clingo these are ground rules, and for CP-SAT constraints. "
            "Fewer than one is drawn as one.",
            "log",
            _capacity_panels(sweeps, colours, "clauses", _drawn_clauses),
            prominent=False,
        ),
        Plot(
            "pairs",
            "Solver against solver",
            "One point for each instance. Below the diagonal, the solver on the vertical axis "
            "is faster. A failure is drawn at twice the time limit.",
            "scatter",
            [_pair_panel(*pair) for pair in combinations(by_solver(attempts).items(), 2)],
        ),
    ]


def _cactus(title: str, groups: Sequence[tuple[str, int, Sequence[Attempt]]]) -> Panel:
    series = [
        Series(
            label, colour, list(enumerate(sorted(attempt.par2 for attempt in solved(attempts)), 1))
        )
        for label, colour, attempts in groups
    ]
    return Panel(title, "instances solved", "time (s)", series)


def _ladder_panel(attempts: Sequence[Attempt], colours: dict[str, int]) -> Panel:
    scores = measures.ladder_scores(attempts)
    rows = sorted(scores, key=lambda name: sorted(scores[name].values(), reverse=True))
    series = [
        Series(s, colour, [(n, row) for row, x in enumerate(rows) if (n := scores[x].get(s))])
        for s, colour in colours.items()
    ]
    return Panel("", "agents", "", series, rows, is_swept=True)


def _success_panels(attempts: Sequence[Attempt], colours: dict[str, int]) -> list[Panel]:
    capacities = sorted({attempt.job.case.capacity for attempt in attempts})
    panels = []
    for name, on_map in by_map(attempts).items():
        series = []
        lines = grouped(
            on_map, lambda attempt: (attempt.job.solver.name, attempt.job.case.capacity)
        )
        for (solver, capacity), own in lines.items():
            sizes = sorted(grouped(own, lambda attempt: attempt.job.case.agents).items())
            points = [(agents, 100 * len(solved(group)) / len(group)) for agents, group in sizes]
            label = f"{solver}, capacity {capacity}" if len(capacities) > 1 else solver
            series.append(Series(label, colours[solver], points, capacities.index(capacity)))
        panels.append(Panel(name, "agents", "% solved", series, is_swept=True))
    return panels


def _capacity_panels(
    sweeps: dict[tuple[str, str], list[SweepPoint]],
    colours: dict[str, int],
    y_label: str,
    measure: Callable[[SweepPoint], float | None],
) -> list[Panel]:
    maps: dict[str, list[Series]] = {}
    for (name, solver), sweep in sweeps.items():
        points = [(point.value, mean) for point in sweep if (mean := measure(point))]
        maps.setdefault(name, []).append(Series(solver, colours[solver], points))
    return [
        Panel(name, "capacity", y_label, series, is_swept=True) for name, series in maps.items()
    ]


def _drawn_clauses(point: SweepPoint) -> float | None:
    return None if point.clauses is None else max(point.clauses, 1)


def _pair_panel(first: tuple[str, list[Attempt]], second: tuple[str, list[Attempt]]) -> Panel:
    pairs = measures.paired(first[1], second[1])
    both = [(b.par2, a.par2) for a, b in pairs if a.succeeded and b.succeeded]
    failed = [(b.par2, a.par2) for a, b in pairs if not (a.succeeded and b.succeeded)]
    series = [Series("both succeeded", 0, both), Series("one or both failed", 1, failed)]
    return Panel("", f"{second[0]} (s)", f"{first[0]} (s)", series)
