"""An instance as MovingAI files, and the user's folder of downloaded ones."""

from __future__ import annotations

import fnmatch
import os
import re
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from mapfasp.errors import InputError, did_you_mean
from mapfasp.formats.losses import refuse_goal_sets
from mapfasp.problem.instance import Instance

BENCHMARKS_VARIABLE = "MAPFASP_BENCHMARKS"

_DOWNLOAD = (
    "download the maps and the random scenarios from https://movingai.com/benchmarks/mapf.html, "
    f"unpack them into one folder, and name it in {BENCHMARKS_VARIABLE}"
)


class Benchmarks:
    """The files under the benchmark folder, at any depth: each archive unpacks into its own."""

    def __init__(self) -> None:
        self.folder = os.environ.get(BENCHMARKS_VARIABLE, "")

    def find(self, pattern: str) -> list[Path]:
        """The files with this name, which may hold wildcards. Raises if there is none."""
        if not self.folder:
            raise InputError(f"{pattern} is needed, but no benchmark folder is set: {_DOWNLOAD}")
        names = [pattern] if pattern in self.files else fnmatch.filter(self.files, pattern)
        if not names:
            hint = did_you_mean(pattern, self.files)
            raise InputError(f"{pattern} is not in {self.folder}: {_DOWNLOAD}{hint}")
        return [self.files[name] for name in sorted(names, key=natural_order)]

    @cached_property
    def files(self) -> dict[str, Path]:
        found: dict[str, Path] = {}
        for folder, subfolders, names in os.walk(os.path.expanduser(self.folder)):
            subfolders.sort()
            for name in names:
                found.setdefault(name, Path(folder, name))
        return found


def natural_order(name: object) -> list[int | str]:
    """A sort key that puts scenario 2 before scenario 10."""
    parts = re.split(r"([0-9]+)", str(name))
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]


def map_of_scenario(stem: str) -> str:
    return re.sub(r"-(random|even)-[0-9]+$", "", stem)


def map_text(instance: Instance) -> str:
    free = instance.graph.free
    assert free is not None
    rows = np.where(free, ord("."), ord("@")).astype(np.uint8)
    body = "".join(f"{row.tobytes().decode()}\n" for row in rows)
    return f"type octile\nheight {free.shape[0]}\nwidth {free.shape[1]}\nmap\n{body}"


def scenario_text(instance: Instance, map_file: str, lengths: Sequence[int] = ()) -> str:
    """The instance as a .scen file for `map_file`. `lengths` fills the last column."""
    refuse_goal_sets(instance, "scen")
    graph = instance.graph
    assert graph.free is not None
    height, width = graph.free.shape
    lines = ["version 1"]
    for place, agent in enumerate(instance.agents):
        length = lengths[place] if lengths else 0
        ends = graph.cells[[agent.start, agent.goal]].ravel().tolist()
        lines.append("\t".join(map(str, (length // 4, map_file, width, height, *ends, length))))
    return "\n".join(lines) + "\n"
