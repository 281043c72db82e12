"""SMT-CBS: a formula without collisions, refined by one clause for each that a plan shows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from pysat.solvers import Solver

from mapfasp.backends.options import choice, refuse_unknown
from mapfasp.backends.paper.loop import raise_bound
from mapfasp.backends.paper.paths import Paths
from mapfasp.backends.pysat_options import SOLVERS
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route
from mapfasp.problem.protocol import Infeasible, Optimum, Progress


@dataclass(frozen=True)
class Crowd:
    """More agents than the vertex holds. As in the paper, the clause names them all."""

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

    def clause(self, paths: Paths) -> list[int]:
        one, other = paths.agents[self.agent], paths.agents[self.other]
        return [
            -int(one.edges[one.mdd.edge(self.source, self.target, self.time)]),
            -int(other.edges[other.mdd.edge(self.target, self.source, self.time)]),
        ]


class SmtCbsBackend:
    def __init__(self, options: Mapping[str, str]) -> None:
        refuse_unknown("smt-cbs", options, ("solver",))
        self._solver = choice("smt-cbs", options, "solver", SOLVERS)

    def solve(self, instance: Instance, progress: Progress, seed: int) -> Optimum | Infeasible:
        # An MDD only grows with the bound, so every conflict keeps its nodes and edges.
        conflicts: list[Crowd | Swap] = []

        def solve_fixed(paths: Paths, solver: Solver) -> list[Route] | None:
            cnf, unposted = paths.cnf, list(conflicts)
            while True:
                cnf.add(*(conflict.clause(paths) for conflict in unposted))
                progress.stats(
                    variables=cnf.variables, clauses=cnf.clauses, refinements=len(conflicts)
                )
                if not solver.solve():
                    return None
                routes = paths.routes(solver.get_model())
                unposted = [*_crowds(instance, routes), *_swaps(instance, routes)]
                if not unposted:
                    return routes
                conflicts.extend(unposted)

        return raise_bound(instance, progress, solve_fixed, self._solver)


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
