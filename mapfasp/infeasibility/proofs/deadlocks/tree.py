"""A graph as a tree of rooms, joined by the edges that nobody can go round."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate

from mapfasp.infeasibility.proofs.deadlocks.scope import Scope


class RoomTree:
    """A room is one vertex, or all the vertices that cycles or allowed swaps join.

    The tree lets agents use every edge both ways and mix freely within a room, so it allows all
    that the graph does. Rooms are numbered in preorder: `range(room, end[room])` is a subtree.

    A hub is a room where agents may get past each other: it holds two, or has three ways out.
    A corridor lists the rooms from one hub or dead end to the next.
    """

    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self.links = {
            vertex: list(dict.fromkeys(targets + scope.predecessors[vertex]))
            for vertex, targets in scope.successors.items()
        }
        self.room: dict[int, int] = {}
        self.vertices: list[list[int]] = []
        self.neighbours: list[list[int]] = []
        self.door: dict[tuple[int, int], int] = {}
        self._find_rooms()
        self.capacity = [sum(scope.capacity[v] for v in inside) for inside in self.vertices]
        self.capacity_before = [0, *accumulate(self.capacity)]
        self.end = [0] * len(self.vertices)
        for room in reversed(range(len(self.vertices))):
            below = (self.end[other] for other in self.neighbours[room] if other > room)
            self.end[room] = max(below, default=room + 1)
        self.corridors = list(self._find_corridors())
        # For a room and a neighbour: the corridor between them, and the room's index in it.
        self.along: dict[tuple[int, int], tuple[int, int]] = {}
        for corridor, rooms in enumerate(self.corridors):
            for index in range(1, len(rooms)):
                self.along[rooms[index - 1], rooms[index]] = corridor, index - 1
                self.along[rooms[index], rooms[index - 1]] = corridor, index

    def is_hub(self, room: int) -> bool:
        return self.capacity[room] > 1 or len(self.neighbours[room]) > 2

    def lies_beyond(self, room: int, neighbour: int, other: int) -> bool:
        """Whether the way from `room` to `other` leads through its `neighbour`."""
        if neighbour > room:
            return neighbour <= other < self.end[neighbour]
        return not room <= other < self.end[room]

    def is_ring(self, room: int) -> bool:
        """Whether the room is one cycle on which nobody can overtake, in `vertices`' order."""
        for vertex in self.vertices[room]:
            inside = [other for other in self.links[vertex] if self.room[other] == room]
            swaps = any(self._swappable(vertex, other) for other in inside)
            if len(inside) != 2 or swaps or self._scope.capacity[vertex] > 1:
                return False
        return True

    def _swappable(self, vertex: int, other: int) -> bool:
        scope = self._scope
        ahead, back = scope.successors[vertex], scope.successors[other]
        return scope.instance.swaps and other in ahead and vertex in back

    def _find_rooms(self) -> None:
        """Tarjan's search for bridges, without recursion."""
        root = next(iter(self.links))
        number, lowest, parent = {root: 0}, {root: 0}, {root: root}
        stack = [(root, iter(self.links[root]))]
        while stack:
            vertex, others = stack[-1]
            for other in others:
                if other not in number:
                    number[other] = lowest[other] = len(number)
                    parent[other] = vertex
                    stack.append((other, iter(self.links[other])))
                    break
                if other != parent[vertex]:
                    lowest[vertex] = min(lowest[vertex], number[other])
            else:
                stack.pop()
                lowest[parent[vertex]] = min(lowest[parent[vertex]], lowest[vertex])
        for vertex, above in parent.items():
            if lowest[vertex] < number[vertex] or self._swappable(vertex, above):
                self.room[vertex] = self.room[above]
                self.vertices[self.room[above]].append(vertex)
                continue
            self.room[vertex] = len(self.vertices)
            self.vertices.append([vertex])
            self.neighbours.append([])
            if vertex != root:
                for near, far in ((vertex, above), (above, vertex)):
                    self.neighbours[self.room[near]].append(self.room[far])
                    self.door[self.room[near], self.room[far]] = near

    def _find_corridors(self) -> Iterator[list[int]]:
        passes = [len(ways) == 2 and not self.is_hub(r) for r, ways in enumerate(self.neighbours)]
        for room, neighbours in enumerate(self.neighbours):
            for neighbour in () if passes[room] else neighbours:
                rooms = [room, neighbour]
                while passes[rooms[-1]]:
                    one, other = self.neighbours[rooms[-1]]
                    rooms.append(other if one == rooms[-2] else one)
                if room < rooms[-1]:
                    yield rooms
