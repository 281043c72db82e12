"""A map from a file of any kind. Each reader is imported only for its own files."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from mapfasp.errors import InputError
from mapfasp.formats.instances.kinds import is_xml, is_yaml, read_input
from mapfasp.formats.instances.maps.kinds import (
    GRAPHML,
    MOVINGAI,
    NAV2,
    RMF,
    ROS,
    MapKind,
    kind_of_document,
    without_agents,
)
from mapfasp.formats.yaml.tree import Node, parse_yaml
from mapfasp.problem.graph import BoolArray, Graph
from mapfasp.problem.instance import Instance


class MapFile(NamedTuple):
    """A file of a known kind. `root` holds its parsed YAML or JSON, or else its text."""

    kind: MapKind
    root: Node

    def grid(self, cell: Node | None = None) -> BoolArray:
        """Which cells of a ROS or MovingAI map are free, indexed [y, x]."""
        if self.kind == ROS:
            from mapfasp.formats.instances.maps.ros import read_ros_map

            return read_ros_map(self.root, cell)
        from mapfasp.formats.instances.movingai import parse_map

        if cell is not None:
            raise cell.key_error("'cell' is for a ROS map: a MovingAI map has its cells already")
        return parse_map(self.root.value, self.root.file or "")

    def instance(self, step: Node | None = None) -> Instance:
        """The map as an instance without agents."""
        if self.kind.key == "map":
            return Instance(Graph.from_grid(self.grid()), ())
        if self.kind == RMF:
            from mapfasp.formats.instances.maps.rmf import read_nav_graph

            return read_nav_graph(self.root).instance(step)
        if self.kind == NAV2:
            from mapfasp.formats.instances.maps.nav2 import read_route_graph

            return read_route_graph(self.root).instance(step)
        from mapfasp.formats.instances.maps.graphml import read_graphml

        return read_graphml(self.root.value, self.root.file or "").instance(step)

    def alone(self, is_welcome: bool) -> Instance:
        """For a file that was given in place of an instance: the map, or else how to add agents."""
        if is_welcome:
            return self.instance()
        if self.kind == GRAPHML:
            self.instance()  # it may be any other XML
        raise without_agents(self.kind, self.root.file or "")


def open_map(named: Node, folder: Path, key: str) -> MapFile:
    """The file that an instance names under `key`, which is "map" or "roadmap"."""
    file = str(folder / named.text().replace("\\", "/"))
    try:
        text = read_input(file)
    except InputError as error:
        raise (error if error.line else named.error(str(error))) from None
    if is_xml(text):
        found = MapFile(GRAPHML, Node(text, file))
    elif not is_yaml(file, text) and (key == "map" or file.lower().endswith(".map")):
        found = MapFile(MOVINGAI, Node(text, file))
    elif kind := kind_of_document(root := parse_yaml(text, file)):
        found = MapFile(kind, root)
    else:
        known = (each.title for each in (MOVINGAI, ROS, RMF, NAV2, GRAPHML) if each.key == key)
        raise named.error(f"{file} is not {' or '.join(known)}")
    if found.kind.key != key:
        raise named.error(f"{file} is {found.kind.title}: write '{found.kind.entry(file)}'")
    return found
