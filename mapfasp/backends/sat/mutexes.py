"""Mutex propagation for two agents that travel side by side: rectangle reasoning without geometry.

In open space two agents can collide in a great many ways, and a SAT solver refutes them one by
one. Stepping through all pairs of places at once takes a few matrix products. It looks only at
the graph's edges and at vertices of capacity 1, so it holds for any instance.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapfasp.backends.sat.encoding import Encoding
from mapfasp.backends.sat.mdd import WindowedMdd
from mapfasp.problem.graph import BoolArray, IntArray

# With fewer nodes in common, the solver is quicker on its own.
_LEAST_SHARED = 100
_WIDEST_SLICE = 400

# The solver bridges a few steps by itself.
_EVERY = 4


class _Lane(NamedTuple):
    """One layer of one agent. While the agent stays in it, every step takes it nearer its goal."""

    agent: int
    layer: int


class _Mutex(NamedTuple):
    """The two lanes' nodes at one time, and which pairs of them cannot both be reached."""

    rows: IntArray
    columns: IntArray
    apart: BoolArray


class Mutexes:
    def __init__(self, encoding: Encoding) -> None:
        self._encoding = encoding
        self._instance = encoding.instance
        self._size = encoding.instance.graph.size
        self._shared: Counter[tuple[_Lane, ...]] = Counter()
        self._examined: set[tuple[_Lane, _Lane, int]] = set()

    def note(self, one: WindowedMdd, other: WindowedMdd, keys: IntArray) -> None:
        """The two agents have these further nodes of capacity 1 in common."""
        times, vertices = np.divmod(keys, self._size)
        layers = [
            (self._encoding.distances.to_goal(a.agent)[vertices] + times - a.shortest).tolist()
            for a in (one, other)
        ]
        for (mine, theirs), count in Counter(zip(*layers, strict=True)).items():
            lanes = tuple(sorted([_Lane(one.agent, mine), _Lane(other.agent, theirs)]))
            self._shared[lanes] += count
            if self._shared[lanes] >= _LEAST_SHARED:
                self._shared[lanes] = 0
                self._encoding.deferred.append(partial(self._examine, *lanes))

    def _examine(self, one: _Lane, other: _Lane) -> None:
        """Post the mutexes of each stretch of time in which the two lanes overlap."""
        size, encoding = self._size, self._encoding
        mine, theirs = encoding.agents[one.agent], encoding.agents[other.agent]
        keys = self._keys(one), self._keys(other)
        common = np.intersect1d(*keys, assume_unique=True)
        times = np.unique(common[self._instance.capacity[common % size] == 1] // size)
        for run in np.split(times, np.flatnonzero(np.diff(times) > 1) + 1):
            first, last = max(int(run[0]) - 1, 0), int(run[-1])
            encoded = all(a.window.start <= last and first < a.window.stop for a in (mine, theirs))
            if not encoded or (one, other, first) in self._examined:
                continue
            self._examined.add((one, other, first))
            mutexes = list(self._mutexes(keys, first, last))
            if not mutexes:
                continue
            for layers in (mine, theirs):
                encoding.cover(layers.agent, range(first, int(mutexes[-1].rows[0]) // size + 1))
            # They hold if both agents were in their lanes already when the stretch began.
            entered = encoding.formula.new_variable()
            lower = mine.in_layers(first, range(one.layer))
            encoding.formula.add([entered, *lower, *theirs.in_layers(first, range(other.layer))])
            for rows, columns, apart in mutexes:
                self._post(entered, mine.nodes.find(rows), theirs.nodes.find(columns), apart)

    def _keys(self, lane: _Lane) -> IntArray:
        windows = self._encoding.distances.windows(lane.agent, lane.layer)
        return np.sort(windows.last.astype(np.int64) * self._size + windows.vertices)

    def _mutexes(self, keys: tuple[IntArray, IntArray], first: int, last: int) -> Iterator[_Mutex]:
        """Start from all pairs of places at the first time, and step on without a collision."""
        size = self._size
        starts = np.arange(first, last + 2) * size
        slices = [np.split(lane % size, lane.searchsorted(starts))[1:-1] for lane in keys]
        if max(len(places) for lane in slices for places in lane) > _WIDEST_SLICE:
            return
        mine, theirs = slices[0][0], slices[1][0]
        together = np.ones((len(mine), len(theirs)), dtype=np.float32)
        for time, my_next, their_next in zip(range(first, last + 1), *slices, strict=True):
            if time > first:
                together = self._steps(mine, my_next).T @ together @ self._steps(theirs, their_next)
                np.minimum(together, 1, out=together)
            mine, theirs = my_next, their_next
            collide = (mine[:, None] == theirs) & (self._instance.capacity[theirs] == 1)
            together[collide] = 0
            apart = together == 0
            if (apart > collide).any() and (time % _EVERY == 0 or apart.all()):
                yield _Mutex(mine + time * size, theirs + time * size, apart)
            if apart.all():
                return

    def _steps(self, before: IntArray, after: IntArray) -> NDArray[np.float32]:
        """The edges from one slice to the next, as a matrix."""
        rows, targets = self._instance.graph.edges_from(before)
        columns = after.searchsorted(targets)
        inside = after.take(columns, mode="clip") == targets
        steps = np.zeros((len(before), len(after)), dtype=np.float32)
        steps[rows[inside], columns[inside]] = 1
        return steps

    def _post(self, guard: int, mine: IntArray, theirs: IntArray, apart: BoolArray) -> None:
        """Rows mostly contain each other ("left of here"), so each adds to a ladder of bans."""
        formula = self._encoding.formula
        counts = apart.sum(axis=1)
        order = counts.argsort(kind="stable")[np.count_nonzero(counts == 0) :]
        bans = apart[order]
        rungs = formula.new_variables(len(order))
        extends = np.flatnonzero((bans[1:] >= bans[:-1]).all(axis=1)) + 1
        bans[extends] = bans[extends] > bans[extends - 1]
        rows, columns = bans.nonzero()
        formula.forbid(np.full(len(order), guard), mine[order], -rungs)
        formula.forbid(rungs[extends], -rungs[extends - 1])
        formula.forbid(rungs[rows], theirs[columns])
