"""Pieces of YAML, laid out as a person would write them. PyYAML does the quoting."""

from __future__ import annotations

import re
import sys

import numpy as np
import yaml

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
    """Lines of text as the value of a key that is indented so far."""
    if not (_PLAIN_BLOCK.fullmatch(text) and text.replace("\n", "").isprintable()):
        return flow(text)
    margin = " " * (indent + 2)
    lines = (margin + line if line else "" for line in text.removesuffix("\n").split("\n"))
    return "\n".join(["|" if text.endswith("\n") else "|-", *lines])


def graph_lines(instance: Instance) -> tuple[list[str], dict[int, int]]:
    """The `map` or the `roadmap`, and the capacities that it does not show."""
    graph, own = instance.graph, dict(sorted(instance.own_capacities.items()))
    if graph.free is None:
        return roadmap_lines(graph), own
    codes = np.where(graph.free, ord("."), ord("@")).astype(np.uint8)
    drawn = {vertex: capacity for vertex, capacity in own.items() if capacity <= _LARGEST_DIGIT}
    xs, ys = graph.cells[list(drawn)].T
    codes[ys, xs] = [ord("0") + capacity for capacity in drawn.values()]
    rows = [f"    {row.tobytes().decode()}" for row in codes]
    return ["map:", "  rows: |", *rows], {v: c for v, c in own.items() if v not in drawn}


def roadmap_lines(graph: Graph) -> list[str]:
    labels = graph.labels(range(graph.size))
    names = [flow(label) for label in labels]
    undirected = graph.reverse is graph
    lines = ["roadmap:", f"  undirected: {str(undirected).lower()}"]
    if graph.coordinates is None or any(isinstance(label, tuple) for label in labels):
        lines.append(f"  vertices: [{', '.join(names)}]")
    else:
        places = zip(names, graph.coordinates.tolist(), strict=True)
        lines += ["  vertices:", *(f"    {name}: [{p[0]!r}, {p[1]!r}]" for name, p in places)]
    pairs = zip(graph.sources.tolist(), graph.targets.tolist(), strict=True)
    edges = [f"    - [{names[u]}, {names[v]}]" for u, v in pairs if u < v or not undirected]
    return [*lines, "  edges:" if edges else "  edges: []", *edges]
