"""The colours of a drawing. Bright red is kept for violations."""

from __future__ import annotations

import colorsys

COLOURS = {
    "paper": "#f4f5f7",
    "floor": "#ffffff",
    "wall": "#cbd1db",
    "line": "#e3e6ec",
    "edge": "#aab2c0",
    "wide": "#fdf0cd",
    "faint": "#8a7a4c",
    "ink": "#1c2433",
    "anyone": "#5b6577",
    "closed": "#8c3b2e",
    "alarm": "#dc2626",
}

_AGENTS = ("#2563eb", "#ea7a0c", "#16a34a", "#9333ea", "#0891b2", "#db2777", "#8a6a12", "#475569")
_LABELS = ("#0f766e", "#7e22ce", "#4d7c0f", "#be185d", "#0369a1", "#78350f")


def agent_colour(index: int) -> str:
    return _AGENTS[index] if index < len(_AGENTS) else _spread(index)


def label_colour(index: int) -> str:
    return _LABELS[index] if index < len(_LABELS) else _spread(index)


def _spread(index: int) -> str:
    hue = 0.07 + 0.85 * (index * 0.618034 % 1)
    red, green, blue = colorsys.hls_to_rgb(hue, 0.36 + 0.06 * (index % 3), 0.72)
    return f"#{int(red * 255):02x}{int(green * 255):02x}{int(blue * 255):02x}"
