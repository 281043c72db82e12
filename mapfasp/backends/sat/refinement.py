"""The loop of `sat`: solve the relaxation, and post what its plan still gets wrong."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Protocol

from mapfasp.backends.protocol import Infeasible, Optimum, Progress
from mapfasp.backends.sat.decoding import Decoder
from mapfasp.backends.sat.encoding import Encoding
from mapfasp.backends.sat.formula import Formula
from mapfasp.backends.sat.objectives import Makespan, Objective, SumOfCosts
from mapfasp.problem.graph import BoolArray
from mapfasp.problem.instance import Instance
from mapfasp.search.distances import Distances
from mapfasp.search.traffic import Conflict, Traffic


class ConflictMode(Protocol):
    def post(self, conflicts: list[Conflict], arrivals: list[int]) -> None:
        """Rule out these conflicts. `arrivals` are the times from which agents count as parked."""


class Refinement:
    def __init__(
        self,
        instance: Instance,
        formula: Formula,
        make_mode: Callable[[Encoding], ConflictMode],
        progress: Progress,
    ) -> None:
        self._instance = instance
        self._formula = formula
        self._progress = progress
        distances = Distances(instance)
        makespan = instance.objective == "makespan"
        progress.bound(max(distances.shortest, default=0) if makespan else sum(distances.shortest))
        self._traffic = Traffic(instance, distances)
        self._encoding = Encoding(formula, instance, distances, self._traffic.routes)
        self._mode = make_mode(self._encoding)
        self._objective: Objective = (Makespan if makespan else SumOfCosts)(self._encoding)
        self._decoder = Decoder(instance, distances)
        self._arrivals = list(distances.shortest)
        self._refinements = 0

    def run(self) -> Optimum | Infeasible:
        conflicts = self._dodge()
        while conflicts:
            self._mode.post(conflicts, self._arrivals)
            self._refinements += 1
            model = self._minimise()
            if model is None:
                return Infeasible("the rules allow no plan")
            conflicts = self._follow(model, conflicts)
        self._report()
        return Optimum(self._traffic.routes, self._objective.bound)

    def _minimise(self) -> BoolArray | None:
        self._report()
        while not self._formula.solve(self._objective.assumptions()):
            core = self._formula.small_core()
            if not core:
                return None
            self._objective.relax(core)
            self._report()
        return self._formula.model()

    def _follow(self, model: BoolArray, posted: list[Conflict]) -> list[Conflict]:
        """Change as few routes as it takes for every conflict left to be one the model has too."""
        agents, routes = self._encoding.agents, self._traffic.routes
        self._arrivals = [layers.shortest + layers.delay(model) for layers in agents]
        stale = {a for a, arrival in enumerate(self._arrivals) if len(routes[a]) - 1 > arrival}
        stale.update(_agents_in(posted))
        decoded: set[int] = set()
        while True:
            for agent in sorted(stale):
                old = self._traffic.occupancy.remove(agent)
                route = self._decoder.route(agents[agent], model, old, self._traffic.occupancy)
                self._traffic.replace(agent, route)
            decoded |= stale
            conflicts = self._dodge()
            stale = {a for a in _agents_in(conflicts) - decoded if agents[a].window}
            if not stale:
                return conflicts

    def _dodge(self) -> list[Conflict]:
        return self._traffic.dodge(deadline=self._arrivals)

    def _report(self) -> None:
        formula = self._formula
        self._progress.bound(self._objective.bound)
        self._progress.stats(
            variables=formula.variables,
            clauses=formula.clauses,
            solver_calls=formula.calls,
            refinements=self._refinements,
        )


def _agents_in(conflicts: Iterable[Conflict]) -> set[int]:
    return {agent for conflict in conflicts for agent in conflict.agents}
