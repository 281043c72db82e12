"""Mutexes as clauses, for two agents that travel side by side.

In open space two agents can collide in a great many ways, and a SAT solver refutes them one by
one. Mutex propagation finds at once which pairs of their nodes cannot both be reached.
"""

from __future__ import annotations

from collections import Counter
from functools import partial
from typing import NamedTuple

import numpy as np

from mapfasp.backends.sat.conflicts.mutex_chains import MutexChains, find_chains
from mapfasp.backends.sat.paths.encoding import Encoding
from mapfasp.backends.sat.paths.mdd import WindowedMdd
from mapfasp.problem.graph import IntArray
from mapfasp.relaxation.mutexes.implicit_mdd import encounters


class _Layer(NamedTuple):
    """One layer of one agent. While the agent stays in it, every step takes it nearer its goal."""

    agent: int
    layer: int


class Mutexes:
    def __init__(self, encoding: Encoding) -> None:
        self._encoding = encoding
        self._shared: Counter[tuple[_Layer, ...]] = Counter()
        self._examined: set[tuple[_Layer, _Layer, int]] = set()

    def note(self, one: WindowedMdd, other: WindowedMdd, keys: IntArray) -> None:
        """Count further nodes that two agents share, and look for mutexes once there are many."""
        layers = [each.layers_of_nodes(keys).tolist() for each in (one, other)]
        for (mine, theirs), count in Counter(zip(*layers, strict=True)).items():
            layer_pair = tuple(sorted([_Layer(one.agent, mine), _Layer(other.agent, theirs)]))
            self._shared[layer_pair] += count
            if self._shared[layer_pair] >= self._encoding.settings.least_shared_nodes:
                self._shared[layer_pair] = 0
                self._encoding.deferred.append(partial(self._examine, *layer_pair))

    def _examine(self, one: _Layer, other: _Layer) -> None:
        """Post the mutexes of each stretch of time in which the two layers overlap."""
        encoding, search = self._encoding, self._encoding.pair_search
        mine, theirs = encoding.agents[one.agent], encoding.agents[other.agent]
        layer_pair = search.lane(*one), search.lane(*other)
        for times in encounters(*layer_pair, lead=0):
            first, last = max(times.start - 1, 0), times.stop - 1
            encoded = all(a.window.start <= last and first < a.window.stop for a in (mine, theirs))
            if not encoded or (one, other, first) in self._examined:
                continue
            self._examined.add((one, other, first))
            period = encoding.settings.mutex_period
            chains = find_chains(search.propagation, *layer_pair, first, last, period)
            if not len(chains.times):
                continue
            stretch = range(first, chains.times.item(-1) + 1)
            for layers in (mine, theirs):
                encoding.extend_window(layers.agent, stretch)
            if encoding.log:
                encoding.log.encounter(dict([one, other]), stretch)
            # They hold if both agents were in these layers already when the stretch began.
            entered = encoding.formula.new_variable()
            lower = mine.in_layers(first, range(one.layer))
            encoding.formula.add([entered, *lower, *theirs.in_layers(first, range(other.layer))])
            self._post(entered, mine, theirs, chains)

    def _post(self, guard: int, one: WindowedMdd, other: WindowedMdd, chains: MutexChains) -> None:
        formula, times, owners = self._encoding.formula, chains.times, chains.members
        members = len(times)
        reached = formula.new_variables(members)
        states = _variables(one, other, times, chains.states)
        banned = _variables(other, one, times[owners], chains.banned)
        extends = np.flatnonzero(chains.extends)
        formula.forbid(np.full(members, guard), states, -reached)
        formula.forbid(reached[extends], -reached[extends - 1])
        formula.forbid(reached[owners], banned)


def _variables(even: WindowedMdd, odd: WindowedMdd, times: IntArray, states: IntArray) -> IntArray:
    """The variables of the states of `even` at even times, and of `odd` at odd ones."""
    variables = np.zeros(len(times), dtype=np.int64)
    for parity, layers in enumerate((even, odd)):
        own = times % 2 == parity
        variables[own] = layers.states.find(times[own] * layers.graph.size + states[own])
    assert variables.all(), "a mutex has a state outside the agent's window or slack"
    return variables
