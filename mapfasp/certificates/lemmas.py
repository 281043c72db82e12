"""Checks each kind of lemma by a search on the map. None reads the rules, which only forbid."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from mapfasp.certificates.distances import Distances
from mapfasp.certificates.document import Lemma
from mapfasp.certificates.pairs import on_time, reachable_pairs
from mapfasp.certificates.refusals import afford
from mapfasp.certificates.searches import breadth_first
from mapfasp.problem.graph import IntArray
from mapfasp.problem.instance import Instance

_NEVER = 2**60
_MOST_VISITS = 10**10


def holds(distances: Distances, lemma: Lemma) -> bool:
    """Whether the lemma's evidence shows that its claim is true of every legal plan."""
    checks = {"target": _target, "dilemma": _dilemma, "cut": _cut, "tolls": _tolls}
    return checks[lemma.kind](distances, lemma)


def _target(distances: Distances, lemma: Lemma) -> bool:
    """The owner fills its goal before the passer can be there, and the way round is too long."""
    instance, deadlines = distances.instance, lemma.deadlines
    owner, passer = instance.agents[lemma.owner], instance.agents[lemma.passer]
    if lemma.owner == lemma.passer or lemma.owner not in deadlines or owner.goal_set:
        return False
    fills = instance.parks and instance.capacity[owner.goal] == 1
    is_first = deadlines[lemma.owner] <= distances.from_start(passer.start)[owner.goal]
    way_round = breadth_first(instance.graph, [passer.start], [owner.goal])[list(passer.goals)]
    # A passer without a deadline must have no way round, and none is longer than the map.
    too_long = way_round.min() > deadlines.get(lemma.passer, instance.graph.size)
    return bool(fills and is_first and too_long)


def _dilemma(distances: Distances, lemma: Lemma) -> bool:
    """Wherever the two are at the first time, they cannot get through to the last."""
    instance = distances.instance
    if len(lemma.deadlines) != 2 or any(instance.agents[a].goal_set for a in lemma.deadlines):
        return False
    afford(len(lemma.times), "times")
    mine, theirs = (on_time(distances, *each, lemma.times) for each in lemma.deadlines.items())
    return not all(pairs.any() for pairs in reachable_pairs(instance, mine, theirs))


def _cut(distances: Distances, lemma: Lemma) -> bool:
    """To be on time, the agents would have to visit the nodes more often than these hold."""
    instance, deadline = distances.instance, max(lemma.deadlines.values())
    visits = _least_payments(instance, lemma, lemma.deadlines, deadline)
    return visits > sum(int(instance.capacity[vertex]) for vertex, _ in lemma.tolls)


def _tolls(distances: Distances, lemma: Lemma) -> bool:
    """Costs, tolls and prices add up to so much, and full nodes and goals collect only so much."""
    instance = distances.instance
    if instance.objective == "makespan" or (lemma.prices and not instance.parks):
        return False
    dues = [*((vertex, toll) for (vertex, _), toll in lemma.tolls.items()), *lemma.prices.items()]
    collected = sum(int(instance.capacity[vertex]) * due for vertex, due in dues)
    paid = _least_payments(instance, lemma, range(len(instance.agents)), None)
    return paid - collected >= lemma.bound


def _least_payments(
    instance: Instance, lemma: Lemma, agents: Iterable[int], deadline: int | None
) -> int:
    """The sum of the least that each agent pays alone, by dynamic programming backwards in time.

    It pays the tolls of its nodes and the price of its goal. With a deadline it must arrive by
    then, and pays while it is parked too. Without one it pays 1 for each step.
    """
    graph, priced = instance.graph, Distances(instance, lemma.prices)
    tolls: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for (vertex, time), toll in lemma.tolls.items():
        tolls[time].append((vertex, toll))
    last = max(tolls, default=0) if deadline is None else deadline
    starts = defaultdict(list)
    for agent in agents:
        starts[instance.agents[agent].goals].append(instance.agents[agent].start)
    afford(len(starts) * last * (len(graph.targets) + 10_000), "steps", _MOST_VISITS)
    total = 0
    for goals, own in starts.items():
        ending: IntArray = np.full(graph.size, _NEVER)
        ending[list(goals)] = [priced.price(goal) for goal in goals]
        pays = priced.to_goals(goals).astype(np.int64) if deadline is None else ending.copy()
        for time in range(last, -1, -1):
            if time < last:
                np.minimum.at(pays, graph.sources, pays[graph.targets])
                if deadline is None or not instance.parks:
                    pays = np.minimum(pays + (deadline is None), ending)
            for vertex, toll in tolls.get(time, ()):
                pays[vertex] += toll
        total += sum(pays[own].tolist())
    return total
