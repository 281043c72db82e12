"""mapf-IR's instances: `key=value` lines, then `start x,start y,goal x,goal y` for each agent."""

from __future__ import annotations

import os

from mapfasp.errors import InputError, did_you_mean
from mapfasp.formats.grids import agent_between
from mapfasp.formats.instances.movingai import find_map, read_map
from mapfasp.formats.words import agent_name, whole_numbers
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Instance
from mapfasp.system.files import FilePath, excerpt, numbered_lines, warn
from mapfasp.system.input_limits import MAX_AGENTS, check_size

# The last four steer mapf-IR's solvers and its generator, and are no part of the problem.
_KEYS = (
    "map_file",
    "agents",
    "random_problem",
    "seed",
    "well_formed",
    "max_timestep",
    "max_comp_time",
)
# mapf-IR keeps its maps in map/, and its instances one or two folders below its top.
_MAP_FOLDERS = ("", "map", os.path.join("..", "map"), os.path.join("..", "..", "map"))
_AT_RANDOM = "mapf-IR would draw agents at random: list each one's start and goal"

_Settings = dict[str, tuple[int, str]]


def parse_key_value(text: str, file: str, map: FilePath | None) -> Instance:
    settings, rows = _split(text, file)
    if _number(settings, "random_problem", file):
        raise InputError(_AT_RANDOM, file, settings["random_problem"][0])
    count = _number(settings, "agents", file)
    if count is not None and not 1 <= count <= len(rows):
        cause = f"this asks for {count} agents, but {len(rows)} are listed"
        raise InputError(
            f"{cause}; {_AT_RANDOM}" if count > 0 else cause, file, settings["agents"][0]
        )
    if not rows:
        raise InputError("the instance lists no agents", file)
    check_size(count or len(rows), MAX_AGENTS, "agents", file, None)
    line, named = settings["map_file"]
    graph = Graph.from_grid(read_map(map or find_map(named, file, line, _MAP_FOLDERS)))
    agents = []
    for index, (line, row) in enumerate(rows[:count]):
        x, y, goal_x, goal_y = whole_numbers(row, "start x, start y, goal x, goal y", file, line)
        agents.append(agent_between(graph, agent_name(index), (x, y), (goal_x, goal_y), file, line))
    return Instance(graph, tuple(agents))


def _split(text: str, file: str) -> tuple[_Settings, list[tuple[int, str]]]:
    settings: _Settings = {}
    rows = []
    for line, content in numbered_lines(text):
        if content.startswith("#"):
            continue
        typed, equals, value = content.partition("=")
        key = typed.strip().lower()
        if not equals:
            rows.append((line, content))
        elif key == "solution":
            raise InputError("this is a solver's log, not an instance", file, line)
        elif key in settings:
            raise InputError(f"{excerpt(key)} is given twice", file, line)
        else:
            settings[key] = (line, value.strip().strip("\"'"))
    for key, (line, _) in settings.items():
        if key not in _KEYS:
            warn(f"the key {excerpt(key)} is ignored{did_you_mean(key[:60], _KEYS)}", file, line)
    if "map_file" not in settings:
        raise InputError("there is no line 'map_file='", file)
    return settings, rows


def _number(settings: _Settings, key: str, file: str) -> int | None:
    if key not in settings:
        return None
    line, value = settings[key]
    return whole_numbers(value, f"a number for '{key}'", file, line)[0]
