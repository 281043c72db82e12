"""The conflicts of a candidate plan, each with the clause that rules it out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from mapfasp.backends.plain.sat.paths import Paths
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route


@dataclass(frozen=True)
class Crowd:
    """More agents than the vertex holds. The clause says that one of them is not there."""

    agents: tuple[int, ...]
    vertex: int
    time: int

    def clause(self, paths: Paths) -> list[int]:
        return [-paths.agents[agent].occupies(self.vertex, self.time) for agent in self.agents]


@dataclass(frozen=True)
class Swap:
    """`agent` goes from `source` to `target`, arriving at `time`, and `other` the other way."""

    agent: int
    other: int
    source: int
    target: int
    time: int

    @property
    def vertex(self) -> int:
        """The end that stands for the edge."""
        return min(self.source, self.target)

    def clause(self, paths: Paths) -> list[int]:
        one, other = paths.agents[self.agent], paths.agents[self.other]
        return [
            -int(one.edges[one.mdd.edge(self.source, self.target, self.time)]),
            -int(other.edges[other.mdd.edge(self.target, self.source, self.time)]),
        ]


def find_conflicts(instance: Instance, routes: Sequence[Route]) -> list[Crowd | Swap]:
    return [*_crowds(instance, routes), *_swaps(instance, routes)]


def _crowds(instance: Instance, routes: Sequence[Route]) -> Iterator[Crowd]:
    length = max(map(len, routes), default=0)
    visitors = defaultdict(list)
    for agent, route in enumerate(routes):
        parked = route[-1:] * (length - len(route)) if instance.parks else []
        for time, vertex in enumerate(route + parked):
            visitors[vertex, time].append(agent)
    for (vertex, time), agents in visitors.items():
        if len(agents) > 1 and len(agents) > instance.capacity[vertex]:
            yield Crowd(tuple(agents), vertex, time)


def _swaps(instance: Instance, routes: Sequence[Route]) -> Iterator[Swap]:
    if instance.swaps:
        return
    crossing: dict[tuple[int, int, int], list[int]] = {}
    for agent, route in enumerate(routes):
        for time in range(1, len(route)):
            source, target = route[time - 1], route[time]
            if source != target:
                for other in crossing.get((target, source, time), ()):
                    yield Swap(agent, other, source, target, time)
                crossing.setdefault((source, target, time), []).append(agent)
