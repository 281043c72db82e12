"""An instance and a plan in drawing terms. The SVG and the player both start from this."""

from __future__ import annotations

import colorsys
import re
from dataclasses import dataclass

import numpy as np

from mapfasp.problem.instance import Instance
from mapfasp.problem.names import Vertex, describe
from mapfasp.problem.plan import Plan
from mapfasp.problem.verdict import Verdict
from mapfasp.view.layout import roadmap_points

# Red is kept for violations.
_PALETTE = ("#2563eb", "#ea7a0c", "#16a34a", "#9333ea", "#0891b2", "#db2777", "#8a6a12", "#475569")

COLOURS = {
    "paper": "#f4f5f7",
    "floor": "#ffffff",
    "wall": "#cbd1db",
    "line": "#e3e6ec",
    "edge": "#aab2c0",
    "wide": "#fdf0cd",
    "faint": "#8a7a4c",
    "ink": "#1c2433",
    "alarm": "#dc2626",
}


@dataclass(frozen=True)
class Place:
    """A vertex's centre. The capacity is 0 for a cell that a plan names but the map lacks."""

    x: float
    y: float
    label: str
    capacity: int


@dataclass(frozen=True)
class Track:
    """An agent. `start`, `goal` and `path`, with one entry for each time, index the places."""

    name: str
    initials: str
    colour: str
    start: int
    goal: int
    path: list[int]


@dataclass(frozen=True)
class Mark:
    """A violation, with the places where it is shown."""

    message: str
    places: list[int]
    times: list[int]


@dataclass(frozen=True)
class Scene:
    """A grid has `floor`, its free cells as runs [x, y, length], and `places` for the cells that
    matter. A roadmap has a place for each vertex, and `edges` as [from, to, whether one-way].
    """

    title: str
    summary: str
    box: tuple[float, float, float, float]
    floor: list[list[int]] | None
    edges: list[list[int]]
    places: list[Place]
    default_capacity: int
    tracks: list[Track]
    marks: list[Mark]
    parks: bool

    @property
    def last_time(self) -> int:
        return max((len(track.path) - 1 for track in self.tracks), default=0)


class _Places:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._index: dict[Vertex, int] = {}
        self.all: list[Place] = []
        graph = instance.graph
        if graph.names is None:
            for label in graph.labels(list(instance.own_capacities)):
                self.find(label)
        else:
            rows = zip(roadmap_points(graph).round(2).tolist(), graph.names, strict=True)
            for ((x, y), name), capacity in zip(rows, instance.capacity.tolist(), strict=True):
                self.all.append(Place(x, y, describe(name), capacity))

    def find(self, label: Vertex) -> int | None:
        graph = self._instance.graph
        if graph.free is None:
            return graph.find(label)
        if label not in self._index and isinstance(label, tuple):
            vertex = graph.find(label)
            capacity = 0 if vertex is None else int(self._instance.capacity[vertex])
            # A cell far off the map is drawn just outside it, where it can be seen.
            height, width = graph.free.shape
            x, y = min(max(int(label[0]), -1), width), min(max(int(label[1]), -1), height)
            self._index[label] = len(self.all)
            self.all.append(Place(x, y, describe(label), capacity))
        return self._index.get(label)


def build_scene(instance: Instance, plan: Plan | None, verdict: Verdict | None) -> Scene:
    places = _Places(instance)
    tracks = [_track(instance, index, plan or {}, places) for index in range(len(instance.agents))]
    marks = _marks(verdict, tracks, places) if verdict else []
    free = instance.graph.free
    corners = [(place.x, place.y) for place in places.all] or [(0, 0)]
    if free is not None:
        corners += [(0, 0), (free.shape[1] - 1, free.shape[0] - 1)]
    margin = 0.5 if free is not None else 1.0
    (left, top), (right, bottom) = np.min(corners, 0) - margin, np.max(corners, 0) + margin
    return Scene(
        title=instance.name,
        summary=_summary(instance, verdict),
        box=(float(left), float(top), float(right - left), float(bottom - top)),
        floor=None if free is None else _runs(instance),
        edges=_edges(instance) if free is None else [],
        places=places.all,
        default_capacity=instance.default_capacity,
        tracks=tracks,
        marks=marks,
        parks=instance.parks,
    )


def _track(instance: Instance, index: int, plan: Plan, places: _Places) -> Track:
    agent = instance.agents[index]
    start, goal = (places.find(end) for end in instance.graph.labels([agent.start, agent.goal]))
    assert start is not None and goal is not None
    path = [start]
    for label in plan.get(agent.name, ()):
        place = places.find(tuple(label) if isinstance(label, list) else label)
        # A name that is no vertex has no position: the agent is shown where it last was.
        path.append(path[-1] if place is None else place)
    return Track(agent.name, _initials(agent.name), _colour(index), start, goal, path[1:] or path)


def _marks(verdict: Verdict, tracks: list[Track], places: _Places) -> list[Mark]:
    paths = {track.name: track.path for track in tracks}
    marks = []
    for violation in verdict.violations:
        spots = [p for p in map(places.find, violation.vertices) if p is not None]
        if not spots:
            culprits = [paths[name] for name in violation.agents if name in paths]
            times = violation.times or (0,)
            spots = [path[min(max(t, 0), len(path) - 1)] for path in culprits for t in times]
        marks.append(Mark(violation.message, sorted(set(spots)), sorted(violation.times)))
    return marks


def _summary(instance: Instance, verdict: Verdict | None) -> str:
    parts = [_counted(len(instance.agents), "agent")]
    if verdict is not None and verdict.legal:
        parts += [f"sum of costs {verdict.sum_of_costs}", f"makespan {verdict.makespan}"]
    elif verdict is not None:
        parts.append(f"illegal plan: {_counted(len(verdict.violations), 'violation')}")
    parts += [f"rule {rule.name}" for rule in instance.rules]
    return " · ".join(parts)


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def _runs(instance: Instance) -> list[list[int]]:
    assert instance.graph.free is not None
    steps = np.diff(np.pad(instance.graph.free, ((0, 0), (1, 1))).astype(np.int8), axis=1)
    (rows, firsts), (_, ends) = np.nonzero(steps > 0), np.nonzero(steps < 0)
    runs: list[list[int]] = np.stack([firsts, rows, ends - firsts], axis=1).tolist()
    return runs


def _edges(instance: Instance) -> list[list[int]]:
    graph = instance.graph
    edges = set(zip(graph.sources.tolist(), graph.targets.tolist(), strict=True))
    both = {(u, v) for u, v in edges if (v, u) in edges}
    return [
        [u, v, int((u, v) not in both)] for u, v in sorted(edges) if u < v or (u, v) not in both
    ]


def _initials(name: str) -> str:
    """What fits on an agent's disc: `robot12` is `r12`, and `nurse` is `nu`."""
    if len(name) <= 3:
        return name
    number = re.search(r"\d{1,3}$", name)
    return (name[0] + number[0])[-3:] if number else name[:2]


def _colour(index: int) -> str:
    if index < len(_PALETTE):
        return _PALETTE[index]
    hue = 0.07 + 0.85 * (index * 0.618034 % 1)
    red, green, blue = colorsys.hls_to_rgb(hue, 0.36 + 0.06 * (index % 3), 0.72)
    return f"#{int(red * 255):02x}{int(green * 255):02x}{int(blue * 255):02x}"
