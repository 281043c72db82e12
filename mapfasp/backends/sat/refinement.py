"""The loop of `sat`: solve the relaxation, and post what its plan still gets wrong.

Every clause holds in every legal plan, so the relaxation's optimum is a lower bound. The loop
ends with a legal plan that costs no more than that.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from mapfasp.backends.sat.decoding import Decoder
from mapfasp.backends.sat.encoding import ConflictMode, Encoding
from mapfasp.backends.sat.formula import Formula
from mapfasp.backends.sat.objectives import Makespan, Objective, SumOfCosts, minimise
from mapfasp.problem.graph import BoolArray
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import objective_value
from mapfasp.problem.protocol import Infeasible, Optimum, Progress
from mapfasp.search.bypass import Conflict, Traffic
from mapfasp.search.distances import Distances

if TYPE_CHECKING:
    from mapfasp.backends.sat.lazy_rules import LazyRules


class Refinement:
    def __init__(
        self,
        instance: Instance,
        formula: Formula,
        make_mode: Callable[[Encoding], ConflictMode],
        progress: Progress,
        seed: int,
    ) -> None:
        self._formula = formula
        self._progress = progress
        distances = Distances(instance)
        progress.bound(objective_value(instance, distances.shortest))
        self._traffic = Traffic(instance, distances, seed)
        self._encoding = Encoding(formula, instance, distances, self._traffic.routes)
        self._mode = make_mode(self._encoding)
        makespan = instance.objective == "makespan"
        self._objective: Objective = (Makespan if makespan else SumOfCosts)(self._encoding)
        self._decoder = Decoder(instance, distances)
        self._rules: LazyRules | None = None
        if instance.programs:
            from mapfasp.backends.sat import lazy_rules

            self._rules = lazy_rules.LazyRules(self._encoding)
        # Rules read the makespan, so with them nobody may be later than the model says.
        self._shares_deadline = makespan and self._rules is None
        self._arrivals = list(distances.shortest)
        self._refinements = 0

    def run(self) -> Optimum | Infeasible:
        conflicts = self._bypass()
        while True:
            broken = self._rules is not None and self._rules.post_broken(self._traffic.routes)
            if not conflicts and not broken:
                self._report()
                return Optimum(self._traffic.routes, self._objective.bound)
            self._mode.post(conflicts, self._arrivals)
            self._refinements += 1
            self._report()
            model = minimise(self._encoding, self._objective, self._report)
            if model is None:
                return Infeasible("the rules are broken whatever the agents do")
            conflicts = self._follow(model, conflicts)

    def _follow(self, model: BoolArray, posted: list[Conflict]) -> list[Conflict]:
        """Change as few routes as it takes for every conflict left to be one the model has too."""
        agents, traffic = self._encoding.agents, self._traffic
        self._arrivals = [layers.shortest + layers.delay(model) for layers in agents]
        stale = _agents_in(posted) | self._bound_agents()
        if not self._shares_deadline:
            stale.update(filter(self._is_overdue, range(len(agents))))
        decoded: set[int] = set()
        while True:
            for agent in sorted(stale):
                old = traffic.occupancy.remove(agent)
                route = self._decoder.route(agents[agent], model, old, traffic.occupancy)
                traffic.replace(agent, route)
            decoded |= stale
            conflicts = self._bypass()
            doubtful = _agents_in(conflicts) - decoded
            stale = {a for a in doubtful if agents[a].window or self._is_overdue(a)}
            if not stale:
                return conflicts

    def _is_overdue(self, agent: int) -> bool:
        return len(self._traffic.routes[agent]) - 1 > self._arrivals[agent]

    def _bound_agents(self) -> set[int]:
        return set() if self._rules is None else self._rules.bound_agents

    def _bypass(self) -> list[Conflict]:
        movable = set(range(len(self._arrivals))) - self._bound_agents()
        deadline = self._objective.bound if self._shares_deadline else self._arrivals
        return self._traffic.bypass(movable, deadline)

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
