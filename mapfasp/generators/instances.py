"""Seeded instances. `RandomState` is used because NumPy promises never to change its streams."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import RandomState

from mapfasp.errors import InputError, did_you_mean
from mapfasp.formats.words import agent_name
from mapfasp.generators import grids
from mapfasp.problem.graph import BoolArray, Graph
from mapfasp.problem.instance import Agent, Instance
from mapfasp.system.input_limits import MAX_AGENTS, MAX_VERTICES, check_size

# The settings that shape each kind of map, besides its size.
KINDS = {
    "open": (),
    "obstacles": ("density",),
    "rooms": ("room_size",),
    "maze": ("corridor_width",),
    "warehouse": ("shelf_length", "corridor_width"),
}
SETTINGS = {
    "width": (int, "in cells"),
    "height": (int, "in cells"),
    "density": (float, "obstacles: the share of cells blocked"),
    "room_size": (int, "rooms: the side of a room"),
    "corridor_width": (int, "maze and warehouse: the width of a corridor"),
    "shelf_length": (int, "warehouse: the length of a shelf"),
    "wide_share": (float, "the share of free cells that are wide"),
    "wide_capacity": (int, "the capacity of a wide cell"),
}

_LARGEST_SEED = 2**32 - 1
_MAP, _WIDE_CELLS, _STARTS, _GOALS = range(4)


@dataclass(frozen=True)
class Recipe:
    """A family of maps. A share `wide_share` of the free cells has `wide_capacity`."""

    kind: str
    width: int = 32
    height: int = 32
    density: float = 0.2
    room_size: int = 3
    corridor_width: int = 1
    shelf_length: int = 6
    wide_share: float = 0.0
    wide_capacity: int = 2

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            hint = did_you_mean(self.kind, KINDS) or f"; there are {', '.join(KINDS)}"
            raise InputError(f"there is no kind of map '{self.kind}'{hint}")
        check_size(self.width * self.height, MAX_VERTICES, "cells", None, None)
        if not 0 <= self.density < 1:
            raise InputError(f"the density is at least 0 and below 1, not {self.density}")
        if not 0 <= self.wide_share <= 1:
            raise InputError(f"the share of wide cells is between 0 and 1, not {self.wide_share}")

    @property
    def name(self) -> str:
        parts = [self.kind, f"{self.width}x{self.height}"]
        parts += [f"{getattr(self, setting):g}" for setting in KINDS[self.kind]]
        if self.wide_share:
            parts.append(f"wide{self.wide_share:g}x{self.wide_capacity}")
        return "-".join(parts)


def recipe_for(kind: str, settings: Mapping[str, Any]) -> Recipe:
    """The recipe with these `SETTINGS`. Raises `InputError` on one that would have no effect."""
    recipe = Recipe(kind, **settings)
    for name in settings:
        takers = [other for other, shaping in KINDS.items() if name in shaping]
        if takers and kind not in takers:
            raise InputError(f"the {name.replace('_', ' ')} is for {' and '.join(takers)} alone")
    if "wide_capacity" in settings and "wide_share" not in settings:
        raise InputError("a capacity for wide cells needs their share too")
    return recipe


def generate(recipe: Recipe, *, agents: int, capacity: int = 1, seed: int = 0) -> Instance:
    """One connected map with random starts and goals.

    A seed gives the same map and the same first agents whatever `agents` and `capacity` are, so
    instances along those axes are comparable.
    """
    if not 0 <= seed <= _LARGEST_SEED:
        raise InputError(f"a seed is between 0 and {_LARGEST_SEED}, not {seed}")
    check_size(agents, MAX_AGENTS, "agents", None, None)
    graph = Graph.from_grid(_free_cells(recipe, RandomState([seed, _MAP])))
    wide = RandomState([seed, _WIDE_CELLS]).permutation(graph.size)
    wide = np.sort(wide[: round(recipe.wide_share * graph.size)])
    empty = Instance(
        graph,
        agents=(),
        default_capacity=capacity,
        own_capacities=dict.fromkeys(wide.tolist(), recipe.wide_capacity),
        name=f"{recipe.name}-seed{seed}",
    )
    if agents > (places := int(empty.capacity.sum())):
        raise InputError(f"{empty.name} has places for {places} agents, not for {agents}")
    starts = _places(empty, agents, RandomState([seed, _STARTS]))
    goals = _places(empty, agents, RandomState([seed, _GOALS]))
    ends = enumerate(zip(starts, goals, strict=True))
    return replace(empty, agents=tuple(Agent(agent_name(i), *pair) for i, pair in ends))


def _free_cells(recipe: Recipe, random: RandomState) -> BoolArray:
    size = (recipe.width, recipe.height)
    match recipe.kind:
        case "obstacles":
            return grids.largest_region(grids.scattered(*size, recipe.density, random))
        case "rooms":
            return grids.rooms(*size, recipe.room_size, random)
        case "maze":
            return grids.maze(*size, recipe.corridor_width, random)
        case "warehouse":
            return grids.warehouse(*size, recipe.shelf_length, recipe.corridor_width)
    return np.ones((recipe.height, recipe.width), dtype=np.bool_)


def _places(instance: Instance, count: int, random: RandomState) -> list[int]:
    """Random vertices. One is used a second time only once every vertex is taken."""
    places: list[int] = []
    taken = 0
    while len(places) < count:
        places += random.permutation(np.flatnonzero(instance.capacity > taken)).tolist()
        taken += 1
    return places[:count]
