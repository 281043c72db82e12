"""Which kind of map a file is, and what to tell a user who gives it in the wrong place."""

from __future__ import annotations

import os
from typing import NamedTuple

from mapfasp.errors import InputError
from mapfasp.formats.instances.kinds import POGEMA, is_pogema
from mapfasp.formats.yaml.tree import Node
from mapfasp.formats.yaml.writer import flow


class MapKind(NamedTuple):
    """`key` is the instance's key that takes such a file, and `scale` the one beside `file`."""

    title: str
    key: str
    scale: str = ""

    def entry(self, file: str) -> str:
        """The line of an instance that reads this file from beside it."""
        scale = f", {self.scale}: 0.5" if self.scale else ""
        return f"{self.key}: {{file: {flow(os.path.basename(file))}{scale}}}"


RMF = MapKind("an Open-RMF nav graph", "roadmap", "step")
NAV2 = MapKind("a Nav2 route graph", "roadmap", "step")
GRAPHML = MapKind("a GraphML graph", "roadmap", "step")
ROS = MapKind("a ROS map", "map", "cell")
MOVINGAI = MapKind("a MovingAI map", "map")

_POGEMA_KEYS = {"num_agents", "obs_radius", "agents_xy", "targets_xy", "map_name"}
_BUILDING = (
    "this is an Open-RMF building file, not a nav graph: make one from it with "
    "'ros2 run rmf_building_map_tools building_map_generator nav BUILDING.yaml FOLDER'"
)
_ROBOT_RUNNERS = (
    "this is a League of Robot Runners problem, which is lifelong and is not read: its 'mapFile' "
    "can be the 'map: {file: ...}' of an instance with a start and a goal for each agent"
)


def kind_of_document(root: Node) -> MapKind | None:
    """The kind of map that a YAML or JSON document is, or None if it may be an instance.

    Raises `InputError` on another tool's file that is recognised but cannot be read.
    """
    if not root.is_mapping:
        return None
    keys = {str(key).lower(): value for key, value in root.value.items()}
    if "agents" in keys:
        return None
    if "levels" in keys:
        if _is_building(root):
            raise root.error(_BUILDING)
        return RMF
    if "features" in keys:
        return NAV2
    if "image" in keys:
        return ROS
    if "mapfile" in keys:
        raise root.error(_ROBOT_RUNNERS)
    settings = keys.get("environment")
    drawings = (value for value in keys.values() if isinstance(value, str))
    if _POGEMA_KEYS & {*keys, *(settings if isinstance(settings, dict) else ())} or (
        "map" not in keys and any(map(is_pogema, drawings))
    ):
        raise root.error(POGEMA)
    return None


def without_agents(kind: MapKind, file: str) -> InputError:
    """The error for a map that was given in place of an instance."""
    start, goal = ("[X, Y]",) * 2 if kind.key == "map" else ("VERTEX",) * 2
    cause = (
        f"this is {kind.title}, which has no agents. Write an instance beside it with the lines "
        f"'{kind.entry(file)}' and 'agents: [{{start: {start}, goal: {goal}}}]'. "
        "'mapfasp show' draws this file, to choose them from"
    )
    return InputError(cause, file)


def _is_building(root: Node) -> bool:
    """A building file has levels too, but they describe the floor plan."""
    levels = root.fields(["levels"], ignore_others=True)["levels"]
    return levels.is_mapping and any(
        level.is_mapping and {"drawing", "elevation", "floors", "walls"} & level.value.keys()
        for level in levels.entries().values()
    )
