"""Open-RMF's nav graphs, as `parse_graph` in rmf_fleet_adapter reads them."""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise

from mapfasp.formats.instances.maps.lanes import Lane, LaneMap
from mapfasp.formats.words import checked_name
from mapfasp.formats.yaml.tree import Node
from mapfasp.problem.instance import Program
from mapfasp.problem.names import Vertex, asp_term, canonical_name
from mapfasp.resources import MODELS
from mapfasp.system.files import read_text

_FLAGS = ("is_charger", "is_holding_point", "is_parking_spot", "is_passthrough_point")
_VERTEX_KEYS = ("name", "mutex", "lift", *_FLAGS)
_UNENFORCED_ON_LANES = {
    "door_name": "lanes through doors",
    "dock_name": "lanes with docking",
    "orientation_constraint": "lanes with an orientation constraint",
    "demo_mock_lift_name": "lanes through mock lifts",
}
_LANE_KEYS = ("mutex", "speed_limit", *_UNENFORCED_ON_LANES)

# Between two levels, which are drawn side by side.
_GAP_METRES = 4.0

# How the viewer draws each predicate.
_MARKS = {
    "is_charger": 'mark(pin(V,"C"),"charger") : is_charger(V)',
    "is_holding_point": 'mark(pin(V,"H"),"holding point") : is_holding_point(V)',
    "is_parking_spot": 'mark(pin(V,"P"),"parking spot") : is_parking_spot(V)',
    "is_passthrough_point": 'mark(pin(V,">"),"passthrough point") : is_passthrough_point(V)',
    "in_lift": 'mark(pin(V,"L"),("lift",L)) : in_lift(V,L)',
    "on_level": 'mark(area(V),("level",L)) : on_level(V,L)',
    "lane_door": 'mark(gate(U,V),("door",D)) : lane_door(U,V,D)',
}


def read_nav_graph(root: Node) -> LaneMap:
    """All levels as one map, joined through their lifts, with facts for what the file says."""
    levels = root.fields(["levels"], ignore_others=True)["levels"].entries()
    reader = _Reader(root, several_levels=len(levels) > 1)
    for name, level in levels.items():
        reader.read_level(checked_name(name, level.file, level.key_line), level)
    return reader.finished()


class _Reader:
    def __init__(self, root: Node, several_levels: bool) -> None:
        self._map = LaneMap(root)
        self._several_levels = several_levels
        self._names: list[Vertex] = []
        self._stops_of_lifts: dict[str, list[tuple[int, Node]]] = defaultdict(list)
        self._facts: dict[str, dict[str, None]] = defaultdict(dict)

    def read_level(self, name: str, level: Node) -> None:
        fields = level.fields(optional=("vertices", "lanes"), ignore_others=True)
        vertices, lanes = (
            list(fields[key].items()) if key in fields else [] for key in ("vertices", "lanes")
        )
        first = len(self._names)
        parts = [_parts(vertex, "[x, y, properties]", _VERTEX_KEYS) for vertex in vertices]
        given = [_name(properties.get("name")) for _, _, properties in parts]
        taken = set(given)
        for index, (vertex, (_, _, properties)) in enumerate(zip(vertices, parts, strict=True)):
            label = f"{name}:{index}" if self._several_levels or str(index) in taken else str(index)
            self._read_vertex(canonical_name(given[index] or label), name, vertex, properties)
        self._place([(x.number(), -y.number()) for x, y, _ in parts])
        for lane in lanes:
            source, target, properties = _parts(lane, "[from, to, properties]", _LANE_KEYS)
            ends = [first + end.integer(0, len(vertices) - 1) for end in (source, target)]
            self._read_lane(Lane(ends[0], ends[1], lane), properties)

    def finished(self) -> LaneMap:
        for stops in self._stops_of_lifts.values():
            self._map.unenforced["lifts, whose rides take one step with no wait"] += 1
            for (one, _), (other, node) in pairwise(stops):
                self._map.lanes += [Lane(one, other, node, 1), Lane(other, one, node, 1)]
        lines = [fact for facts in self._facts.values() for fact in facts]
        lines += [f"#show {mark}." for name, mark in _MARKS.items() if name in self._facts]
        if lines:
            self._map.facts = Program("map_facts", "\n".join(lines) + "\n", "map_facts")
        if self._facts.keys() & {"in_mutex", "lane_mutex"}:
            text = read_text(MODELS / "maps" / "mutex_groups.lp")
            self._map.rules = (Program("mutex_groups", text, "mutex_groups"),)
        return self._map

    def _read_vertex(
        self, name: Vertex, level: str, node: Node, properties: dict[str, Node]
    ) -> None:
        index = self._map.add_vertex(name, node)
        self._names.append(name)
        for flag in _FLAGS:
            if flag in properties and properties[flag].boolean():
                self._state(flag, name)
                if flag == "is_passthrough_point":
                    self._map.unenforced["passthrough points, where no robot should wait"] += 1
        if self._several_levels:
            self._state("on_level", name, level)
        if group := _name(properties.get("mutex")):
            self._state("in_mutex", name, group)
        if lift := _name(properties.get("lift")):
            self._state("in_lift", name, lift)
            self._stops_of_lifts[lift].append((index, node))

    def _read_lane(self, lane: Lane, properties: dict[str, Node]) -> None:
        self._map.lanes.append(lane)
        ends = self._names[lane.source], self._names[lane.target]
        if group := _name(properties.get("mutex")):
            self._state("lane_mutex", *ends, group)
        if door := _name(properties.get("door_name")):
            self._state("lane_door", *ends, door)
        for key, what in _UNENFORCED_ON_LANES.items():
            if _name(properties.get(key)):
                self._map.unenforced[what] += 1
        if "speed_limit" in properties and properties["speed_limit"].number() > 0:
            self._map.unenforced["lanes with a speed limit"] += 1

    def _place(self, positions: list[tuple[float, float]]) -> None:
        """Add a level's positions, moved to the right of the levels before it."""
        shift = 0.0
        if self._map.positions and positions:
            xs = [x for x, _ in positions]
            shift = max(x for x, _ in self._map.positions) - min(xs) + _GAP_METRES
        self._map.positions += [(x + shift, y) for x, y in positions]

    def _state(self, predicate: str, *arguments: Vertex) -> None:
        self._facts[predicate][f"{predicate}({','.join(map(asp_term, arguments))})."] = None


def _parts(node: Node, form: str, keys: tuple[str, ...]) -> tuple[Node, Node, dict[str, Node]]:
    """The two numbers of a vertex or a lane, and those of its properties that are in `keys`."""
    if not node.is_list or len(node.value) not in (2, 3):
        raise node.expected(form)
    first, second, *rest = node.items()
    return first, second, rest[0].fields(optional=keys, ignore_others=True) if rest else {}


def _name(node: Node | None) -> str:
    """A property's text, which is empty if it is not set."""
    if node is None or node.is_empty:
        return ""
    return checked_name(node.text(), node.file, node.line)
