"""Rounds for rules that require something: the variables say exactly where each agent is."""

from __future__ import annotations

from collections.abc import Callable
from itertools import groupby

from mapfasp.backends.sat.decoding import Decoder
from mapfasp.backends.sat.encoding import ALL_TIMES, ConflictMode, Encoding
from mapfasp.backends.sat.formula import Formula
from mapfasp.backends.sat.mdd import WindowedMdd
from mapfasp.backends.sat.objectives import SumOfCosts, minimise
from mapfasp.backends.sat.theory import RuleClauses
from mapfasp.problem.graph import BoolArray
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route
from mapfasp.problem.protocol import Progress
from mapfasp.search.distances import Distances
from mapfasp.search.occupancy import Occupancy
from mapfasp.search.rounds.round import Round


class ExactRounds:
    def __init__(
        self,
        instance: Instance,
        solver: str,
        make_mode: Callable[[Encoding], ConflictMode],
        progress: Progress,
    ) -> None:
        self._instance = instance
        self._solver = solver
        self._make_mode = make_mode
        self._progress = progress
        self._distances = Distances(instance)
        self._decoder = Decoder(instance, self._distances)

    def __call__(self, round_: Round) -> list[Route | None] | None:
        formula = Formula(self._solver)
        encoding = Encoding(formula, self._instance, self._distances, [[] for _ in round_.members])
        mode = self._make_mode(encoding)
        for member in round_.members:
            encoding.widen(member.agent, member.slack)
            encoding.cover(member.agent, ALL_TIMES)
            self._make_exact(formula, encoding.agents[member.agent])
        everyone = range(len(encoding.agents))
        RuleClauses(encoding, exact=True).post(dict.fromkeys(everyone, ALL_TIMES))
        objective = SumOfCosts(encoding, grows=False) if round_.minimise_delays else None

        def report() -> None:
            self._progress.stats(variables=formula.variables, clauses=formula.clauses)

        while True:
            report()
            if not formula.solve([]):
                return None
            model = formula.model() if objective is None else minimise(encoding, objective, report)
            if model is None:
                return None
            occupancy = self._read(encoding, model)
            conflicts = occupancy.conflicts(everyone)
            if not conflicts:
                return list(occupancy.routes)
            mode.post(conflicts, [len(route) - 1 for route in occupancy.routes])

    def _make_exact(self, formula: Formula, layers: WindowedMdd) -> None:
        """The route that support gives an agent is then the only true nodes that it has."""
        size, goal = self._instance.graph.size, self._instance.agents[layers.agent].goal
        formula.add([-layers.late(layers.slack)])
        nodes = zip(layers.nodes.keys.tolist(), layers.nodes.variables.tolist(), strict=True)
        for time, at_once in groupby(nodes, key=lambda node: node[0] // size):
            taken = layers.parked(time - 1)
            for _, variable in at_once:
                before, taken = taken, formula.new_variable()
                formula.add_all([[-variable, -before], [-variable, taken], [-before, taken]])
        # The step before the last arrival is not on the goal.
        for time in range(layers.shortest, layers.shortest + layers.slack):
            formula.add([-layers.at(goal, time), layers.parked(time), -layers.parked(time + 1)])

    def _read(self, encoding: Encoding, model: BoolArray) -> Occupancy:
        occupancy = Occupancy(self._instance)
        for layers in encoding.agents:
            occupancy.add(layers.agent, self._decoder.route(layers, model, [], occupancy))
        return occupancy
