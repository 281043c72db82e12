"""networkx graphs, which GraphML is read into too. networkx itself is not imported here."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Integral
from typing import Any

from mapfasp.formats.instances.maps.lanes import Lane, LaneMap
from mapfasp.formats.words import checked_name, whole_number
from mapfasp.formats.yaml.tree import Node
from mapfasp.problem.names import Vertex, canonical_name

_NODE_KEYS = ("name", "capacity", "pos", "coords", "x", "y")


def is_networkx_graph(value: object) -> bool:
    return all(hasattr(value, name) for name in ("nodes", "edges", "is_directed"))


def read_networkx(root: Node) -> LaneMap:
    """The graph in `root`, with its nodes' `capacity` and positions.

    A graph from Python keeps its nodes' keys, and has its edges' `length` in steps. In a file, a
    node's `name` replaces its id, and lengths are left to `step`.
    """
    graph, from_file = root.value, root.file is not None
    lane_map, indices, positions = LaneMap(root), {}, []
    for key, data in graph.nodes(data=True):
        node = _attributes(root, f"nodes[{key!r}]", graph.graph.get("node_default", {}) | data)
        fields = node.fields(optional=_NODE_KEYS, ignore_others=True)
        named = from_file and "name" in fields and fields["name"].text()
        name = _label(named or key, node)
        indices[key] = lane_map.add_vertex(name, node)
        if "capacity" in fields:
            lane_map.capacities[indices[key]] = fields["capacity"].integer(least=1)
        positions.append(_position(fields, name))
    if None not in positions:
        lane_map.positions = [position for position in positions if position is not None]
    for u, v, data in graph.edges(data=True):
        node = _attributes(root, f"edges[{u!r}, {v!r}]", graph.graph.get("edge_default", {}) | data)
        fields = node.fields(optional=("length", "weight", "capacity"), ignore_others=True)
        length = fields.pop("length").integer(1) if "length" in fields and not from_file else None
        for key, value in fields.items():
            if key == "capacity" or whole_number(value.text()) != (length or 1):
                lane_map.unenforced[f"edges with a '{key}'"] += 1
        lane_map.lanes.append(Lane(indices[u], indices[v], node, length))
        if not graph.is_directed():
            lane_map.lanes.append(Lane(indices[v], indices[u], node, length))
    return lane_map


def _attributes(root: Node, place: str, data: Mapping[Any, Any]) -> Node:
    return Node(data, root.file, parent=root, key=place)


def _label(key: object, node: Node) -> Vertex:
    """A pair of whole numbers is a cell, and any other key is called by its text."""
    if isinstance(key, tuple) and len(key) == 2 and all(isinstance(x, Integral) for x in key):
        return Node(key, parent=node.parent, key=node.key).cell()
    return canonical_name(checked_name(str(key), node.file, None))


def _position(fields: Mapping[str, Node], name: Vertex) -> tuple[float, float] | None:
    if "x" in fields and "y" in fields:
        return fields["x"].number(), fields["y"].number()
    if pair := fields.get("pos") or fields.get("coords"):
        if isinstance(pair.value, str):
            pair.value = pair.value.strip("()[] !\n").replace(",", " ").split()
        return pair.position()
    return name if isinstance(name, tuple) else None
