"""How far an agent can ever get in a tree of rooms, whatever all the agents do.

Each step along a corridor uses up one free place ahead of the agent, and leaves one behind it.
None gets past the agent unless it takes a hub. To take a hub that holds only one, it needs a
further free place beyond the hub: otherwise it can only stand there and go back. So an agent is
either `Stuck` in one corridor, or ranges over a set of hubs, and no move changes which.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

from mapfasp.infeasibility.proofs.deadlocks.tree import RoomTree


@dataclass(frozen=True)
class Stuck:
    """The agent can take no hub, and can go back as far as the index `lowest` of its corridor."""

    corridor: int
    lowest: int


# For an agent that can take a hub: the least of the hubs that it can go on to take.
Range: TypeAlias = Stuck | int


class Ranges:
    """The ranges of agents that are in these rooms."""

    def __init__(self, tree: RoomTree, occupied: Iterable[int]) -> None:
        self._tree = tree
        self._occupied = sorted(occupied)
        self.free = tree.capacity_before[-1] - len(self._occupied)
        self._least_hub: dict[int, int] = {}
        # Corridors come in the order of their first rooms, so that room is settled already.
        for rooms in tree.corridors:
            if self._can_cross(rooms):
                self._least_hub[rooms[-1]] = self._hubs(rooms[0])

    def of(self, room: int) -> Range:
        """The range of an agent that is in this room."""
        tree = self._tree
        if tree.capacity[room] > 1:
            return self._hubs(room)
        open_ways = [way for way in tree.neighbours[room] if self._free_beyond(room, way)]
        if tree.is_hub(room) and len(open_ways) > 1:
            return self._hubs(room)
        corridor, index = tree.along[room, (open_ways or tree.neighbours[room])[0]]
        rooms = tree.corridors[corridor]
        behind = self._free_beyond(room, rooms[index - 1]) if index else 0
        if self._can_take(rooms[0], index, behind):
            return self._hubs(rooms[0])
        if self._can_take(rooms[-1], len(rooms) - 1 - index, self.free - behind):
            return self._hubs(rooms[-1])
        return Stuck(corridor, index - behind)

    def includes(self, extent: Range, room: int) -> bool:
        """Whether an agent with this range might ever stand in the room."""
        tree = self._tree
        if self._hubs(room) == extent:
            return True
        for neighbour in tree.neighbours[room]:
            corridor, index = tree.along[room, neighbour]
            if isinstance(extent, Stuck):
                if corridor == extent.corridor and 0 <= index - extent.lowest <= self.free:
                    return True
                continue
            rooms = tree.corridors[corridor]
            for hub, steps in ((rooms[0], index), (rooms[-1], len(rooms) - 1 - index)):
                if self._hubs(hub) == extent and self._can_take(hub, steps, self.free):
                    return True
        return False

    def barrier(self, extent: Range, room: int) -> list[int]:
        """The corridor at which this range ends, on the way to a room outside it."""
        tree = self._tree
        if isinstance(extent, Stuck):
            return tree.corridors[extent.corridor]
        return next(
            rooms
            for rooms in tree.corridors
            if not self._can_cross(rooms)
            for hub, way in ((rooms[0], rooms[1]), (rooms[-1], rooms[-2]))
            if self._hubs(hub) == extent and tree.lies_beyond(hub, way, room)
        )

    def _hubs(self, hub: int) -> int:
        return self._least_hub.get(hub, hub)

    def _can_take(self, room: int, steps: int, free: int) -> bool:
        return self._tree.is_hub(room) and free >= steps + (self._tree.capacity[room] == 1)

    def _can_cross(self, rooms: list[int]) -> bool:
        """Whether an agent that has taken the hub at one end can take one at the other."""
        left_behind = self._tree.capacity[rooms[0]] == 1
        arrives = self._can_take(rooms[-1], len(rooms) - 1, self.free - left_behind)
        return arrives and self._tree.is_hub(rooms[0])

    def _free_beyond(self, room: int, neighbour: int) -> int:
        first = max(room, neighbour)
        end = self._tree.end[first]
        agents = bisect_left(self._occupied, end) - bisect_left(self._occupied, first)
        below = self._tree.capacity_before[end] - self._tree.capacity_before[first] - agents
        return below if neighbour > room else self.free - below
