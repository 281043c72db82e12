"""One agent's share of the formula: its delay, and its nodes in a window of time.

A node (v, t) lies in layer `t + distance to the goal - shortest`, the least delay of any route
through it. Only layers up to the agent's slack have variables, and only inside its window:
before and after the window nothing can hinder the agent, so any way in and out will do.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from mapfasp.backends.sat.formula import Formula
from mapfasp.problem.graph import BoolArray, IntArray
from mapfasp.problem.instance import Instance
from mapfasp.search.distances import UNREACHABLE, Distances, Windows

_NONE = np.zeros(0, dtype=np.int64)


class Nodes(NamedTuple):
    """Nodes, by their rising keys `t * size + v`, and their variables."""

    keys: IntArray
    variables: IntArray

    def find(self, keys: IntArray) -> IntArray:
        """The variable of each key, or 0 if it has none."""
        if not len(self.keys):
            return np.zeros(len(keys), dtype=np.int64)
        places = self.keys.searchsorted(keys)
        found = self.keys.take(places, mode="clip") == keys
        variables: IntArray = self.variables.take(places, mode="clip") * found
        return variables

    def between(self, low: int, high: int) -> Nodes:
        """Those with a key from `low` up to, but not including, `high`."""
        first, end = self.keys.searchsorted((low, high))
        return Nodes(self.keys[first:end], self.variables[first:end])


NO_NODES = Nodes(_NONE, _NONE)


def hull(one: range, other: range) -> range:
    return range(min(one.start, other.start), max(one.stop, other.stop))


class WindowedMdd:
    def __init__(
        self, formula: Formula, instance: Instance, distances: Distances, agent: int
    ) -> None:
        self.agent = agent
        self.shortest = distances.shortest[agent]
        self.slack = 0
        self.window = range(0)
        self.nodes = NO_NODES
        self._formula = formula
        self._distances = distances
        self._reverse = instance.graph.reverse
        self._size = instance.graph.size
        self._goal = instance.agents[agent].goal
        self._late: list[int] = []
        self._corridor: tuple[int, Windows] | None = None
        # _within[d] implies a node of layer d or lower at the window's last time.
        self._within: list[int] = []

    def late(self, delay: int) -> int:
        """The literal that says that the agent's delay exceeds `delay`."""
        if delay < 0:
            return self._formula.true
        while len(self._late) <= delay:
            variable = self._formula.new_variable()
            self._formula.add([-variable, self.late(len(self._late) - 1)])
            self._late.append(variable)
        return self._late[delay]

    def parked(self, time: int) -> int:
        """The literal that says that the agent has arrived by `time`."""
        return -self.late(time - self.shortest)

    def delay(self, model: BoolArray) -> int:
        return int(np.count_nonzero(model[self._late[: self.slack + 1]]))

    def at(self, vertex: int, time: int) -> int:
        """The variable of a node that has one."""
        variable = int(self.nodes.find(np.array([time * self._size + vertex]))[0])
        assert variable, "the node is outside the agent's window or slack"
        return variable

    def during(self, times: range) -> Nodes:
        return self.nodes.between(times.start * self._size, times.stop * self._size)

    def in_layers(self, time: int, layers: range) -> list[int]:
        """The variables of the nodes that these layers have at one time."""
        keys, variables = self.during(range(time, time + 1))
        layer = self._distances.to_goal(self.agent)[keys % self._size] + time - self.shortest
        found: list[int] = variables[(layer >= layers.start) & (layer < layers.stop)].tolist()
        return found

    def widen(self, slack: int) -> Nodes:
        """Add the layers up to `slack`, and return their nodes."""
        layers = range(self.slack + 1, slack + 1)
        self.slack = slack
        self.late(slack)
        if not self.window:
            return NO_NODES
        fresh = self._create([self.window], layers)
        self._support(fresh)
        self._require_arrival(layers)
        return fresh

    def cover(self, times: range) -> Nodes:
        """Stretch the window over these times, and return the nodes that are new."""
        old = self.window or range(times.start, times.start)
        window = hull(old, times)
        if window == self.window:
            return NO_NODES
        # An arrival is tied already if it was in the window, or behind an end that stays.
        tied = self.window if window.stop > old.stop else range(old.start, UNREACHABLE)
        self.window = window
        # The old way in is a way in no longer, if the window now starts earlier.
        entries = self.during(range(old.start, old.start + (window.start < old.start)))
        stretches = [range(window.start, old.start), range(old.stop, window.stop)]
        fresh = self._create(stretches, range(self.slack + 1))
        self._support(fresh)
        self._support(entries)
        if window.stop > old.stop:
            self._within = []
        self._require_arrival(d for d in range(self.slack + 1) if self.shortest + d not in tied)
        return fresh

    def _create(self, stretches: list[range], layers: range) -> Nodes:
        if self._corridor is None or self._corridor[0] < self.slack:
            spare = 2 * self.slack + 2
            self._corridor = spare, self._distances.windows(self.agent, spare)
        spare, corridor = self._corridor
        on_time = corridor.last.astype(np.int64) - spare
        earliest = np.maximum(corridor.first, on_time + layers.start)
        parts = [_NONE]
        for times in filter(None, stretches):
            first = np.maximum(earliest, times.start)
            counts = np.maximum(np.minimum(on_time + layers.stop, times.stop) - first, 0)
            origins = (first - counts.cumsum() + counts) * self._size + corridor.vertices
            parts.append(origins.repeat(counts) + np.arange(counts.sum()) * self._size)
        keys = np.sort(np.concatenate(parts))
        fresh = Nodes(keys, self._formula.new_variables(len(keys)))
        all_keys = np.concatenate([self.nodes.keys, keys])
        order = all_keys.argsort(kind="stable")
        variables = np.concatenate([self.nodes.variables, fresh.variables])
        self.nodes = Nodes(all_keys[order], variables[order])
        return fresh

    def _support(self, nodes: Nodes) -> None:
        """A node needs a predecessor. None is in a higher layer, so the clause is final."""
        size = self._size
        keys, heads = nodes.between((self.window.start + 1) * size, self.window.stop * size)
        if not len(keys):
            return
        vertices = keys % size
        movers, sources = self._reverse.edges_from(vertices)
        owners = np.concatenate([np.arange(len(keys)), movers])
        before = np.concatenate([keys, (keys - vertices)[movers] + sources]) - size
        supports = self.nodes.find(before)
        order = np.flatnonzero(supports)
        order = order[owners[order].argsort(kind="stable")]
        self._formula.imply_any(heads, owners[order], supports[order])

    def _require_arrival(self, delays: Iterable[int]) -> None:
        """With exactly this delay, the agent reaches its goal or the window's end in time."""
        for delay in delays:
            arrival = self.shortest + delay
            if arrival in self.window:
                reached = self.at(self._goal, arrival)
            elif arrival >= self.window.stop:
                reached = self._way_out(delay)
            else:
                continue
            self._formula.add([self.late(delay), -self.late(delay - 1), reached])

    def _way_out(self, delay: int) -> int:
        while (layer := len(self._within)) <= delay:
            exits = self.in_layers(self.window.stop - 1, range(layer, layer + 1))
            variable = self._formula.new_variable()
            self._formula.add([-variable, *self._within[-1:], *exits])
            self._within.append(variable)
        return self._within[delay]
