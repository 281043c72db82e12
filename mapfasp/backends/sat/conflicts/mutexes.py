"""Mutexes as clauses, for two agents that travel side by side.

In open space two agents can collide in a great many ways, and a SAT solver refutes them one by
one. Mutex propagation finds at once which pairs of their nodes cannot both be reached.
"""

from __future__ import annotations

from collections import Counter
from functools import partial
from typing import NamedTuple

import numpy as np

from mapfasp.backends.sat.conflicts.mutex_chains import Ladders, find_ladders
from mapfasp.backends.sat.paths.encoding import Encoding
from mapfasp.backends.sat.paths.mdd import WindowedMdd
from mapfasp.problem.graph import IntArray
from mapfasp.search.pairs.implicit_mdd import encounters

# With fewer nodes in common, the solver is quicker on its own.
_LEAST_SHARED = 100


class _Lane(NamedTuple):
    """One layer of one agent. While the agent stays in it, every step takes it nearer its goal."""

    agent: int
    layer: int


class Mutexes:
    def __init__(self, encoding: Encoding) -> None:
        self._encoding = encoding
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
        encoding, search = self._encoding, self._encoding.pair_search
        mine, theirs = encoding.agents[one.agent], encoding.agents[other.agent]
        lanes = search.lane(*one), search.lane(*other)
        for times in encounters(*lanes, lead=0):
            first, last = max(times.start - 1, 0), times.stop - 1
            encoded = all(a.window.start <= last and first < a.window.stop for a in (mine, theirs))
            if not encoded or (one, other, first) in self._examined:
                continue
            self._examined.add((one, other, first))
            ladders = find_ladders(search.propagation, *lanes, first, last)
            if not len(ladders.times):
                continue
            for layers in (mine, theirs):
                encoding.cover(layers.agent, range(first, ladders.times.item(-1) + 1))
            # They hold if both agents were in their lanes already when the stretch began.
            entered = encoding.formula.new_variable()
            lower = mine.in_layers(first, range(one.layer))
            encoding.formula.add([entered, *lower, *theirs.in_layers(first, range(other.layer))])
            self._post(entered, mine, theirs, ladders)

    def _post(self, guard: int, one: WindowedMdd, other: WindowedMdd, ladders: Ladders) -> None:
        formula, times, owners = self._encoding.formula, ladders.times, ladders.rungs
        rungs = len(times)
        climbed = formula.new_variables(rungs)
        states = _variables(one, other, times, ladders.states)
        banned = _variables(other, one, times[owners], ladders.banned)
        extends = np.flatnonzero(ladders.extends)
        formula.forbid(np.full(rungs, guard), states, -climbed)
        formula.forbid(climbed[extends], -climbed[extends - 1])
        formula.forbid(climbed[owners], banned)


def _variables(even: WindowedMdd, odd: WindowedMdd, times: IntArray, states: IntArray) -> IntArray:
    """Those of one agent's states at even times, and of the other's at odd ones."""
    variables = np.zeros(len(times), dtype=np.int64)
    for parity, layers in enumerate((even, odd)):
        own = times % 2 == parity
        variables[own] = layers.states.find(times[own] * layers.graph.size + states[own])
    assert variables.all(), "a lane has a state outside the agent's window or slack"
    return variables
