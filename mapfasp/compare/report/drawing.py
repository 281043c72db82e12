"""Plots as SVG and PDF, through Matplotlib."""

from __future__ import annotations

import io
import math
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import matplotlib
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from mapfasp.compare.report.plots import Panel, Plot, Series

_MOST_PANELS = 12
_MOST_MARKERS = 40
_SHORT_LABEL = 12
# How far apart equal points are drawn: as a share of the y axis, and of a row.
_GAP, _ROW_GAP = 0.025, 0.28
# The share of an axis that one digit of a tick's label takes.
_DIGIT = 0.035
# Okabe and Ito's palette, which colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_MARKERS = "os^Dv<>Ph"
_DASHES = ("-", "--", ":", "-.")
_SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,  # a $ in a name is a dollar sign
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "mapfasp",
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "figure.constrained_layout.hspace": 0.08,
    "figure.constrained_layout.wspace": 0.05,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#e8e8e8",
    "axes.axisbelow": True,
}


@dataclass(frozen=True)
class Picture:
    name: str
    svg: bytes
    pdf: bytes


def draw(plot: Plot) -> Iterator[Picture]:
    """The plot as pictures: none if it has nothing to show, and several if it has many panels."""
    panels = plot.informative_panels
    for page, first in enumerate(range(0, len(panels), _MOST_PANELS), 1):
        with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
            # A browser has the letters that the PDF's font lacks, and very long names only crowd.
            warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
            figure = _figure(panels[first : first + _MOST_PANELS], plot.style)
            svg, pdf = io.BytesIO(), io.BytesIO()
            figure.savefig(svg, format="svg", metadata={"Date": None})
            figure.set_layout_engine("none")
            figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
        name = plot.name if page == 1 else f"{plot.name}-{page}"
        yield Picture(name, svg.getvalue(), pdf.getvalue())


def _figure(panels: Sequence[Panel], style: str) -> Figure:
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    width, height = (5.6, 3.6) if len(panels) == 1 else (3.4, 2.6)
    if style == "rows":
        width, height = 7.0, 0.8 + 0.25 * len(panels[0].rows)
    dots = style in ("scatter", "rows")
    labels = {series.label for panel in panels for series in panel.series if series.points}
    legend_columns = max(columns + 1, 4 if max(map(len, labels)) <= _SHORT_LABEL else 2)
    legend_height = 0.2 * math.ceil(len(labels) / legend_columns) + 0.1
    figure = Figure((width * columns, height * rows + legend_height), layout="constrained")
    legend = {}
    for place, panel in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, place)
        axes.set(title=_legible(panel.title))
        axes.set(xlabel=_legible(panel.x_label), ylabel=_legible(panel.y_label))
        for series in _apart(panel, style):
            (legend[_legible(series.label)],) = axes.plot(
                *zip(*series.points, strict=True),
                color=_COLOURS[series.colour % len(_COLOURS)],
                marker=_MARKERS[series.colour % len(_MARKERS)],
                markersize=5,
                markerfacecolor="none",
                markevery=1 if dots else 1 + len(series.points) // _MOST_MARKERS,
                linestyle="none" if dots else _DASHES[series.dashes % len(_DASHES)],
                linewidth=1.3,
                alpha=0.7 if style == "scatter" else 0.9,
            )
        _scale(axes, panel, style)
    figure.legend(
        legend.values(), legend, loc="outside lower center", ncols=legend_columns, frameon=False
    )
    return figure


def _apart(panel: Panel, style: str) -> list[Series]:
    """The series that have points. Where several share one, each is moved up or down a little."""
    drawn = [series for series in panel.series if series.points]
    if style == "scatter":
        return drawn
    sharers = defaultdict(list)
    for number, series in enumerate(drawn):
        for point in series.points:
            sharers[point].append(number)
    low, high = _log_range([y for _, y in sharers]) if style == "log" else (0, 100)

    def moved(number: int, x: float, y: float) -> tuple[float, float]:
        count = len(sharers[x, y])
        gaps = (count - 1) / 2 - sharers[x, y].index(number)
        if style == "rows":
            return x, y + gaps * min(_ROW_GAP, 3 * _ROW_GAP / count)
        share = gaps * min(_GAP, 4 * _GAP / count)
        return x, y * (high / low) ** share if style == "log" else y + share * (high - low)

    return [
        replace(series, points=[moved(number, *point) for point in series.points])
        for number, series in enumerate(drawn)
    ]


def _scale(axes: Axes, panel: Panel, style: str) -> None:
    points = [point for series in panel.series for point in series.points]
    if style == "scatter":
        ends = _log_range([value for point in points for value in point])
        axes.plot(ends, ends, color="#888888", linewidth=0.8, zorder=1)
        axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends, aspect="equal")
        _log_ticks(axes.xaxis, ends)
        _log_ticks(axes.yaxis, ends)
        return
    if style == "rows":
        ends = _log_range([x for x, _ in points])
        axes.set(xscale="log", xlim=ends, ylim=(-1, len(panel.rows)))
        axes.set_yticks(range(len(panel.rows)), list(map(_legible, panel.rows)))
        _ticks_at(axes, [x for x, _ in points], _DIGIT / 2)
        return
    if panel.is_swept:
        _ticks_at(axes, [x for x, _ in points], _DIGIT)
    else:
        axes.xaxis.set_major_locator(ticker.MaxNLocator(6, integer=True, min_n_ticks=1))
    if style == "percent":
        axes.set(ylim=(-7, 107), yticks=range(0, 101, 25))
    else:
        ends = _log_range([y for _, y in points])
        axes.set(yscale="log", ylim=ends)
        _log_ticks(axes.yaxis, ends)


def _ticks_at(axes: Axes, values: Sequence[float], digit: float) -> None:
    """A tick on the x axis at each value. A label that would touch the one before is left out."""
    ticks = sorted(set(values))
    left, right, *offsets = axes.xaxis.get_transform().transform([*axes.get_xlim(), *ticks])
    labelled, free_from = [], -math.inf
    for tick, offset in zip(ticks, offsets, strict=True):
        middle, half = (offset - left) / (right - left), digit * (len(f"{tick:,.0f}") + 1) / 2
        if middle - half >= free_from:
            labelled.append(tick)
            free_from = middle + half
    axes.set_xticks(labelled, [f"{tick:,.0f}" for tick in labelled])
    axes.set_xticks(ticks, [""] * len(ticks), minor=True)


def _log_range(values: Sequence[float]) -> tuple[float, float]:
    """The ends of a logarithmic axis that holds these values.

    They are at least a factor of two apart, so that noise does not look like an effect.
    """
    low, high = min(values), max(values)
    margin = max(1.2, math.sqrt(2 * low / high))
    return low / margin, high * margin


def _log_ticks(axis: Axis, ends: tuple[float, float]) -> None:
    span = ends[1] / ends[0]
    steps = (1,) if span > 300 else (1, 2, 5) if span > 12 else (1, 1.5, 2, 3, 5, 7)
    axis.set_major_locator(ticker.LogLocator(subs=steps))
    axis.set_minor_locator(ticker.NullLocator())
    axis.set_major_formatter(lambda value, _: f"{value:,.0f}" if value >= 1000 else f"{value:g}")


def _legible(name: str) -> str:
    """The name without control characters, which XML cannot hold, and shortened to fit a panel."""
    text = "".join(letter if letter.isprintable() else " " for letter in name)
    return text if len(text) <= 48 else f"{text[:23]}…{text[-24:]}"
