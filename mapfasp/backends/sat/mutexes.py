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

from mapfasp.backends.sat.encoding import ALL_TIMES, Encoding
from mapfasp.backends.sat.mdd import WindowedMdd
from mapfasp.problem.arrays import distinct
from mapfasp.problem.graph import BoolArray, IntArray
from mapfasp.problem.state_graph import StateGraph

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
    """The two lanes' states at one time, and which pairs of them cannot both be reached."""

    time: int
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
        layers = [each.layers_of_nodes(keys).tolist() for each in (one, other)]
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
        common = np.intersect1d(mine.nodes_of(keys[0]), theirs.nodes_of(keys[1]))
        times = distinct(common[self._instance.capacity[common % size] == 1] // size)
        for run in np.split(times, np.flatnonzero(np.diff(times) > 1) + 1):
            first, last = max(int(run[0]) - 1, 0), int(run[-1])
            encoded = all(a.window.start <= last and first < a.window.stop for a in (mine, theirs))
            if not encoded or (one, other, first) in self._examined:
                continue
            self._examined.add((one, other, first))
            mutexes = list(self._mutexes((mine, theirs), keys, first, last))
            if not mutexes:
                continue
            for layers in (mine, theirs):
                encoding.cover(layers.agent, range(first, mutexes[-1].time + 1))
            # They hold if both agents were in their lanes already when the stretch began.
            entered = encoding.formula.new_variable()
            lower = mine.in_layers(first, range(one.layer))
            encoding.formula.add([entered, *lower, *theirs.in_layers(first, range(other.layer))])
            for _, rows, columns, apart in mutexes:
                self._post(entered, mine.states.find(rows), theirs.states.find(columns), apart)

    def _keys(self, lane: _Lane) -> IntArray:
        return self._encoding.agents[lane.agent].keys_in(
            [ALL_TIMES], range(lane.layer, lane.layer + 1)
        )

    def _mutexes(
        self,
        pair: tuple[WindowedMdd, WindowedMdd],
        keys: tuple[IntArray, IntArray],
        first: int,
        last: int,
    ) -> Iterator[_Mutex]:
        """Start from all pairs of states at the first time, and step on without a collision."""
        one, other = graphs = pair[0].graph, pair[1].graph
        slices = [
            np.split(lane % graph.size, lane.searchsorted(np.arange(first, last + 2) * graph.size))[
                1:-1
            ]
            for graph, lane in zip(graphs, keys, strict=True)
        ]
        if max(len(places) for lane in slices for places in lane) > _WIDEST_SLICE:
            return
        mine, theirs = slices[0][0], slices[1][0]
        together = np.ones((len(mine), len(theirs)), dtype=np.float32)
        for time, my_next, their_next in zip(range(first, last + 1), *slices, strict=True):
            if time > first:
                together = (
                    _steps(one, mine, my_next).T @ together @ _steps(other, theirs, their_next)
                )
                np.minimum(together, 1, out=together)
            mine, theirs = my_next, their_next
            vertices = other.vertex[theirs]
            collide = (one.vertex[mine][:, None] == vertices) & (
                self._instance.capacity[vertices] == 1
            )
            together[collide] = 0
            apart = together == 0
            if (apart > collide).any() and (time % _EVERY == 0 or apart.all()):
                yield _Mutex(time, mine + time * one.size, theirs + time * other.size, apart)
            if apart.all():
                return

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


def _steps(graph: StateGraph, before: IntArray, after: IntArray) -> NDArray[np.float32]:
    """The edges from one slice to the next, as a matrix."""
    rows, targets = graph.forward.edges_from(before)
    columns = after.searchsorted(targets)
    inside = after.take(columns, mode="clip") == targets
    steps = np.zeros((len(before), len(after)), dtype=np.float32)
    steps[rows[inside], columns[inside]] = 1
    return steps
