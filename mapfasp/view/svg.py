"""A scene as one static picture: the map, each agent's path, and where vertices are shared."""

from __future__ import annotations

import math
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from mapfasp.view.palette import COLOURS
from mapfasp.view.scene import Scene, Track
from mapfasp.view.svg_marks import figure_elements, legend_elements
from mapfasp.view.svg_parts import circle, glyph, text, title

_WIDEST, _TALLEST, _NARROWEST, _LARGEST_CELL = 900, 700, 440, 56
_MARGIN, _LINE = 16, 20
_READABLE_CELL = 20
_LISTED = 8
_RULER = 14
_SMALLEST_GOAL_MARK = 10


def render_svg(scene: Scene) -> str:
    return _Picture(scene).render()


class _Picture:
    """Coordinates are pixels, since browsers distort text that is tiny and then scaled up."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        left, top, width, height = scene.box
        self._cell = min(_LARGEST_CELL, _WIDEST / width, _TALLEST / height)
        self._width = max(_NARROWEST, width * self._cell) + 2 * (_MARGIN + _RULER)
        indent = (self._width - width * self._cell) / 2
        self._origin = (indent - left * self._cell, _MARGIN + _RULER - top * self._cell)
        self._bottom = _MARGIN + _RULER + height * self._cell
        self._readable = self._cell >= _READABLE_CELL

    def render(self) -> str:
        scene = self._scene
        caption = list(self._caption())
        legend, bottom = legend_elements(scene, self._width, self._bottom + _LINE * len(caption))
        height = bottom + _MARGIN
        terrain = self._roadmap() if scene.floor is None else (*self._grid(), *self._rulers())
        starts = list(self._seated([track.start for track in scene.tracks]))
        below, above = figure_elements(scene, self._pixel, self._cell, [s[1:] for s in starts])
        parts = [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{self._width:.0f}" '
            f'height="{height:.0f}" viewBox="0 0 {self._width:.0f} {height:.0f}" '
            'font-family="system-ui, sans-serif">',
            title(self._scene.title),
            f'<rect width="100%" height="100%" fill="{COLOURS["paper"]}"/>',
            *terrain,
            *self._capacities(),
            *below,
            *self._agents(),
            *above,
            *self._labels(),
            *self._violations(),
            *self._crowds(),
            *caption,
            *legend,
            "</svg>\n",
        ]
        return "\n".join(parts)

    def _pixel(self, x: float, y: float) -> tuple[float, float]:
        return self._origin[0] + x * self._cell, self._origin[1] + y * self._cell

    def _centre(self, spot: int, dx: float = 0, dy: float = 0) -> tuple[float, float]:
        return self._pixel(self._scene.spots[spot].x + dx, self._scene.spots[spot].y + dy)

    def _grid(self) -> Iterator[str]:
        scene = self._scene
        left, top, width, height = scene.box
        x, y = self._pixel(-0.5, -0.5)
        yield f'<g transform="translate({x:.2f} {y:.2f}) scale({self._cell:.5f})">'
        left, top = left + 0.5, top + 0.5
        yield (
            f'<rect x="{left:g}" y="{top:g}" width="{width:g}" height="{height:g}" '
            f'fill="{COLOURS["wall"]}"/>'
        )
        runs = "".join(f"M{x} {y}h{n}v1h-{n}z" for x, y, n in scene.floor or ())
        yield f'<path d="{runs}" fill="{_fill(scene.default_capacity)}"/>'
        for spot in scene.spots:
            if spot.capacity not in (0, scene.default_capacity):
                yield f'<path d="M{spot.x} {spot.y}h1v1h-1z" fill="{_fill(spot.capacity)}"/>'
        if self._cell >= _READABLE_CELL / 2:
            lines = "".join(f"M{left + i:g} {top:g}v{height:g}" for i in range(int(width) + 1))
            lines += "".join(f"M{left:g} {top + i:g}h{width:g}" for i in range(int(height) + 1))
            yield (
                f'<path d="{lines}" stroke="{COLOURS["wall"]}" stroke-opacity=".6" '
                f'stroke-width="{1 / self._cell:.4f}"/>'
            )
        yield "</g>"

    def _rulers(self) -> Iterator[str]:
        left, top, width, height = self._scene.box
        steps = (digit * 10**power for power in range(7) for digit in (1, 2, 5))
        step = next(step for step in steps if step * self._cell >= 1.5 * _READABLE_CELL)
        edge_x, edge_y = self._pixel(left, top)
        for x in range(0, int(left + width + 0.5), step):
            yield text((self._pixel(x, 0)[0], edge_y - 9), str(x), 11, COLOURS["anyone"])
        for y in range(0, int(top + height + 0.5), step):
            yield text((edge_x - 5, self._pixel(0, y)[1]), str(y), 11, COLOURS["anyone"], "end")

    def _roadmap(self) -> Iterator[str]:
        strokes = []
        for source, target, one_way in self._scene.edges:
            (x0, y0), (x1, y1) = self._centre(source), self._centre(target)
            strokes.append(f"M{x0:.1f} {y0:.1f}L{x1:.1f} {y1:.1f}")
            if one_way:
                angle, size = math.atan2(y1 - y0, x1 - x0), max(4, 0.28 * self._cell)
                short = 0.56 * self._cell
                x, y = x1 - short * math.cos(angle), y1 - short * math.sin(angle)
                for turn in (angle - 0.6, angle + 0.6):
                    dx, dy = -size * math.cos(turn), -size * math.sin(turn)
                    strokes.append(f"M{x:.1f} {y:.1f}l{dx:.1f} {dy:.1f}")
        pen = f'stroke="{COLOURS["edge"]}" stroke-width="{max(0.8, self._cell / 28):.1f}"'
        yield f'<path d="{"".join(strokes)}" fill="none" {pen}/>'
        for index, spot in enumerate(self._scene.spots):
            style = f'fill="{_fill(spot.capacity)}" {pen}'
            radius = self._cell * (0.16 if spot.named_from is None else 0.5)
            yield circle(self._centre(index), radius, style, spot.label)

    def _labels(self) -> Iterator[str]:
        if self._scene.floor is None:
            yield f'<g stroke="{COLOURS["paper"]}" stroke-width="3" paint-order="stroke">'
            for index, spot in enumerate(self._scene.spots):
                if spot.named_from is not None and spot.named_from <= self._cell:
                    x, y = self._centre(index, dy=0.5)
                    # A long name at the border is moved in, so that it is not cut off.
                    half = min(3.5 * len(spot.label), self._width / 2)
                    x = min(max(x, half), self._width - half)
                    yield text((x, y + 10), spot.label, 12, COLOURS["ink"])
            yield "</g>"

    def _capacities(self) -> Iterator[str]:
        scene = self._scene
        corner = (-0.34, 0.34) if scene.floor is not None else (0.58, -0.42)
        for index, spot in enumerate(scene.spots if self._readable else ()):
            if spot.capacity not in (0, scene.default_capacity):
                centre = self._centre(index, *corner)
                yield text(centre, str(spot.capacity), self._cell * 0.23, COLOURS["faint"])

    def _agents(self) -> Iterator[str]:
        tracks = self._scene.tracks
        lanes = min(len(tracks) | 1, 7)
        for index, track in enumerate(tracks):
            # Paths that overlap lie side by side.
            angle = 0.3 + 2 * math.pi * index / lanes
            shift = (0.15 * math.cos(angle), 0.15 * math.sin(angle)) if lanes > 1 else (0, 0)
            corners = (self._centre(spot, *shift) for spot in track.path)
            points = " ".join(f"{x:.1f},{y:.1f}" for x, y in corners)
            yield (
                f'<polyline points="{points}" fill="none" stroke="{track.colour}" '
                f'stroke-width="{max(1, self._cell / 16):.1f}" stroke-opacity=".8" '
                f'stroke-linejoin="round">{title(track.name)}</polyline>'
            )
        marks, size = self._scene.goal_marks, max(_SMALLEST_GOAL_MARK, self._cell)
        for mark in marks:
            yield glyph(mark.glyph, mark.colour, self._centre(mark.spot), size, 0, mark.hint)
        shared = {mark.spot for mark in marks if mark.glyph == "goal"}
        goals = [None if track.goal in shared else track.goal for track in tracks]
        for track, (x, y), radius in self._seated(goals):
            half = radius * 1.15
            yield (
                f'<rect x="{x - half:.1f}" y="{y - half:.1f}" width="{2 * half:.1f}" '
                f'height="{2 * half:.1f}" rx="{half / 4:.1f}" fill="none" stroke="{track.colour}" '
                f'stroke-width="{max(1, self._cell / 24):.1f}">'
                f"{title(f'goal of {track.name}')}</rect>"
            )
        for track, centre, radius in self._seated([track.start for track in tracks]):
            yield circle(centre, radius, f'fill="{track.colour}"', f"start of {track.name}")
            if radius >= 7:
                size = radius * (0.95 if len(track.initials) < 3 else 0.78)
                yield text(centre, track.initials, size, "#fff")

    def _seated(
        self, spots: Sequence[int | None]
    ) -> Iterator[tuple[Track, tuple[float, float], float]]:
        """The centre and radius of each agent's disc, given its spot. Those on one form a ring."""
        sizes, taken = Counter(spots), Counter[int]()
        for track, spot in zip(self._scene.tracks, spots, strict=True):
            if spot is None:
                continue
            size = sizes[spot]
            radius = 0.32 if size == 1 else 0.42 / (1 + 1 / math.sin(math.pi / size))
            ring = 0 if size == 1 else 0.42 - radius
            angle = math.pi * (1.25 + 2 * taken[spot] / size)
            taken[spot] += 1
            centre = self._centre(spot, ring * math.cos(angle), ring * math.sin(angle))
            yield track, centre, max(2.5, radius * self._cell)

    def _crowds(self) -> Iterator[str]:
        for spot, (time, names) in _peaks(self._scene).items() if self._readable else ():
            capacity = self._scene.spots[spot].capacity
            (x, y), load = self._centre(spot, dy=-0.5), f"{len(names)}/{capacity}"
            width = 8 + 7 * len(load)
            yield (
                f'<rect x="{x - width / 2:.1f}" y="{y - 8:.1f}" width="{width}" height="16" rx="8" '
                f'fill="{COLOURS["alarm" if len(names) > capacity else "ink"]}">'
                f"{title(', '.join(names) + f' at time {time}')}</rect>"
            )
            yield text((x, y), load, 11, "#fff")

    def _violations(self) -> Iterator[str]:
        style = f'fill="{COLOURS["alarm"]}" fill-opacity=".15" stroke="{COLOURS["alarm"]}"'
        for ring in self._scene.violations:
            for spot in ring.spots:
                radius = max(7, self._cell * 0.56)
                yield circle(self._centre(spot), radius, f'{style} stroke-width="2"', ring.message)

    def _caption(self) -> Iterator[str]:
        scene = self._scene
        heading = f"{scene.title} · {scene.summary}"
        if scene.default_capacity > 1:
            heading += f" · capacity {scene.default_capacity}"
        entries = [
            (heading, "ink"),
            (_listed("Delay over the shortest path", _delays(scene)), "anyone"),
            (_listed("The rules show", scene.shown), "anyone"),
            *((m.message, "alarm") for m in scene.violations[:_LISTED]),
        ]
        if len(scene.violations) > _LISTED:
            entries.append((f"and {len(scene.violations) - _LISTED} more", "alarm"))
        y = self._bottom
        for words, colour in entries:
            for line in textwrap.wrap(words, int(self._width / 7.5), max_lines=4):
                y += _LINE
                yield text((self._width / 2, y), line, 13, COLOURS[colour])


def _delays(scene: Scene) -> list[str]:
    """Such as `b +2`, the greatest first."""
    late = [(len(t.path) - 1 - t.delay.shortest, t.name) for t in scene.tracks if t.delay]
    return [f"{name} +{steps}" for steps, name in sorted(late, key=lambda x: -x[0]) if steps]


def _listed(heading: str, items: Sequence[str]) -> str:
    more = f" and {len(items) - _LISTED} more" if len(items) > _LISTED else ""
    return f"{heading}: {', '.join(items[:_LISTED])}{more}" if items else ""


def _peaks(scene: Scene) -> dict[int, tuple[int, list[str]]]:
    """For each spot that is ever shared, when it is first fullest, and who is on it then."""
    peaks: dict[int, tuple[int, list[str]]] = {}
    for time in range(scene.last_time + 1):
        present = defaultdict(list)
        for track in scene.tracks:
            if scene.parks or time < len(track.path):
                present[track.path[min(time, len(track.path) - 1)]].append(track.name)
        for spot, names in present.items():
            if len(names) > (len(peaks[spot][1]) if spot in peaks else 1):
                peaks[spot] = time, names
    return peaks


def _fill(capacity: int) -> str:
    return COLOURS["wide" if capacity > 1 else "floor"]
