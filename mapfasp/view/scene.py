"""Everything that a drawing shows, with positions and colours: for the SVG and the player."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mapfasp.problem.corridors import corridors_of
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import Vertex, describe
from mapfasp.problem.plan import Plan, trimmed
from mapfasp.problem.verdict import Verdict
from mapfasp.view.delays import Delay, delays_of
from mapfasp.view.figures import Figure, LegendEntry, figures_of
from mapfasp.view.goals import GoalMark, candidate_marks, shared_marks
from mapfasp.view.layout import roadmap_points
from mapfasp.view.marks.mark import Mark
from mapfasp.view.names import smallest_cells
from mapfasp.view.palette import COLOURS, agent_colour


@dataclass(frozen=True)
class Spot:
    """A vertex as it is drawn. The capacity is 0 for a cell that a plan names but the map lacks.

    On a roadmap, the label is written once a cell is `named_from` pixels wide. That is None for a
    place in a corridor, which is drawn as a dot.
    """

    x: float
    y: float
    label: str
    capacity: int
    named_from: float | None = None


@dataclass(frozen=True)
class Track:
    """An agent and its path as they are drawn. Vertices are indices into `Scene.spots`.

    `path` has one for each time. For an agent with a goal set, `goal` is the goal on which it ends,
    or None if it ends on none, and `goal_set` is an index into `Scene.goal_sets`.
    There is a `delay` if the path leads from the start to a goal.
    """

    name: str
    initials: str
    colour: str
    start: int
    goal: int | None
    path: list[int]
    goal_set: int | None
    delay: Delay | None = None


@dataclass(frozen=True)
class DrawnViolation:
    """A violation, with the spots where it is shown."""

    message: str
    spots: list[int]
    times: list[int]


@dataclass(frozen=True)
class Scene:
    """What is drawn, in units of one cell. `box` is its left, top, width and height.

    A grid has `floor`, its free cells as horizontal runs [x, y, length], and `spots` only for the
    cells that an agent or a violation uses or that have a capacity of their own. A roadmap has a
    spot for each vertex, and `edges` as [from, to, whether one-way].
    Each of the `goal_sets` is a list of spots, which is empty for "anywhere".
    `shown` has the terms that the rules `#show`, other than marks.
    """

    title: str
    summary: str
    box: tuple[float, float, float, float]
    floor: list[list[int]] | None
    edges: list[list[int]]
    spots: list[Spot]
    default_capacity: int
    tracks: list[Track]
    goal_sets: list[list[int]]
    goal_marks: list[GoalMark]
    violations: list[DrawnViolation]
    figures: list[Figure]
    legend: list[LegendEntry]
    shown: list[str]
    parks: bool

    @property
    def last_time(self) -> int:
        return max((len(track.path) - 1 for track in self.tracks), default=0)


class _Spots:
    """Finds the index of a vertex's spot. A grid's spots are made when first asked for."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._index: dict[Vertex, int] = {}
        self.all: list[Spot] = []
        graph = instance.graph
        if graph.names is None:
            for label in graph.labels(list(instance.own_capacities)):
                self.find(label)
        else:
            points, labels = roadmap_points(graph), list(map(describe, graph.names))
            places = {place for corridor in corridors_of(graph) for place in corridor.places}
            named = [vertex for vertex in range(graph.size) if vertex not in places]
            cells = smallest_cells(points[named], [labels[vertex] for vertex in named])
            named_from, capacities = (
                dict(zip(named, cells, strict=True)),
                instance.capacity.tolist(),
            )
            for vertex, (x, y) in enumerate(points.round(2).tolist()):
                self.all.append(
                    Spot(x, y, labels[vertex], capacities[vertex], named_from.get(vertex))
                )

    def point(self, vertex: int) -> tuple[float, float]:
        graph = self._instance.graph
        if graph.free is None:
            return self.all[vertex].x, self.all[vertex].y
        return graph.cells.item(vertex, 0), graph.cells.item(vertex, 1)

    def of(self, vertices: Sequence[int]) -> list[int]:
        found = map(self.find, self._instance.graph.labels(vertices))
        return [spot for spot in found if spot is not None]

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
            self.all.append(Spot(x, y, describe(label), capacity))
        return self._index.get(label)


def build_scene(
    instance: Instance,
    plan: Plan,
    verdict: Verdict | None,
    marks: Sequence[Mark],
    shown: list[str],
    summary: str,
) -> Scene:
    spots = _Spots(instance)
    distinct = dict.fromkeys(agent.goal_set for agent in instance.agents if agent.goal_set)
    sets: dict[Sequence[int], int] = {goals: index for index, goals in enumerate(distinct)}
    tracks = [_track(instance, index, plan, spots, sets) for index in range(len(instance.agents))]
    for index, delay in delays_of(instance, plan, verdict).items() if verdict else ():
        tracks[index] = replace(tracks[index], delay=delay)
    goal_sets = [[] if len(goals) == instance.graph.size else spots.of(goals) for goals in sets]
    violations = _violations(verdict, tracks, spots) if verdict else []
    legend = _legend(instance, tracks, goal_sets, bool(violations))
    free = instance.graph.free
    figures = figures_of(marks, spots.point, legend, is_grid=free is not None)
    corners = [(spot.x, spot.y) for spot in spots.all] or [(0, 0)]
    if free is not None:
        corners += [(0, 0), (free.shape[1] - 1, free.shape[0] - 1)]
    margin = 0.5 if free is not None else 1.0
    (left, top), (right, bottom) = np.min(corners, 0) - margin, np.max(corners, 0) + margin
    return Scene(
        title=instance.name,
        summary=summary,
        box=(float(left), float(top), float(right - left), float(bottom - top)),
        floor=None if free is None else _runs(instance),
        edges=_edges(instance) if free is None else [],
        spots=spots.all,
        default_capacity=instance.default_capacity,
        tracks=tracks,
        goal_sets=goal_sets,
        goal_marks=_goal_marks(tracks, goal_sets),
        violations=violations,
        figures=figures,
        legend=legend,
        shown=shown,
        parks=instance.parks,
    )


def _track(
    instance: Instance, index: int, plan: Plan, spots: _Spots, sets: Mapping[Sequence[int], int]
) -> Track:
    agent, last = instance.agents[index], None
    start = spots.of([agent.start])[0]
    goal = None if agent.goal_set else spots.of([agent.goal])[0]
    path = [start]
    for label in plan.get(agent.name, ()):
        last = tuple(label) if isinstance(label, list) else label
        spot = spots.find(last)
        # A name that is no vertex has no position: the agent is shown where it last was.
        path.append(path[-1] if spot is None else spot)
    end = None if last is None else instance.graph.find(last)
    if end is not None and end in agent.goal_set:
        goal = path[-1]
    look = _initials(agent.name), agent_colour(index)
    return Track(
        agent.name, *look, start, goal, trimmed(path[1:] or path), sets.get(agent.goal_set)
    )


def _goal_marks(tracks: list[Track], goal_sets: list[list[int]]) -> list[GoalMark]:
    names = [track.name for track in tracks]
    users: list[list[int]] = [[] for _ in goal_sets]
    for agent, track in enumerate(tracks):
        if track.goal_set is not None:
            users[track.goal_set].append(agent)
    shared = shared_marks([track.goal for track in tracks], names)
    return candidate_marks(goal_sets, users, names) + shared


def _violations(verdict: Verdict, tracks: list[Track], spots: _Spots) -> list[DrawnViolation]:
    paths = {track.name: track.path for track in tracks}
    violations = []
    for violation in verdict.violations:
        ringed = [p for p in map(spots.find, violation.vertices) if p is not None]
        if not ringed:
            culprits = [paths[name] for name in violation.agents if name in paths]
            times = violation.times or (0,)
            ringed = [path[min(max(t, 0), len(path) - 1)] for path in culprits for t in times]
        violations.append(
            DrawnViolation(violation.message, sorted(set(ringed)), sorted(violation.times))
        )
    return violations


def _legend(
    instance: Instance, tracks: list[Track], goal_sets: list[list[int]], illegal: bool
) -> list[LegendEntry]:
    grey = COLOURS["anyone"]
    legend = [LegendEntry("agent", grey, "agent"), LegendEntry("goal", grey, "goal")] * bool(tracks)
    if any(goal_sets):
        legend.append(LegendEntry("candidate", grey, "possible goal"))
    free = [t.name for t in tracks if t.goal_set is not None and not goal_sets[t.goal_set]]
    if free:
        who = ", ".join(free) if len(free) <= 3 else f"{len(free)} agents"
        legend.append(LegendEntry("remark", grey, f"{who} may end anywhere"))
    if (instance.capacity > 1).any():
        legend.append(LegendEntry("capacity", COLOURS["wide"], "capacity above 1"))
    if illegal:
        legend.append(LegendEntry("violation", COLOURS["alarm"], "violation"))
    return legend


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
