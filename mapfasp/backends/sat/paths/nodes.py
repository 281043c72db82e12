"""A sorted table from the keys of nodes to their variables."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mapfasp.problem.graph import IntArray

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
        """The nodes with a key from `low` up to, but not including, `high`."""
        first, end = self.keys.searchsorted((low, high))
        return Nodes(self.keys[first:end], self.variables[first:end])

    def joined(self, other: Nodes) -> Nodes:
        keys = np.concatenate([self.keys, other.keys])
        order = keys.argsort(kind="stable")
        return Nodes(keys[order], np.concatenate([self.variables, other.variables])[order])


NO_NODES = Nodes(_NONE, _NONE)
