"""Reading the `map` or the `roadmap` of a YAML instance."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from mapfasp.formats.grids import BLOCKED, FREE, check_dimensions, drawn_cells, is_one_of, locate
from mapfasp.formats.instances.corridors import LongEdge, warn_of_twin_lanes, write_out
from mapfasp.formats.instances.kinds import POGEMA
from mapfasp.formats.instances.maps.networkx_graphs import is_networkx_graph, read_networkx
from mapfasp.formats.instances.maps.reading import open_map
from mapfasp.formats.words import checked_name
from mapfasp.formats.yaml.tree import Node
from mapfasp.formats.yaml.writer import flow
from mapfasp.problem.graph import BoolArray, Graph
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import Cell, Vertex, canonical_name, describe
from mapfasp.system.files import excerpt, numbered_lines, warn
from mapfasp.system.input_limits import MAX_VERTICES, check_size

MAP_KEYS = ("dimensions", "obstacles", "file", "cell", "rows")
ROADMAP_FILE_KEYS = ("file", "step")
ROADMAP_KEYS = ("edges", "vertices", "undirected", "allow_wait_actions")

_LONGEST_QUOTED = 200
_DIGITS = "123456789"
_REFUSED_IN_MAP = {"dynamic_obstacles": "write timed closures as a rule"}
_REFUSED_IN_ROADMAP = {"conflicts": "write conflicts between edges as a rule"}


def read_vertex(node: Node) -> Vertex:
    """A cell or a name."""
    if node.is_list:
        return node.cell()
    return canonical_name(checked_name(node.text(), node.file, node.line))


def find_vertex(node: Node, graph: Graph, role: str) -> int:
    label = read_vertex(node) if graph.free is None else node.cell()
    return locate(graph, label, role, node.file, node.line)


def read_grid(node: Node, folder: Path) -> tuple[Graph, dict[Cell, int]]:
    """The grid, and the capacities that are drawn on it."""
    if isinstance(node.value, np.ndarray):
        return Graph.from_grid(_occupancy(node)), {}
    if not node.is_empty and all(type(part.value) is str for part in node.one_or_more()):
        raise node.error(_advice_on_text("\n".join(part.text() for part in node.one_or_more())))
    fields = node.fields(optional=MAP_KEYS, refused=_REFUSED_IN_MAP)
    size = _dimensions(fields["dimensions"]) if "dimensions" in fields else None
    drawn: dict[Cell, int] = {}
    if "file" in fields and "rows" in fields:
        raise fields["rows"].key_error("a map has 'file' or 'rows', not both")
    if "cell" in fields and "file" not in fields:
        raise fields["cell"].key_error("'cell' is for the 'file' of a ROS map")
    if "file" in fields:
        free = open_map(fields["file"], folder, "map").grid(fields.get("cell"))
    elif "rows" in fields:
        free, drawn = _drawing(fields["rows"])
    elif size is not None:
        free = np.ones(size[::-1], dtype=np.bool_)
    else:
        raise node.key_error("a map needs 'dimensions', 'rows' or 'file'")
    if size is not None and size != free.shape[::-1]:
        cause = f"the dimensions are {describe(size)}, but the map is {list(free.shape[::-1])}"
        raise fields["dimensions"].error(cause)
    if "obstacles" in fields:
        _block(free, fields["obstacles"])
    return Graph.from_grid(free), {(x, y): c for (x, y), c in drawn.items() if free[y, x]}


def read_any_roadmap(node: Node, folder: Path) -> Instance:
    """An instance without agents, from listed edges, a file or a networkx graph."""
    if is_networkx_graph(node.value):
        return read_networkx(node).instance(step=None)
    if isinstance(node.value, str) and not node.is_empty:
        raise node.error("to read a roadmap from a file, write 'roadmap: {file: NAME}'")
    if node.is_mapping and node.fields(optional=ROADMAP_FILE_KEYS, ignore_others=True):
        for listed in node.fields(optional=ROADMAP_KEYS, ignore_others=True).values():
            raise listed.key_error(f"a roadmap has '{listed.key}', or 'file' and 'step', not both")
        fields = node.fields(ROADMAP_FILE_KEYS[:1], ROADMAP_FILE_KEYS[1:])
        return open_map(fields["file"], folder, "roadmap").instance(fields.get("step"))
    graph, capacities = read_roadmap(node, typed=True)
    return Instance(graph, (), own_capacities=capacities)


def read_roadmap(node: Node, typed: bool = False) -> tuple[Graph, dict[int, int]]:
    """The graph, and the capacities of the places in its corridors, by their ids.

    A roadmap that a user has `typed` gets a warning if it lists a corridor in both directions.
    """
    if node.is_list:
        raise node.error("a roadmap's edges go under 'edges': write 'roadmap: {edges: [...]}'")
    fields = node.fields(ROADMAP_KEYS[:1], ROADMAP_KEYS[1:], _REFUSED_IN_ROADMAP)
    if (waits := fields.get("allow_wait_actions")) and not waits.boolean():
        raise waits.error("'allow_wait_actions: false' cannot be honoured: write it as a rule")
    ids, places = _listed_vertices(fields["vertices"]) if "vertices" in fields else ({}, [])
    listed = len(ids)
    pairs, corridors = [], []
    for edge in fields["edges"].items():
        if not edge.is_list or len(edge.value) not in (2, 3):
            raise edge.expected("a pair of vertices, and perhaps a length")
        first, second, *length = edge.items()
        ends = []
        for end in (first, second):
            vertex = read_vertex(end)
            if places and len(ids) == listed and vertex not in ids:
                cause = (
                    f"{excerpt(describe(vertex))} is not under 'vertices', so it has no position"
                )
                warn(cause, end.file, end.line)
            ends.append(ids.setdefault(vertex, len(ids)))
        if length and (steps := length[0].integer(least=1)) > 1:
            corridors.append(LongEdge(ends[0], ends[1], steps, edge))
        else:
            pairs.append((ends[0], ends[1]))
    check_size(len(ids), MAX_VERTICES, "vertices", node.file, node.key_line)
    names = list(ids)
    if len(places) != len(names):
        cells = [name for name in names if isinstance(name, tuple)]
        places = list(cells) if len(cells) == len(names) else []
    undirected = "undirected" not in fields or fields["undirected"].boolean()
    in_corridors = write_out(corridors, undirected, names, places)
    if typed and not undirected:
        warn_of_twin_lanes(corridors, names)
    edges = np.concatenate([np.array(pairs, dtype=np.int64).reshape(-1, 2), in_corridors])
    if undirected:
        edges = np.concatenate([edges, edges[:, ::-1]])
    narrow = dict.fromkeys(range(len(ids), len(names)), 1)
    return Graph.from_edges(names, edges, places or None), narrow


def _advice_on_text(text: str) -> str:
    """The advice for a user who gave `map` a file's name or a drawing, and no key."""
    if _has_pogema_marks(text):
        return POGEMA
    if set(text) <= set(f"{FREE}{BLOCKED}#{_DIGITS} \n"):
        return "a drawn map goes under 'rows': write 'map:', 'rows: |' below it, then the rows"
    name = flow(text) if len(text) <= _LONGEST_QUOTED else "NAME"
    return (
        f"to read the map from a file, write 'map: {{file: {name}}}'. ITA-CBS2's files look like "
        "this one, and put the row first: here a cell is [column, row], so exchange each pair"
    )


def _has_pogema_marks(drawing: str) -> bool:
    return ("$" in drawing or "!" in drawing) and set(drawing) <= set(".#@$! \n")


def _dimensions(node: Node) -> Cell:
    if not node.is_list or len(node.value) != 2:
        raise node.expected("a pair [width, height]")
    width, height = (item.integer(least=1) for item in node.items())
    check_dimensions(width, height, node.file, node.line)
    return width, height


def _occupancy(node: Node) -> BoolArray:
    """Which cells of a NumPy array are free. It is indexed [y, x], and 0 or False is free."""
    array = node.value
    if array.ndim != 2 or not array.size or array.dtype.kind not in "biuf":
        found = f"one of {array.dtype} with the shape {array.shape}"
        raise node.error(f"an occupancy array has numbers in two dimensions, not {found}")
    check_dimensions(array.shape[1], array.shape[0], None, None)
    if array.dtype.kind == "f" and (array != np.round(array)).any():
        raise node.error("an occupancy array holds whole numbers: give 'array > threshold'")
    return np.asarray(np.ma.filled(array, 1) == 0)


def _drawing(node: Node) -> tuple[BoolArray, dict[Cell, int]]:
    rows: list[tuple[int | None, str]]
    if node.is_list:
        rows = [(item.line, item.text().strip()) for item in node.items()]
    else:
        check_size(node.text().count("\n"), MAX_VERTICES, "rows", node.file, node.line)
        lines = numbered_lines(node.text())
        rows = [(node.line and node.line + number - 1, row) for number, row in lines]
    if not rows or not rows[0][1]:
        raise node.key_error("'rows' is empty")
    if " " in rows[0][1]:
        raise node.error("a row cannot hold a space: write 'rows: |', then one row a line")
    if _has_pogema_marks("\n".join(row for _, row in rows)):
        raise node.error(POGEMA)
    width = len(rows[0][1])
    check_dimensions(width, len(rows), node.file, node.line)
    codes = drawn_cells(rows, width, f"{FREE}{BLOCKED}#{_DIGITS}", node.file)
    ys, xs = np.nonzero(is_one_of(codes, _DIGITS))
    cells = zip(xs.tolist(), ys.tolist(), strict=True)
    drawn = dict(zip(cells, (codes[ys, xs] - ord("0")).tolist(), strict=True))
    return is_one_of(codes, FREE + _DIGITS), drawn


def _block(free: BoolArray, obstacles: Node) -> None:
    height, width = free.shape
    for item in obstacles.items():
        x, y = item.cell()
        if not (0 <= x < width and 0 <= y < height):
            hint = "; are x and y exchanged?" if 0 <= y < width and 0 <= x < height else ""
            raise item.error(f"the obstacle [{x}, {y}] is off the {width} by {height} map{hint}")
        free[y, x] = False


def _listed_vertices(node: Node) -> tuple[dict[Vertex, int], list[tuple[float, float]]]:
    """The id of each vertex under `vertices`, and their positions if it is a mapping."""
    ids: dict[Vertex, int] = {}
    if not node.is_mapping:
        for item in node.items():
            vertex = read_vertex(item)
            if vertex in ids:
                raise item.error(f"the vertex {excerpt(describe(vertex))} is given twice")
            ids[vertex] = len(ids)
        return ids, []
    places = []
    for name, place in node.entries().items():
        ids[canonical_name(checked_name(name, place.file, place.key_line))] = len(ids)
        places.append(place.position())
    return ids, places
