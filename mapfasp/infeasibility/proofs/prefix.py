"""Proof that no plan can even begin, for rules that only forbid.

Under such rules, the atoms of a legal plan up to any time break no rule on their own. A SAT solver
looks for these first steps. They must leave each agent where lasting bans let it go on to its goal.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from pysat.card import CardEnc
from pysat.formula import IDPool
from pysat.solvers import Solver

from mapfasp.infeasibility.proofs.bans import Bans
from mapfasp.infeasibility.proofs.budget import Budget
from mapfasp.infeasibility.proofs.proof import Proof, proved
from mapfasp.infeasibility.proofs.reachability import reachable
from mapfasp.problem.instance import Instance
from mapfasp.rules.analysis.parts import parts_of
from mapfasp.rules.compiler.cnf import as_clauses
from mapfasp.rules.compiler.grounding import grounder
from mapfasp.rules.compiler.theory import At, Move, PlanAtoms
from mapfasp.rules.compiler.translation import compile_rules
from mapfasp.rules.language.syntax import rule_set

_STEPS_FOR_A_MOVE = 40
_CHARACTERS_FOR_A_STEP = 2
_CONFLICTS = 5000


def prefix_proof(
    instance: Instance, among: Sequence[int], bans: Bans, budget: Budget, latest: int
) -> Proof | None:
    for horizon in (0, *(2**power for power in range(latest.bit_length()))):
        # Each horizon grounds the map's facts again, and on a large map that is most of the work.
        if not budget.spend(len(grounder(instance).facts(())) // _CHARACTERS_FOR_A_STEP):
            return None
        steps = []
        for step in _steps(instance, among, horizon):
            if not budget.spend(_STEPS_FOR_A_MOVE):
                return None
            steps.append(step)
        prefix = _Prefix(instance, among, horizon, steps)
        starts = [prefix.on(agent, instance.agents[agent].start, 0) for agent in among]
        with Solver(name="glucose4") as solver:
            for clause in (*prefix.clauses(), *prefix.dead_ends(bans, budget)):
                solver.add_clause(clause)
            solver.conf_budget(_CONFLICTS)
            begins = solver.solve_limited(assumptions=starts)
            if begins is None:
                return None
            if not begins:
                core = set(solver.get_core() or ())
                agents = [a for a, start in zip(among, starts, strict=True) if start in core]
                roots = (root for part in parts_of(rule_set(instance)) for root in part.roots)
                return proved(instance, "prefix", agents, roots)
    return None


def _steps(instance: Instance, among: Sequence[int], horizon: int) -> Iterator[Move]:
    """Every move and wait that is possible by this time."""
    for index in among:
        layer = {instance.agents[index].start}
        for time in range(1, horizon + 1):
            pairs = [(u, v) for u in sorted(layer) for v in (u, *instance.graph.successors(u))]
            yield from ((index, source, target, time) for source, target in pairs)
            layer = {target for _, target in pairs}


class _Prefix:
    """The CNF of the agents' steps up to the `horizon`, with collisions and rules.

    Its clauses force plan atoms to be true, never false. Spare true ones cannot help against rules
    that only forbid.
    """

    def __init__(
        self, instance: Instance, among: Sequence[int], horizon: int, steps: list[Move]
    ) -> None:
        self._instance = instance
        self._horizon = horizon
        self._steps = steps
        self._moves = [step for step in steps if step[1] != step[2]]
        starts = [(agent, instance.agents[agent].start, 0) for agent in among]
        self._nodes: list[At] = list(dict.fromkeys([*starts, *((a, v, t) for a, _, v, t in steps)]))
        self._pool = IDPool()

    def on(self, agent: int, vertex: int, time: int) -> int:
        """Unlike `at`, this is true on the goal for ever once the agent is done."""
        return self._variable("on", agent, vertex, time)

    def clauses(self) -> Iterator[list[int]]:
        yield from self._paths()
        yield from self._plan_atoms()
        yield from self._collisions()
        yield from self._rules()

    def dead_ends(self, bans: Bans, budget: Budget) -> Iterator[list[int]]:
        graph, agents = self._instance.graph, self._instance.agents
        if not bans.rules or _STEPS_FOR_A_MOVE * len(graph.targets) * len(agents) > budget.left:
            return
        edges = list(zip(graph.sources.tolist(), graph.targets.tolist(), strict=True))
        later = [(a, u, v, self._horizon + 1) for a in range(len(agents)) for u, v in edges]
        backwards: list[dict[int, list[int]]] = [{} for _ in agents]
        for agent, source, target, _ in bans.allowed(later, budget):
            backwards[agent].setdefault(target, []).append(source)
        hopeful = [reachable(own, *a.goals) for own, a in zip(backwards, agents, strict=True)]
        for agent, vertex, time in self._nodes:
            if time == self._horizon and vertex not in hopeful[agent]:
                yield [-self.on(agent, vertex, time)]

    def _variable(self, *name: str | int) -> int:
        return int(self._pool.id(name))

    def _paths(self) -> Iterator[list[int]]:
        leaving = defaultdict(list)
        for agent, source, target, time in self._steps:
            step = self._variable("step", agent, source, target, time)
            leaving[self.on(agent, source, time - 1)].append(step)
            yield [-step, self.on(agent, target, time)]
        yield from ([-node, *steps] for node, steps in leaving.items())

    def _plan_atoms(self) -> Iterator[list[int]]:
        variable = self._variable
        for agent, vertex, time in self._nodes:
            on, at = self.on(agent, vertex, time), variable("at", agent, vertex, time)
            yield [-at, variable("time", time)]
            if vertex not in self._instance.agents[agent].goals or time == 0:
                yield [-on, at]
            elif self._instance.parks:
                yield [-on, -variable("time", time), at]
        for agent, source, target, time in self._moves:
            step = variable("step", agent, source, target, time)
            yield [-step, variable("at", agent, target, time)]

    def _collisions(self) -> Iterator[list[int]]:
        instance = self._instance
        crowds = defaultdict(list)
        for agent, vertex, time in self._nodes:
            present = self._variable("on" if instance.parks else "at", agent, vertex, time)
            crowds[vertex, time].append(present)
        for (vertex, _), crowd in crowds.items():
            capacity = int(instance.capacity[vertex])
            if len(crowd) > capacity:
                yield from CardEnc.atmost(crowd, capacity, vpool=self._pool).clauses
        for agent, source, target, time in () if instance.swaps else self._moves:
            ends = min(source, target), max(source, target)
            upwards = self._variable("upwards", *ends, time)
            step = self._variable("step", agent, source, target, time)
            yield [-step, upwards if source < target else -upwards]

    def _rules(self) -> Iterator[list[int]]:
        atoms = PlanAtoms(self._nodes, self._moves, self._horizon)
        theory = as_clauses(compile_rules(self._instance, atoms))
        ours = {variable: self._variable("at", *at) for at, variable in theory.at.items()}
        ours |= {variable: self._variable("step", *m) for m, variable in theory.moves.items()}
        ours |= {variable: self._variable("time", time) for time, variable in theory.time.items()}

        def translated(literal: int) -> int:
            variable = ours.get(abs(literal)) or self._variable("rule", abs(literal))
            return variable if literal > 0 else -variable

        yield from ([translated(literal) for literal in clause] for clause in theory.clauses)
