"""The rules' marks and the legend in the static picture."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from mapfasp.problem.names import LARGEST_NUMBER
from mapfasp.view.figures import Figure
from mapfasp.view.glyphs import GLYPHS
from mapfasp.view.palette import COLOURS
from mapfasp.view.scene import Scene
from mapfasp.view.svg_parts import Point, glyph, text

_DISC_RADIUS = 0.32
_SMALLEST_WITH_TEXT = 33
_SWATCH, _LINE, _LETTER, _GAP = 14, 22, 7, 16
_LISTED_ENTRIES, _LISTED_SPANS = 24, 2


def figure_elements(
    scene: Scene,
    pixel: Callable[[float, float], Point],
    cell: float,
    discs: Sequence[tuple[Point, float]],
) -> tuple[list[str], list[str]]:
    """The SVG elements of the marks: those to paint before the agents, and those to paint after.

    `discs` has each agent's centre and radius. Agents are drawn on their starts, so their marks are
    those of time 0. A mark on the map that begins later is pale.
    """
    below: list[str] = []
    above: list[str] = []
    for figure in scene.figures:
        shape = GLYPHS[figure.glyph]
        at_first = figure.spans is None or figure.spans[0][0] == 0
        if not at_first and (shape.rides or figure.glyph.endswith("body")):
            continue
        centre, size = pixel(figure.x, figure.y), cell
        if shape.rides and figure.agent is not None:
            (x, y), radius = discs[figure.agent]
            size = radius / _DISC_RADIUS
            centre = (x + figure.x * size, y + figure.y * size)
        times = "" if figure.agent is not None else _times(figure)
        hint = " ".join(filter(None, (scene.legend[figure.entry].label, figure.text, times)))
        drawn = glyph(figure.glyph, figure.colour, centre, size, figure.angle, hint)
        layer = above if shape.rides or shape.letters else below
        words = times if figure.glyph == "cross" else figure.text
        fits = len(words) <= shape.letters
        if fits or not shape.rides:
            layer.append(drawn if at_first else f'<g opacity=".45">{drawn}</g>')
        if words and size >= _SMALLEST_WITH_TEXT:
            middle = (centre[0] + shape.text[0] * size, centre[1] + shape.text[1] * size)
            written = text(middle, words, size * 0.19, "#fff" if fits else figure.colour)
            halo = f'<g stroke="{COLOURS["paper"]}" stroke-width="3" paint-order="stroke">'
            layer.append(written if fits else f"{halo}{written}</g>")
    return below, above


def legend_elements(scene: Scene, width: float, top: float) -> tuple[list[str], float]:
    """The SVG elements of the legend, centred below `top`, and the y of its last line."""
    entries = [
        (entry, "start" if entry.glyph == "agent" else entry.label) for entry in scene.legend
    ]
    lines: list[list[tuple[int, float]]] = [[]]
    for index, (_, label) in enumerate(entries[:_LISTED_ENTRIES]):
        needed = _SWATCH + 5 + _LETTER * len(label) + _GAP
        if lines[-1] and sum(room for _, room in lines[-1]) + needed > width:
            lines.append([])
        lines[-1].append((index, needed))
    elements = []
    for line in lines:
        top += _LINE
        x = (width - sum(room for _, room in line) + _GAP) / 2
        for index, room in line:
            entry, label = entries[index]
            shape = GLYPHS[entry.glyph]
            size = _SWATCH * shape.zoom
            centre = (x + _SWATCH / 2 - shape.middle[0] * size, top - shape.middle[1] * size)
            elements.append(glyph(entry.glyph, entry.colour, centre, size, 0, label))
            elements.append(text((x + _SWATCH + 5, top), label, 12, COLOURS["anyone"], "start"))
            x += room
    if len(entries) > _LISTED_ENTRIES:
        top += _LINE
        more = f"and {len(entries) - _LISTED_ENTRIES} more"
        elements.append(text((width / 2, top), more, 12, COLOURS["anyone"]))
    return elements, top


def _times(figure: Figure) -> str:
    spans = [
        str(first) if first == last else f"{first}-{'' if last == LARGEST_NUMBER else last}"
        for first, last in figure.spans or ()
    ]
    return ", ".join(spans[:_LISTED_SPANS]) + ("…" if len(spans) > _LISTED_SPANS else "")
