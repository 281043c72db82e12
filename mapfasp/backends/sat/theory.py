"""Ground rules as clauses over the agents' nodes."""

from __future__ import annotations

from collections.abc import Mapping

from mapfasp.backends.sat.encoding import Encoding
from mapfasp.rules.compiler.cnf import as_clauses
from mapfasp.rules.compiler.theory import At, Move, PlanAtoms
from mapfasp.rules.compiler.translation import compile_rules
from mapfasp.search.neighbours import Steps


class RuleClauses:
    """A plan atom always follows from the nodes. If `exact`, it also holds only then."""

    def __init__(self, encoding: Encoding, exact: bool) -> None:
        self._encoding = encoding
        self._formula = encoding.formula
        self._exact = exact
        self._before = Steps(encoding.instance.graph.reverse)
        self._least_makespan = max(encoding.distances.shortest, default=0)
        self._times: dict[int, int] = {}

    def post(self, times: Mapping[int, range]) -> None:
        """Enforce the rules on the nodes that these agents have at these times."""
        encoding, instance = self._encoding, self._encoding.instance
        horizon = max((a.shortest + a.slack for a in encoding.agents), default=0)
        nodes: dict[At, int] = {}
        parked: dict[At, int] = {}
        for agent, span in times.items():
            layers = encoding.agents[agent]
            keys, variables = layers.during(span)
            for key, variable in zip(keys.tolist(), variables.tolist(), strict=True):
                nodes[agent, key % instance.graph.size, key // instance.graph.size] = variable
            if instance.parks:
                for time in range(max(span.start, layers.shortest), min(span.stop, horizon + 1)):
                    parked[agent, instance.agents[agent].goal, time] = layers.parked(time)
        moves: list[Move] = [
            (agent, source, vertex, time)
            for agent, vertex, time in nodes
            for source in self._before[vertex][:-1]
            if (agent, source, time - 1) in nodes
        ]
        atoms = PlanAtoms(list(nodes | parked), moves, horizon, self._least_makespan)
        theory = as_clauses(compile_rules(instance, atoms))

        literals = {variable: self._time(time) for time, variable in theory.time.items()}
        for place, variable in theory.at.items():
            ways = [nodes[place]] if place in nodes else []
            if place in parked:
                ways.append(self._all([parked[place], self._time(place[2])]))
            literals[variable] = self._any(ways)
        for (agent, source, vertex, time), variable in theory.moves.items():
            ends = [nodes[agent, source, time - 1], nodes[agent, vertex, time]]
            literals[variable] = self._all(ends)
        for variable in range(1, theory.variables + 1):
            if variable not in literals:
                literals[variable] = self._formula.new_variable()
        self._formula.add_all(
            [literals[literal] if literal > 0 else -literals[-literal] for literal in clause]
            or [-self._formula.true]
            for clause in theory.clauses
        )

    def _time(self, time: int) -> int:
        """time(T) holds while some agent has still to arrive."""
        if time <= self._least_makespan:
            return self._formula.true
        if time not in self._times:
            self._times[time] = self._any([-a.parked(time - 1) for a in self._encoding.agents])
        return self._times[time]

    def _any(self, literals: list[int]) -> int:
        if len(literals) == 1:
            return literals[0]
        either = self._formula.new_variable()
        self._formula.add_all([-literal, either] for literal in literals)
        if self._exact:
            self._formula.add([-either, *literals])
        return either

    def _all(self, literals: list[int]) -> int:
        both = self._formula.new_variable()
        self._formula.add([both, *(-literal for literal in literals)])
        if self._exact:
            self._formula.add_all([-both, literal] for literal in literals)
        return both
