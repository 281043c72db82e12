"""The instance's rules as constraints of a round's model."""

from __future__ import annotations

from dataclasses import replace

from mapfasp.backends.cpsat.encoding import Encoding
from mapfasp.backends.cpsat.model import Model
from mapfasp.problem.instance import Instance
from mapfasp.relaxation.rounds.round import RoundRules
from mapfasp.rules.analysis.atoms_read import Reads
from mapfasp.rules.compiler.theory import At, Move, PlanAtoms, Theory
from mapfasp.rules.compiler.translation import translate


def enforce_rules(instance: Instance, rules: RoundRules, encoding: Encoding) -> None:
    plan, model = _PlanVariables(instance, rules, encoding), encoding.model
    if rules.forbidding is not None:
        theory = translate(rules.forbidding, plan.atoms)
        _enforce(model, theory, plan.literals(theory), [])
    if (required := rules.requirements) is not None:
        theory = translate(required.rules, _among(plan.atoms, required.reads))
        leaving = [member.late[-1] for member in encoding.members if member.stretch.exact]
        model.define_or(unbound := model.new(), leaving)
        _enforce(model, theory, plan.literals(theory), [unbound])


def _among(atoms: PlanAtoms, reads: Reads) -> PlanAtoms:
    def is_read(agent: int, *vertices: int) -> bool:
        read = reads.get(agent, frozenset())
        return read is None or not read.isdisjoint(vertices)

    moves = [move for move in atoms.moves if is_read(*move[:-1])]
    return replace(atoms, at=[at for at in atoms.at if is_read(*at[:-1])], moves=moves)


def _enforce(model: Model, theory: Theory, literals: dict[int, int], unless: list[int]) -> None:
    for variable in range(1, theory.variables + 1):
        if variable not in literals:
            literals[variable] = model.new()
        literals[-variable] = ~literals[variable]
    for clause in theory.clauses:
        model.any_of([literals[literal] for literal in clause] + unless)
    for threshold in theory.thresholds:
        terms = [(literals[literal], weight) for literal, weight in threshold.terms]
        model.define_threshold(literals[threshold.head], terms, threshold.bound)


class _PlanVariables:
    """The plan atoms that a round allows. A variable is made for one only if a rule reads it."""

    def __init__(self, instance: Instance, rules: RoundRules, encoding: Encoding) -> None:
        self._model = encoding.model
        self._members = {member.stretch.agent: member for member in encoding.members}
        self._nodes: dict[At, int] = {}
        self._moves: dict[Move, list[int]] = {}
        self._parked: dict[At, None] = {}
        self._times: dict[int, int] = {}
        least_makespan, required = rules.least_makespan, rules.requirements
        self._open_until = required.horizon if required and required.open else 0
        last = (member.stretch.shortest + member.stretch.slack for member in encoding.members)
        horizon = max(least_makespan, self._open_until, *last)
        for agent, member in self._members.items():
            for vertex, time, node in member.places(member.stretch.contested):
                self._nodes[agent, vertex, time] = node
            for source, target, time, *ends in member.moves():
                self._moves[agent, source, target, time] = ends
            for goal, earliest in member.earliest.items() if instance.parks else ():
                for time in range(earliest + 1, horizon + 1):
                    self._parked[agent, goal, time] = None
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
        """The literal for `time(T)`: some agent, in the round or outside it, has yet to arrive."""
        if time <= self.atoms.least_makespan:
            return self._model.true
        for later in range(self.atoms.least_makespan + len(self._times) + 1, time + 1):
            under_way = [
                ~member.arrived_by(later - 1)
                for member in self._members.values()
                # One that leaves is only known to be under way for one step beyond its slack.
                if later - 1 <= member.stretch.shortest + member.stretch.slack
            ]
            if later <= self._open_until:
                under_way.append(self._model.new())
            self._model.define_or(goes_on := self._model.new(), under_way)
            self._model.any_of([~goes_on, self._time(later - 1)])
            self._times[later] = goes_on
        return self._times[time]

    def _at(self, at: At) -> int:
        if at not in self._parked:
            return self._nodes[at]
        agent, goal, time = at
        parked = self._model.new()
        self._model.define_and(parked, [self._members[agent].parked(goal, time), self._time(time)])
        if at not in self._nodes:
            return parked
        either = self._model.new()
        self._model.define_or(either, [parked, self._nodes[at]])
        return either
