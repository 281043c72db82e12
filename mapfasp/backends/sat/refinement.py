"""The loop of `sat`: solve the relaxation, and post what its plan still gets wrong.

Every clause holds in every legal plan, so the relaxation's optimum is a lower bound. The loop ends
with a legal plan that costs no more than that.

`clingo` and `cpsat` have a loop of their own, independence detection. The two are kept apart so
that each checks the other.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from mapfasp.backends.sat.cnf.formula import Formula
from mapfasp.backends.sat.conflicts.targets import Targets
from mapfasp.backends.sat.optimisation.cores import Cores
from mapfasp.backends.sat.optimisation.objectives import Makespan, Objective, SumOfCosts
from mapfasp.backends.sat.paths.decoding import decoded
from mapfasp.backends.sat.paths.encoding import ConflictMode, Encoding
from mapfasp.backends.sat.proof.log import ProofLog
from mapfasp.problem.graph import BoolArray
from mapfasp.problem.protocol import Infeasible, Optimum
from mapfasp.relaxation.bypass.traffic import AnyConflict, Traffic
from mapfasp.relaxation.goals.assignment import Assignment
from mapfasp.relaxation.horizon import Horizon
from mapfasp.relaxation.mutexes.dilemmas import Dilemmas
from mapfasp.search.occupancy import Conflict
from mapfasp.search.space import SearchSpace

if TYPE_CHECKING:
    from mapfasp.backends.sat.rules.arrivals import ArrivalClauses
    from mapfasp.backends.sat.rules.posting import Rules


class Refinement:
    def __init__(
        self,
        space: SearchSpace,
        first: Assignment,
        formula: Formula,
        make_mode: Callable[[Encoding], ConflictMode],
        horizon: Horizon,
        seed: int,
        log: ProofLog | None = None,
    ) -> None:
        instance, distances = space.instance, space.distances
        self._formula = formula
        self._horizon = horizon
        limits = space.arrival_limits
        # With prices, a delay is not a time of arrival.
        queues = limits.queues(distances.shortest) if limits and not first.prices else []
        # A certificate can follow one agent's wait core by core, but has no words for a queue.
        if any(len(queue.agents) > 1 for queue in queues):
            log = None
        self._log, queues = log, [] if log else queues
        makespan = instance.objective == "makespan"
        self._traffic = Traffic(
            instance, distances.aimed(first.goals), seed, space.usage(checked=True), space.settings
        )
        self._encoding = encoding = Encoding(
            formula, distances, first.prices, self._traffic.routes, space.settings, log
        )
        self._mode = make_mode(encoding)
        self._targets = Targets(encoding)
        self._dilemmas = Dilemmas(encoding.pair_search)
        self._objective: Objective
        if makespan:
            self._objective = Makespan(encoding, first.lengths, queues)
        else:
            self._objective = SumOfCosts(encoding, sum(first.lengths), queues)
            horizon.start_from(sum(first.lengths), encoding.distances.shortest)
        self._cores = Cores(encoding, self._objective)
        horizon.bound(self._objective.bound)
        self._rules: Rules | None = None
        if space.judge is not None:
            from mapfasp.backends.sat.rules import posting

            self._rules = posting.Rules(self._encoding, space.judge, self._traffic, horizon)
        self._limits: ArrivalClauses | None = None
        if limits is not None:
            from mapfasp.backends.sat.rules import arrivals

            self._limits = arrivals.ArrivalClauses(encoding, space, limits)
        # Rules read the makespan, so with them nobody may be later than the model says.
        self._shares_deadline = makespan and self._rules is None
        self._arrivals = list(first.lengths)
        self._refinements = 0

    def run(self) -> Optimum | Infeasible:
        # Limits on arrivals come first: the delays that they force are free for bypasses.
        conflicts = self._next([]) if self._limits else self._bypass()
        while conflicts is not None:
            collisions = [each for each in conflicts if isinstance(each, Conflict)]
            clashes = [each for each in conflicts if not isinstance(each, Conflict)]
            broken = self._rules and self._rules.post(clashes, self._arrivals, bool(collisions))
            dearer = self._objective.charge(self._traffic.routes)
            if not (collisions or broken or dearer):
                self._report()
                return Optimum(self._traffic.routes, self._objective.bound)
            # An owner that has to wait long will have other conflicts than these, if any.
            owners = self._targets.post(collisions, self._traffic.routes, self._arrivals)
            rest = [c for c in collisions if owners.isdisjoint(c.agents)]
            blamed = self._post_dilemmas(rest)
            self._mode.post([c for c in rest if blamed.isdisjoint(c.agents)], self._arrivals)
            self._refinements += 1
            self._report()
            conflicts = self._next(conflicts)
        return self._horizon.no_plan()

    def _next(self, posted: list[AnyConflict]) -> list[AnyConflict] | None:
        """Solve the relaxation, and return the conflicts of its routes. None if it has no model."""
        while (model := self._cores.minimise(self._report)) is not None:
            self._arrivals = [mdd.arrives(model) for mdd in self._encoding.agents]
            if self._limits and self._limits.post(self._arrivals):
                continue
            conflicts, traffic = self._follow(model, posted), self._traffic
            if self._limits and self._rules:
                fixed = self._rules.bound_agents | traffic.pins.keys()
                if self._limits.hold_back(traffic, self._arrivals, fixed):
                    return traffic.conflicts()
            return conflicts
        return None

    def _post_dilemmas(self, collisions: list[Conflict]) -> set[int]:
        """Post a clause for each dilemma behind these collisions, and return the agents in them."""
        arrivals, blamed = self._encoding.parking.arrivals, set[int]()
        for agents, deadlines, times in self._dilemmas.behind(collisions, self._arrivals):
            pair = zip(agents, deadlines, strict=True)
            self._formula.add([-arrivals[agent].parked(deadline) for agent, deadline in pair])
            blamed.update(agents)
            if self._log:
                self._log.dilemma(agents, deadlines, times)
        return blamed

    def _follow(self, model: BoolArray, posted: list[AnyConflict]) -> list[AnyConflict]:
        """Bring the routes in line with a new model, and return the conflicts that are left.

        Only the routes that have to change are read from the model.
        """
        agents, traffic = self._encoding.agents, self._traffic
        stale = _agents_in(posted) | (self._rules.follow(model) if self._rules else set())
        stale.update(
            a.agent for a in agents if a.arrival.goal(model) != traffic.routes[a.agent][-1]
        )
        if not self._shares_deadline:
            stale.update(filter(self._is_overdue, range(len(agents))))
        done: set[int] = set()
        while True:
            for agent in sorted(stale):
                old, blocks, pin = (
                    traffic.take(agent),
                    traffic.obstacles(agent),
                    traffic.pins.get(agent),
                )
                traffic.replace(
                    agent, decoded(traffic.distances, agents[agent], model, old, blocks, pin)
                )
            done |= stale
            conflicts = self._bypass()
            doubtful = _agents_in(conflicts) - done
            stale = {a for a in doubtful if agents[a].window or self._is_overdue(a)}
            if not stale:
                return conflicts

    def _is_overdue(self, agent: int) -> bool:
        return len(self._traffic.routes[agent]) - 1 > self._arrivals[agent]

    def _bypass(self) -> list[AnyConflict]:
        movable = set(range(len(self._arrivals))) - (
            self._rules.bound_agents if self._rules else set()
        )
        deadline = self._objective.bound if self._shares_deadline else self._arrivals
        return self._traffic.bypass(movable, deadline)

    def _report(self) -> None:
        formula = self._formula
        if self._log:
            self._log.flush()
        self._horizon.bound(self._objective.bound)
        self._horizon.progress.stats(
            variables=formula.variables,
            clauses=formula.clauses,
            solver_calls=formula.calls,
            refinements=self._refinements,
        )


def _agents_in(conflicts: Iterable[AnyConflict]) -> set[int]:
    return {agent for conflict in conflicts for agent in conflict.agents}
