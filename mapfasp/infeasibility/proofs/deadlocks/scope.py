"""The parts of an instance that a proof of a deadlock looks at.

Without rules, a plan stays legal when agents are taken away. So a part with no plan proves that the
whole has none.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from mapfasp.infeasibility.proofs.budget import Budget
from mapfasp.infeasibility.proofs.reachability import reachable
from mapfasp.problem.instance import Instance

_SUBSET_SIZES = (2, 3, 4)


@dataclass(frozen=True)
class Scope:
    """Two or more agents, and a connected part of the graph that none of them can leave."""

    instance: Instance
    agents: Sequence[int]
    successors: dict[int, list[int]]

    @cached_property
    def predecessors(self) -> dict[int, list[int]]:
        found: dict[int, list[int]] = {vertex: [] for vertex in self.successors}
        for vertex, targets in self.successors.items():
            for target in targets:
                found[target].append(vertex)
        return found

    @cached_property
    def capacity(self) -> dict[int, int]:
        own, default = self.instance.own_capacities, self.instance.default_capacity
        return {vertex: own.get(vertex, default) for vertex in self.successors}

    @property
    def starts(self) -> list[int]:
        return [self.instance.agents[agent].start for agent in self.agents]

    @cached_property
    def goals(self) -> list[frozenset[int]]:
        """For each agent, those of its goals that lie in this part."""
        wanted = [self.instance.agents[agent].goals for agent in self.agents]
        inside = {own: frozenset(self._inside(own)) for own in set(wanted)}
        return [inside[own] for own in wanted]

    def _inside(self, vertices: Sequence[int]) -> Iterator[int]:
        if isinstance(vertices, range):
            return (vertex for vertex in self.successors if vertex in vertices)
        return (vertex for vertex in vertices if vertex in self.successors)

    def narrowed(self, agents: Iterable[int], vertices: frozenset[int]) -> Scope:
        inside = {v: [w for w in self.successors[v] if w in vertices] for v in sorted(vertices)}
        return Scope(self.instance, sorted(agents), inside)


def confined_groups(scope: Scope, budget: Budget) -> Iterator[Scope]:
    """Subsets of the agents that one-way edges keep to a part of the graph, and that part."""
    regions = _regions(scope, budget)
    residents = defaultdict(list)
    for agent, region in regions.items():
        residents[region].append(agent)
    if len(residents) < 2 and len(next(iter(residents), ())) == len(scope.successors):
        return
    for region in sorted(residents, key=len):
        inside = [agent for other in residents if other <= region for agent in residents[other]]
        if not budget.spend(len(residents) + len(region)):
            return
        if len(inside) > 1:
            yield scope.narrowed(inside, region)
    by_freedom = sorted(regions, key=lambda agent: len(regions[agent]))
    for size in _SUBSET_SIZES:
        for agents in combinations(by_freedom, size):
            if not budget.spend(size + sum(len(regions[agent]) for agent in agents) // 16):
                return
            if (joined := _joined([regions[agent] for agent in agents])) is not None:
                yield scope.narrowed(agents, joined)


def _regions(scope: Scope, budget: Budget) -> dict[int, frozenset[int]]:
    """The vertices on each agent's paths, for as many agents as half of the budget allows."""
    reserve = budget.left // 2
    loops: list[frozenset[int]] = []
    regions = {}
    for agent, start, goals in zip(scope.agents, scope.starts, scope.goals, strict=True):
        region = next((loop for loop in loops if start in loop and goals <= loop), None)
        budget.spend(len(loops) // 16)
        if region is None:
            after = reachable(scope.successors, start)
            before = reachable(scope.predecessors, *goals)
            budget.spend(2 * len(after) + len(before))
            region = frozenset(after & before)
            if len(goals) == 1 and start in reachable(scope.successors, *goals):
                loops.append(region)
        regions[agent] = region
        if budget.left < reserve:
            break
    return regions


def _joined(regions: list[frozenset[int]]) -> frozenset[int] | None:
    """The union of regions that overlap, directly or by way of each other."""
    union = regions.pop()
    while regions:
        touching = next((region for region in regions if not union.isdisjoint(region)), None)
        if touching is None:
            return None
        regions.remove(touching)
        union |= touching
    return union
