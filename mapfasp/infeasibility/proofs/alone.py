"""Proofs that the facts alone break the rules, or that one agent's state graph leads nowhere."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from clingo import Control

from mapfasp.infeasibility.proofs.proof import Proof, proved
from mapfasp.problem.instance import Instance
from mapfasp.rules.analysis.dependencies import with_support
from mapfasp.rules.analysis.parts import parts_of
from mapfasp.rules.analysis.ways import RuleAnalysis
from mapfasp.rules.compiler.grounding import Grounder
from mapfasp.rules.language.overflow import ground_checked
from mapfasp.rules.language.parsing import add_trees
from mapfasp.rules.language.statement import PLAN, Statement
from mapfasp.rules.language.syntax import RuleSet, rule_set
from mapfasp.search.distances import UNREACHABLE, Distances


def facts_proof(instance: Instance) -> Proof | None:
    rules = rule_set(instance)
    for part in parts_of(rules):
        # A choice that cannot be made is in one part with the constraints that read it.
        roots = [root for root in part.roots if reads_no_plan(rules, [root])]
        if roots and not static_control(instance, roots).solve().satisfiable:
            return proved(instance, "facts", [], roots)
    return None


def reads_no_plan(rules: RuleSet, statements: Sequence[Statement]) -> bool:
    return with_support(rules, statements).read.isdisjoint(PLAN)


def static_control(instance: Instance, statements: Sequence[Statement]) -> Control:
    """A clingo that has ground these statements, which read no plan, and what they rest on."""
    rules = with_support(rule_set(instance), statements)
    control = Grounder(instance, rules).control(())
    add_trees(control, rules.trees)
    ground_checked(control)
    return control


def lone_proof(analysis: RuleAnalysis, among: Sequence[int]) -> Proof | None:
    bound, limits = [a for a in among if analysis.on_its_own(a)], analysis.arrival_limits
    for agent, shortest in zip(bound, distances_of(analysis, bound).shortest, strict=True):
        if (limits.next_free(agent, shortest) if limits else shortest) >= UNREACHABLE:
            return proved(analysis.instance, "states", [agent], analysis.on_its_own(agent))
    return None


def distances_of(analysis: RuleAnalysis, agents: Sequence[int]) -> Distances:
    """The distances over the state graphs of these agents, numbered by their place in `agents`."""
    instance = analysis.instance
    few = replace(instance, agents=tuple(instance.agents[agent] for agent in agents))
    return Distances(few, [analysis.agent_graphs[agent] for agent in agents])
