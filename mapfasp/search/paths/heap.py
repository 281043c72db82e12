"""A binary heap of integers."""

from __future__ import annotations

import numpy as np
from cython import cclass, cfunc, compiled, final, long

if not compiled:
    from mapfasp.system.c_arrays import Int64s


@final
@cclass
class Heap:
    """It holds `keys[1]` to `keys[size]`, so setting `size` to 0 empties it."""

    def __init__(self) -> None:
        self.keys: Int64s = np.empty(1024, dtype=np.int64)
        self.size = 0

    @cfunc
    def push(self, key: long) -> None:
        place = self.size = self.size + 1
        if place == len(self.keys):
            self.keys = np.pad(self.keys[:], (0, place))
        while place > 1 and self.keys[place >> 1] > key:
            self.keys[place] = self.keys[place >> 1]
            place >>= 1
        self.keys[place] = key

    @cfunc
    def pop(self) -> long:
        """Take out the least key. There must be one."""
        least, key = self.keys[1], self.keys[self.size]
        size = self.size = self.size - 1
        place = 1
        child: long = 2
        while child <= size:
            if child < size:
                child += self.keys[child + 1] < self.keys[child]
            if self.keys[child] >= key:
                break
            self.keys[place] = self.keys[child]
            place, child = child, 2 * child
        self.keys[place] = key
        return least
