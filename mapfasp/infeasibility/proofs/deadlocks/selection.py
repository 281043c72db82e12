"""Which proofs of a deadlock are tried on which agents, and for how long."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from mapfasp.infeasibility.proofs.budget import Budget
from mapfasp.infeasibility.proofs.deadlocks.arrangements import arrangements_proof
from mapfasp.infeasibility.proofs.deadlocks.passing import passing_proof
from mapfasp.infeasibility.proofs.deadlocks.scope import Scope, confined_groups
from mapfasp.infeasibility.proofs.reachability import components, two_way_edges
from mapfasp.problem.graph import BoolArray, IntArray
from mapfasp.problem.instance import Instance

_STEPS_FOR_EACH_PROOF = 2_000_000
_STEPS_FOR_ONE_SEARCH = 1_000_000
_STEPS_FOR_ONE_SUBSET = 200_000
_MOST_SEARCHED_AGENTS = 12
_MOST_SEARCHED_VERTICES = 64


def deadlock_proof(instance: Instance) -> str | None:
    """The reason for a deadlock, in an instance that passes `quick_proof`. Rules are ignored."""
    scopes = list(_crowded_components(instance))
    budget = Budget(_STEPS_FOR_EACH_PROOF + 8 * instance.graph.size)
    for scope in scopes:
        if reason := passing_proof(scope, budget):
            return reason
    budget = Budget(_STEPS_FOR_EACH_PROOF)
    for scope in scopes:
        small = len(scope.successors) <= _MOST_SEARCHED_VERTICES
        if small and (reason := _search(scope, budget, _STEPS_FOR_ONE_SEARCH)):
            return reason
    budget = Budget(_STEPS_FOR_EACH_PROOF)
    for scope in scopes:
        for group in confined_groups(scope, budget):
            reason = passing_proof(group, budget) or _search(group, budget, _STEPS_FOR_ONE_SUBSET)
            if reason:
                return reason
    return None


def _search(scope: Scope, budget: Budget, most_steps: int) -> str | None:
    few = len(scope.agents) <= _MOST_SEARCHED_AGENTS
    return arrangements_proof(scope, budget, most_steps) if few else None


def _crowded_components(instance: Instance) -> Iterator[Scope]:
    """The connected components where a deadlock is possible, from the smallest."""
    graph = instance.graph
    component = components(graph.size, graph.sources, graph.targets)
    residents = defaultdict(list)
    for index, agent in enumerate(instance.agents):
        residents[component.item(agent.start)].append(index)
    two_way = two_way_edges(graph)
    harmless = _harmless_crowds(instance, component, two_way)
    order = np.argsort(component, kind="stable")
    sizes = np.bincount(component)
    ends = np.cumsum(sizes)
    for root in sorted(residents, key=sizes.item):
        if len(residents[root]) > max(1, harmless[root]):
            vertices = order[ends[root] - sizes[root] : ends[root]].tolist()
            yield Scope(instance, residents[root], {v: graph.successors(v) for v in vertices})


def _harmless_crowds(instance: Instance, component: IntArray, two_way: BoolArray) -> IntArray:
    """For each component, a number of agents that leaves room to clear its longest corridor.

    Most real maps hold far fewer agents than that, and need no closer look.
    """
    graph = instance.graph
    narrow = (np.diff(graph.offsets) <= 2) & (instance.capacity == 1)
    inside = narrow[graph.sources] & narrow[graph.targets]
    corridor = components(graph.size, graph.sources[inside], graph.targets[inside])
    longest = np.zeros(graph.size, dtype=np.int64)
    np.maximum.at(longest, component, np.bincount(corridor)[corridor])
    places = np.bincount(component, weights=instance.capacity, minlength=graph.size)
    crowds = places.astype(np.int64) - 2 * longest - 4
    crowds[component[graph.sources[~two_way]]] = 0
    return crowds
