"""Pieces of YAML, laid out as a person would write them. PyYAML does the quoting."""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence

import numpy as np
import yaml

from mapfasp.problem.corridors import Corridor, corridors_of, place_positions
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import Vertex

_WORD = re.compile(r"[A-Za-z_][A-Za-z0-9_.-]*")
_WORDS_WITH_MEANING = {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}
_PLAIN_BLOCK = re.compile(r"[^ \n].*[^\n]\n?", re.DOTALL)
_LARGEST_DIGIT = 9


def flow(value: Vertex) -> str:
    """A vertex or a name on one line, quoted unless every YAML reader takes it as it is."""
    if isinstance(value, tuple):
        return f"[{value[0]}, {value[1]}]"
    if not isinstance(value, str):
        return str(value)
    if _WORD.fullmatch(value) and value.lower() not in _WORDS_WITH_MEANING:
        return value
    return yaml.safe_dump(value, default_style='"', allow_unicode=True, width=sys.maxsize).strip()


def block(text: str, indent: int) -> str:
    """Lines of text as a YAML block scalar, for a key that is indented by `indent`."""
    if not (_PLAIN_BLOCK.fullmatch(text) and text.replace("\n", "").isprintable()):
        return flow(text)
    margin = " " * (indent + 2)
    lines = (margin + line if line else "" for line in text.removesuffix("\n").split("\n"))
    return "\n".join(["|" if text.endswith("\n") else "|-", *lines])


def graph_lines(instance: Instance) -> tuple[list[str], dict[int, int]]:
    """The YAML lines of the `map` or the `roadmap`, and the capacities that they leave out."""
    graph, own = instance.graph, dict(sorted(instance.own_capacities.items()))
    if graph.free is None:
        corridors = _plain_corridors(instance)
        narrow = {place for corridor in corridors for place in corridor.places if own[place] == 1}
        return roadmap_lines(graph, corridors), {v: c for v, c in own.items() if v not in narrow}
    codes = np.where(graph.free, ord("."), ord("@")).astype(np.uint8)
    drawn = {vertex: capacity for vertex, capacity in own.items() if capacity <= _LARGEST_DIGIT}
    xs, ys = graph.cells[list(drawn)].T
    codes[ys, xs] = [ord("0") + capacity for capacity in drawn.values()]
    rows = [f"    {row.tobytes().decode()}" for row in codes]
    return ["map:", "  rows: |", *rows], {v: c for v, c in own.items() if v not in drawn}


def roadmap_lines(graph: Graph, corridors: Sequence[Corridor] = ()) -> list[str]:
    """The YAML lines of a `roadmap`, with each of `corridors` as one edge with a length."""
    is_place = np.zeros(graph.size, dtype=np.bool_)
    is_place[[place for corridor in corridors for place in corridor.places]] = True
    listed = np.flatnonzero(~is_place).tolist()
    labels = graph.labels(listed)
    names = dict(zip(listed, map(flow, labels), strict=True))
    undirected = graph.reverse is graph
    lines = ["roadmap:", f"  undirected: {str(undirected).lower()}"]
    if graph.coordinates is None or any(isinstance(label, tuple) for label in labels):
        lines.append(f"  vertices: [{', '.join(names.values())}]")
    else:
        places = zip(names.values(), graph.coordinates[listed].tolist(), strict=True)
        lines += ["  vertices:", *(f"    {name}: [{p[0]!r}, {p[1]!r}]" for name, p in places)]
    short = ~(is_place[graph.sources] | is_place[graph.targets])
    pairs = zip(graph.sources[short].tolist(), graph.targets[short].tolist(), strict=True)
    edges = [f"    - [{names[u]}, {names[v]}]" for u, v in pairs if u < v or not undirected]
    for corridor in corridors:
        source, target = corridor.ends
        edges.append(f"    - [{names[source]}, {names[target]}, {len(corridor.vertices) - 1}]")
    return [*lines, "  edges:" if edges else "  edges: []", *edges]


def _plain_corridors(instance: Instance) -> list[Corridor]:
    """The corridors that would be read back unchanged from an edge with a length."""
    graph = instance.graph
    corridors = corridors_of(graph)
    ends = {end for corridor in corridors for end in corridor.ends}
    undirected = graph.reverse is graph
    # Two with the same ends and length are refused when they are read.
    distinct = {
        (frozenset(c.ends) if undirected else c.ends, len(c.vertices)): c for c in corridors
    }
    return [
        corridor
        for corridor in distinct.values()
        if corridor.two_way == undirected
        and ends.isdisjoint(corridor.places)
        and all(place in instance.own_capacities for place in corridor.places)
        and _is_drawn_straight(graph, corridor)
    ]


def _is_drawn_straight(graph: Graph, corridor: Corridor) -> bool:
    if graph.coordinates is None:
        return True
    source, *places, target = map(tuple, graph.coordinates[corridor.vertices].tolist())
    return places == list(place_positions(source, target, len(places) + 1))
