"""Nav2's route graphs: GeoJSON, as `GeoJsonGraphFileLoader` in nav2_route reads it."""

from __future__ import annotations

from mapfasp.formats.instances.maps.lanes import Lane, LaneMap
from mapfasp.formats.words import checked_name
from mapfasp.formats.yaml.tree import Node
from mapfasp.problem.names import canonical_name

_LARGEST_ID = 2**32 - 1
# The keys of `metadata` that Nav2's own scorers and operations read.
_UNENFORCED_METADATA = {
    "speed_limit": "speed limits",
    "abs_speed_limit": "speed limits",
    "abs_time_taken": "travel times",
    "penalty": "penalties",
}


def read_route_graph(root: Node) -> LaneMap:
    """Points are vertices, and lines are lanes from `startid` to `endid`, whatever their shape."""
    lane_map, indices, lines = LaneMap(root), dict[int, int](), list[Node]()
    for feature in root.fields(["features"], ignore_others=True)["features"].items():
        geometry = _get(feature, "geometry")
        shape = "" if geometry.is_empty else _get(geometry, "type").text()
        if shape not in ("Point", "LineString", "MultiLineString"):
            continue
        properties = _get(feature, "properties")
        lane_map.unenforced.update(_unenforced(properties))
        if shape != "Point":
            lines.append(properties)
            continue
        number = _get(properties, "id").integer(0, _LARGEST_ID)
        if number in indices:
            raise properties.error(f"two points have the id {number}")
        named = properties.fields(optional=["name"], ignore_others=True).get("name")
        name = str(number) if named is None or named.is_empty else named.text()
        name = checked_name(name, properties.file, properties.line)
        indices[number] = lane_map.add_vertex(canonical_name(name), properties)
        x, y = _get(geometry, "coordinates").position()
        lane_map.positions.append((x, -y))
    for line in lines:
        source, target = (_end(_get(line, key), indices) for key in ("startid", "endid"))
        lane_map.lanes.append(Lane(source, target, line))
    return lane_map


def _get(node: Node, key: str) -> Node:
    return node.fields([key], ignore_others=True)[key]


def _end(node: Node, indices: dict[int, int]) -> int:
    if (number := node.integer(0, _LARGEST_ID)) not in indices:
        raise node.error(f"{node.path} is {number}, but no point has that id")
    return indices[number]


def _unenforced(properties: Node) -> list[str]:
    fields = properties.fields(optional=("cost", "operations", "metadata"), ignore_others=True)
    found = []
    if "cost" in fields and not fields["cost"].is_empty and fields["cost"].number():
        found.append("costs of edges")
    if "operations" in fields and not fields["operations"].is_empty and fields["operations"].value:
        found.append("operations, such as stopping or opening a door")
    if "metadata" in fields and fields["metadata"].is_mapping:
        metadata = fields["metadata"].value
        found += [what for key, what in _UNENFORCED_METADATA.items() if key in metadata]
    return found
