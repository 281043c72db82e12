"""The formula for some cores. Each of its clauses is true of every legal plan."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from mapfasp.certificates.cores import Core, agents_in
from mapfasp.certificates.distances import Distances
from mapfasp.certificates.document import ALL_TIMES, Encounter, Hints, Lemma, Literal
from mapfasp.certificates.formula import TRUE, Formula
from mapfasp.certificates.pairs import in_layer, reachable_pairs
from mapfasp.certificates.paths import Path
from mapfasp.certificates.refusals import afford
from mapfasp.problem.arrays import matches, ranked
from mapfasp.problem.graph import IntArray

# The solver bridges a few steps by itself.
_MUTEX_STRIDE = 4


class Encoding:
    """`cores` has the clause that each core claims to be true. These are not in the `formula`.

    The `lemmas` must have been checked. The agents are those of the cores, and the `others`.
    With a `slack`, the clauses are true only of plans in which no charge is more than that above
    its least, and every agent has all the nodes of those.
    """

    def __init__(
        self,
        distances: Distances,
        cores: Mapping[int, Core],
        lemmas: Iterable[Lemma],
        hints: Hints,
        others: Iterable[int] = (),
        slack: int | None = None,
    ) -> None:
        self.formula, self._distances, self._instance = Formula(), distances, distances.instance
        literals = [literal for core in cores.values() for literal in core.literals]
        self._highest = {(kind, number): level for kind, number, level in sorted(literals)}
        self.paths: dict[int, Path] = {}
        for agent in sorted({*others, *agents_in(distances, literals)}):
            if slack is None:
                most, window = self._highest.get(("agent", agent), -1), hints.windows[agent]
            else:
                most, window = distances.least[agent] + slack, ALL_TIMES
            self.paths[agent] = Path(self.formula, distances, agent, most, window)
            if slack is not None:
                self.formula.add(-self.paths[agent].late(most))
        self._fit_nodes()
        if not self._instance.swaps:
            self._forbid_swaps()
        if self._instance.parks:
            self._fit_goals()
        for encounter in hints.encounters:
            if len(encounter.layers) == 2 and encounter.layers.keys() <= self.paths.keys():
                self._forbid_mutexes(encounter)
        for lemma in lemmas:
            if lemma.deadlines and lemma.deadlines.keys() <= self.paths.keys():
                late = [self.paths[a].arrives_after(time) for a, time in lemma.deadlines.items()]
                self.formula.add(*late)
        self._counters: dict[tuple[str, int], list[int]] = {}
        self.cores: dict[int, list[int]] = {}
        for index, core in cores.items():
            self.cores[index] = [self._literal(literal) for literal in core.literals]

    def close(self) -> Formula:
        """The finished formula."""
        for path in self.paths.values():
            path.close()
        return self.formula

    def _literal(self, literal: Literal) -> int:
        """A literal of the formula that is true if this one of the certificate is."""
        kind, number, level = literal
        if kind == "agent":
            return self.paths[number].late(level)
        most = self._highest[kind, number]
        if kind == "core":
            counted = self.cores[number]
        else:
            # More than k places are vacant if all but fewer than capacity - k agents end elsewhere.
            counted = [-path.ends[number] for path in self.paths.values() if number in path.ends]
            spare = len(counted) - int(self._instance.capacity[number])
            level, most = (spare + each // self._distances.price(number) for each in (level, most))
        if not 0 <= level < len(counted):
            return TRUE if level < 0 else -TRUE
        if (kind, number) not in self._counters:
            self._counters[kind, number] = self.formula.more_than(counted, most)
        return self._counters[kind, number][level]

    def _fit_nodes(self) -> None:
        """A node holds no more than its capacity, of agents on their way and of parked ones."""
        size, capacity = self._instance.graph.size, self._instance.capacity
        keys = _joined(path.mdd.keys for path in self.paths.values() if path.mdd)
        literals = _joined(path.at for path in self.paths.values())
        if self._instance.parks:
            nodes, parked = self._parked_on(keys)
            keys, literals = np.append(keys, nodes), np.append(literals, parked)
        order = keys.argsort(kind="stable")
        keys, literals = keys[order], literals[order]
        room = capacity[keys % size]
        narrow, wide = np.flatnonzero(room == 1), np.flatnonzero(room > 1)
        one, other = _equal_pairs(keys[narrow], keys[narrow])
        one, other = narrow[one[one < other]], narrow[other[one < other]]
        self.formula.add_rows(-literals[one], -literals[other])
        firsts = wide[np.diff(keys[wide], prepend=-1) > 0]
        beyond = keys.searchsorted(keys[firsts], "right")
        for first, end in np.stack([firsts, beyond], 1)[beyond - firsts > room[firsts]].tolist():
            self.formula.at_most(literals[first:end].tolist(), int(room[first]))

    def _parked_on(self, keys: IntArray) -> tuple[IntArray, IntArray]:
        """For each of these nodes and each agent that could be parked on it: its key, a literal."""
        size = self._instance.graph.size
        owners = [(goal, path) for path in self.paths.values() for goal in path.ends]
        goals = _joined([[goal for goal, _ in owners]])
        keys = np.unique(keys[np.isin(keys % size, goals)])
        keys = keys[(keys % size).argsort(kind="stable")]
        which, nodes = _equal_pairs(goals, keys % size)
        visits = zip(map(owners.__getitem__, which), (keys[nodes] // size).tolist(), strict=True)
        parked = _joined([[path.parked_beside_nodes(goal, time) for (goal, path), time in visits]])
        return keys[nodes][parked != -TRUE], parked[parked != -TRUE]

    def _forbid_swaps(self) -> None:
        """No two agents cross an edge in opposite directions in one step."""
        size, moves = self._instance.graph.size, [np.zeros((5, 0), dtype=np.int64)]
        for agent, path in self.paths.items():
            if mdd := path.mdd:
                tails, heads = mdd.tails, mdd.heads
                rows = mdd.keys[tails], mdd.keys[heads], path.at[tails], path.at[heads]
                moves.append(np.stack([*rows, np.full(len(tails), agent)]))
        steps = np.concatenate(moves, axis=1)
        # A step from the key of (u, t) to that of (v, t + 1) adds size + v - u to it.
        up, down = (steps[:, sign * (steps[1] - steps[0] - size) > 0] for sign in (1, -1))
        # Opposite steps agree in the earlier node on the lower vertex, and in the higher vertex.
        _, lower = ranked(np.append(up[0], down[1] - size))
        crossings = lower * size + np.append(up[1], down[0]) % size
        upwards, downwards = np.split(crossings, [up.shape[1]])
        order = downwards.argsort()
        one, other = _equal_pairs(upwards, downwards[order])
        up, down = up[:, one], down[:, order[other]]
        self.formula.add_rows(*-np.concatenate([up[2:4], down[2:4]])[:, up[4] != down[4]])

    def _forbid_mutexes(self, encounter: Encounter) -> None:
        """Two agents that have kept to their layers since the first time are on no mutex."""
        both = [(self.paths[agent], layer) for agent, layer in encounter.layers.items()]
        stretches = [encounter.times, *(path.window for path, _ in both)]
        times = range(max(x.start for x in stretches), min(x.stop for x in stretches))
        sides, were_lower = [], []
        for path, layer in both:
            if not (times and path.mdd and path.least <= layer <= path.most):
                return
            nodes, walks = in_layer(path.mdd, layer, times)
            sides.append((path.at[nodes], walks))
            were_lower.append(path.within(times.start, layer - 1))
        (my_nodes, mine), (their_nodes, theirs) = sides
        applies = self.formula.both(-were_lower[0], -were_lower[1])
        for time, pairs in enumerate(reachable_pairs(self._instance, mine, theirs)):
            if time % _MUTEX_STRIDE == 0 or not pairs.any():
                rows, columns = np.nonzero(~pairs)
                literals = (
                    my_nodes[mine.firsts[time] + rows],
                    their_nodes[theirs.firsts[time] + columns],
                )
                self.formula.add_rows(np.full(len(rows), -applies), -literals[0], -literals[1])
            if not pairs.any():
                return

    def _fit_goals(self) -> None:
        """No more agents end on a goal than it holds."""
        ending = defaultdict(list)
        for agent, own in enumerate(self._instance.agents):
            if not own.goal_set:
                ending[own.goal].append(TRUE)
            elif agent in self.paths:
                for goal, ends in self.paths[agent].ends.items():
                    ending[goal].append(ends)
        for goal, literals in ending.items():
            self.formula.at_most(literals, int(self._instance.capacity[goal]))


def _joined(parts: Iterable[IntArray | list[int]]) -> IntArray:
    return np.concatenate([np.asarray(part, dtype=np.int64) for part in ([], *parts)])


def _equal_pairs(values: IntArray, rising: IntArray) -> tuple[IntArray, IntArray]:
    """Every (i, j) for which `values[i] == rising[j]`, unless there are too many."""
    counts = rising.searchsorted(values, "right") - rising.searchsorted(values)
    afford(int(counts.sum()) // 2, "conflicts")
    return matches(values, rising)
