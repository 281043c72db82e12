"""Elements of an SVG picture. Every text is escaped here."""

from __future__ import annotations

import re
from html import escape

from mapfasp.view.glyphs import GLYPHS

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

Point = tuple[float, float]


def circle(centre: Point, radius: float, style: str, hint: str) -> str:
    x, y = centre
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}" {style}>{title(hint)}</circle>'


def glyph(name: str, colour: str, centre: Point, size: float, angle: float, hint: str) -> str:
    shape = GLYPHS[name]
    return (
        f'<path d="{shape.path}" fill="{colour}" fill-opacity="{shape.fill}" stroke="{colour}" '
        f'stroke-width="{shape.stroke}" stroke-linecap="round" stroke-linejoin="round" '
        f'transform="translate({centre[0]:.1f} {centre[1]:.1f}) rotate({angle:g}) '
        f'scale({size:.4g})">{title(hint)}</path>'
    )


def text(centre: Point, words: str, size: float, colour: str, anchor: str = "middle") -> str:
    return (
        f'<text x="{centre[0]:.1f}" y="{centre[1] + size * 0.35:.1f}" font-size="{size:.1f}" '
        f'fill="{colour}" text-anchor="{anchor}" pointer-events="none">{_escaped(words)}</text>'
    )


def title(words: str) -> str:
    return f"<title>{_escaped(words)}</title>"


def _escaped(words: str) -> str:
    return escape(_NOT_XML.sub("\ufffd", words))
