"""Enforcing the user's rules, once compiled, on a round's model."""

from __future__ import annotations

from mapfasp.backends.cpsat.encoding import Encoding
from mapfasp.problem.instance import Instance
from mapfasp.rules.compiler.theory import At, Move, PlanAtoms, Theory
from mapfasp.rules.compiler.translation import compile_rules


def enforce_rules(instance: Instance, encoding: Encoding) -> None:
    plan = _PlanVariables(instance, encoding)
    theory = compile_rules(instance, plan.atoms)
    model = encoding.model
    literals = plan.literals(theory)
    for variable in range(1, theory.variables + 1):
        if variable not in literals:
            literals[variable] = model.new()
        literals[-variable] = ~literals[variable]
    for clause in theory.clauses:
        model.any_of([literals[literal] for literal in clause])
    for threshold in theory.thresholds:
        terms = [(literals[literal], weight) for literal, weight in threshold.terms]
        model.define_threshold(literals[threshold.head], terms, threshold.bound)


class _PlanVariables:
    """The plan atoms that a round allows. A variable is made for one only if a rule reads it."""

    def __init__(self, instance: Instance, encoding: Encoding) -> None:
        self._model = encoding.model
        self._walkers = {walker.stretch.agent: walker for walker in encoding.walkers}
        self._nodes: dict[At, int] = {}
        self._moves: dict[Move, list[int]] = {}
        self._parked: dict[At, None] = {}
        self._times: dict[int, int] = {}
        stretches = [walker.stretch for walker in encoding.walkers]
        horizon = max((stretch.shortest + stretch.slack for stretch in stretches), default=0)
        least_makespan = max((stretch.shortest for stretch in stretches), default=0)
        for agent, walker in self._walkers.items():
            for vertex, time, node in walker.places(walker.stretch.contested):
                self._nodes[agent, vertex, time] = node
            for source, target, time, *ends in walker.moves():
                self._moves[agent, source, target, time] = ends
            if instance.parks:
                for time in range(walker.stretch.shortest + 1, horizon + 1):
                    self._parked[agent, walker.goal, time] = None
        at = list(dict.fromkeys([*self._nodes, *self._parked]))
        self.atoms = PlanAtoms(at, list(self._moves), horizon, least_makespan)

    def literals(self, theory: Theory) -> dict[int, int]:
        """The model's literal for each variable of the theory that is a plan atom."""
        literals = {variable: self._time(time) for time, variable in theory.time.items()}
        for at, variable in theory.at.items():
            literals[variable] = self._at(at)
        for move, variable in theory.moves.items():
            literals[variable] = self._model.new()
            self._model.define_and(literals[variable], self._moves[move])
        return literals

    def _time(self, time: int) -> int:
        """Time goes on while some member has yet to arrive."""
        if time <= self.atoms.least_makespan:
            return self._model.true
        if time not in self._times:
            under_way = [
                ~walker.arrived_by(time - 1)
                for walker in self._walkers.values()
                # One that leaves is only known to be under way for one step beyond its slack.
                if time - 1 <= walker.stretch.shortest + walker.stretch.slack
            ]
            self._times[time] = self._model.new()
            self._model.define_or(self._times[time], under_way)
        return self._times[time]

    def _at(self, at: At) -> int:
        if at not in self._parked:
            return self._nodes[at]
        agent, _, time = at
        parked = self._model.new()
        self._model.define_and(parked, [self._walkers[agent].arrived_by(time), self._time(time)])
        if at not in self._nodes:
            return parked
        either = self._model.new()
        self._model.define_or(either, [parked, self._nodes[at]])
        return either
