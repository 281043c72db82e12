"""Proof that lasting bans, such as deadlines, barred zones and lanes, cut an agent off its goal.

A lasting ban is a constraint on one `at` or `move` atom that, once it applies, applies at all
later times. Under such bans it never pays to wait, so a search by earliest arrival is complete.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from clingo.ast import ASTType, ComparisonOperator, Sign

from mapfasp.infeasibility.proofs.budget import Budget
from mapfasp.infeasibility.proofs.proof import Proof, proved
from mapfasp.problem.instance import Instance, Program
from mapfasp.rules.compiler.theory import Move, PlanAtoms
from mapfasp.rules.compiler.translation import compile_rules
from mapfasp.rules.language.statement import AT, MOVE, Statement, variable_name, variables
from mapfasp.rules.language.syntax import RuleSet, rule_set

_STEPS_FOR_AN_ATOM = 10
_STEPS_FOR_A_GROUNDING = 1000
_ABOVE = (ComparisonOperator.GreaterThan, ComparisonOperator.GreaterEqual)
_BELOW = (ComparisonOperator.LessThan, ComparisonOperator.LessEqual)


class Bans:
    """The lasting bans among an instance's rules."""

    def __init__(self, instance: Instance) -> None:
        rules = rule_set(instance)
        definitions = [
            rule
            for rule in (*rules.facts, *rules.rules)
            if any(atom.signature not in rules.dynamic for atom in rule.derives)
        ]
        # A guess could tie the facts that a ban reads to rules that are left out here.
        settled = all(rule.head.plain for rule in definitions)
        self.rules = [rule for rule in rules.rules if settled and _lasts(rule, rules)]
        text = "\n".join(str(rule.tree) for rule in (*definitions, *self.rules))
        self._reduced = replace(instance, facts=None, rules=(Program("bans", text, "bans"),))
        self._overhead = _STEPS_FOR_A_GROUNDING + _STEPS_FOR_AN_ATOM * len(definitions)

    def allowed(self, moves: Collection[Move], budget: Budget) -> list[Move]:
        """The moves that are not banned, and do not lead to a banned place."""
        if not (self.rules and moves):
            return list(moves)
        budget.spend(self._overhead + _STEPS_FOR_AN_ATOM * len(moves))
        places = {(agent, target, time) for agent, _, target, time in moves}
        horizon = max(time for _, _, time in places)
        theory = compile_rules(self._reduced, PlanAtoms(places, moves, horizon))
        banned = {-clause[0] for clause in theory.clauses if len(clause) == 1}
        return [
            (agent, source, target, time)
            for agent, source, target, time in moves
            if theory.moves.get((agent, source, target, time)) not in banned
            and theory.at.get((agent, target, time)) not in banned
        ]


def bans_proof(
    instance: Instance, among: Sequence[int], bans: Bans, budget: Budget
) -> Proof | None:
    for agent in _hindered(instance, among, bans, budget) if bans.rules else ():
        own = instance.agents[agent]
        seen, frontier, time = {own.start}, {own.start}, 0
        while frontier and seen.isdisjoint(own.goals):
            if not budget.spend(len(frontier)):
                return None
            time += 1
            moves = [
                (agent, source, target, time)
                for source in frontier
                for target in instance.graph.successors(source)
                if target not in seen
            ]
            frontier = {target for _, _, target, _ in bans.allowed(moves, budget)}
            seen |= frontier
        if seen.isdisjoint(own.goals):
            return proved(instance, "bans", [agent], bans.rules)
    return None


def _hindered(
    instance: Instance, among: Sequence[int], bans: Bans, budget: Budget
) -> Iterable[int]:
    """The agents for which one shortest path is banned. The others need no search."""
    graph = instance.graph
    successors = [graph.successors(vertex) for vertex in range(graph.size)]
    for index in among:
        agent = instance.agents[index]
        previous, queue = {agent.start: agent.start}, [agent.start]
        for vertex in queue:
            if vertex in agent.goals:
                break
            fresh = [target for target in successors[vertex] if target not in previous]
            previous.update(dict.fromkeys(fresh, vertex))
            queue += fresh
        if not budget.spend(len(queue)):
            return
        route = [vertex]
        while route[-1] != agent.start:
            route.append(previous[route[-1]])
        route.reverse()
        moves = [(index, route[time - 1], route[time], time) for time in range(1, len(route))]
        if len(bans.allowed(moves, budget)) < len(moves):
            yield index


def _lasts(rule: Statement, rules: RuleSet) -> bool:
    """Whether it reads one plan atom, whose time it only ever compares with lower limits."""
    plan_atoms = [atom for atom in rule.reads if atom.signature in rules.dynamic]
    if not rule.is_constraint or len(plan_atoms) != 1:
        return False
    (atom,) = plan_atoms
    if atom.signature not in (AT, MOVE) or not any(atom is binder for binder in rule.binders):
        return False
    time = atom.arguments[-1]
    if time.ast_type != ASTType.Variable:
        return False
    limits = 0
    for literal in (part.tree for part in rule.body if part.plain):
        comparison = literal.atom
        if literal.sign == Sign.NoSign and comparison.ast_type == ASTType.Comparison:
            left, right = comparison.term, comparison.guards[0]
            limits += variable_name(left) == time.name and right.comparison in _ABOVE
            is_last = len(comparison.guards) == 1 and variable_name(right.term) == time.name
            limits += is_last and right.comparison in _BELOW
    return time.name == "_" or list(variables([rule.tree])).count(time.name) == limits + 1
