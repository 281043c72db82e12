"""The shapes of marks and of the legend, as SVG paths: the picture and the player both draw these.

The unit is a cell. The origin is the middle of the vertex, edge or agent, and x runs along an edge
or a heading.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Glyph:
    """A shape as an SVG path, filled with the opacity `fill` and outlined with the width `stroke`.

    A mark's text is centred on the point `text`, and fits inside if it has at most `letters`.
    A glyph that `rides` moves and shrinks with its agent's disc; if its text does not fit, only the
    text is drawn. In the legend, the glyph is scaled by `zoom` and centred on the point `middle`.
    """

    path: str
    fill: float = 0
    stroke: float = 0
    text: tuple[float, float] = (0, 0)
    letters: int = 0
    rides: bool = False
    zoom: float = 1
    middle: tuple[float, float] = (0, 0)


def _circle(radius: float, x: float = 0, y: float = 0) -> str:
    arc = f"a{radius} {radius} 0 1 0"
    return f"M{x - radius:g} {y}{arc} {2 * radius} 0{arc} {-2 * radius} 0z"


def _square(half: float, corner: float) -> str:
    side, arc = 2 * (half - corner), f"a{corner} {corner} 0 0 1"
    return (
        f"M{corner - half:g} {-half}h{side:g}{arc} {corner} {corner}v{side:g}"
        f"{arc} {-corner} {corner}h{-side:g}{arc} {-corner} {-corner}v{-side:g}"
        f"{arc} {corner} {-corner}z"
    )


# In the order in which they are painted.
GLYPHS = {
    "area": Glyph(_square(0.5, 0), fill=0.24),
    "body": Glyph(_square(0.48, 0.1), fill=0.36),
    "round_area": Glyph(_circle(0.5), fill=0.24),
    "round_body": Glyph(_circle(0.46), fill=0.36),
    "cross": Glyph("M-.28 -.28L.28 .28M.28 -.28L-.28 .28", stroke=0.08, text=(0, 0.39)),
    "arrow": Glyph("M-.17 0H.17M.05 -.11L.17 0L.05 .11", stroke=0.05, zoom=2),
    "gate": Glyph("M0 -.42V-.2M0 .2V.42", stroke=0.11),
    "barrier": Glyph("M-.02 -.34V.34M-.16 -.1L-.06 0L-.16 .1", stroke=0.07, zoom=1.2),
    "pin": Glyph(
        "M-.31 -.5l.19 .19l-.19 .19l-.19 -.19z",
        fill=1,
        text=(-0.31, -0.31),
        letters=2,
        zoom=2.2,
        middle=(-0.31, -0.31),
    ),
    "flag": Glyph(
        "M.16 -.47h.31v.25h-.25v.17h-.06z",
        fill=1,
        text=(0.32, -0.345),
        letters=2,
        zoom=2,
        middle=(0.31, -0.26),
    ),
    "heading": Glyph("M.27 -.19L.5 0L.27 .19z", fill=1, rides=True, zoom=2, middle=(0.38, 0)),
    "tag": Glyph(
        "M-.39 .24h.2a.115 .115 0 0 1 0 .23h-.2a.115 .115 0 0 1 0 -.23z",
        fill=1,
        text=(-0.29, 0.355),
        letters=3,
        rides=True,
        zoom=2,
        middle=(-0.29, 0.355),
    ),
    "agent": Glyph(_circle(0.4), fill=1),
    "goal": Glyph(_square(0.4, 0.1), stroke=0.09),
    "candidate": Glyph(
        "M-.46 -.2V-.46H-.2M.2 -.46H.46V-.2M.46 .2V.46H.2M-.2 .46H-.46V.2", stroke=0.06, zoom=0.9
    ),
    "remark": Glyph(""),
    "capacity": Glyph(_square(0.48, 0), fill=1),
    "violation": Glyph(_circle(0.42), fill=0.15, stroke=0.09),
}
