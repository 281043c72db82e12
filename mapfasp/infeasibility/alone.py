"""Proofs that the facts alone break the rules, or that one agent's state graph leads nowhere."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from mapfasp.infeasibility.proof import Proof, proved
from mapfasp.problem.instance import Instance
from mapfasp.rules.analysis.dependencies import with_support
from mapfasp.rules.analysis.parts import parts_of
from mapfasp.rules.analysis.treatment import Treatment
from mapfasp.rules.compiler.grounding import Grounder
from mapfasp.rules.language.overflow import ground_checked
from mapfasp.rules.language.parsing import add_trees
from mapfasp.rules.language.statement import PLAN
from mapfasp.rules.language.syntax import rule_set
from mapfasp.search.distances import UNREACHABLE, Distances


def facts_proof(instance: Instance) -> Proof | None:
    rules = rule_set(instance)
    for part in parts_of(rules):
        # A choice that cannot be made is in one part with the constraints that read it.
        roots = [x for x in part.roots if with_support(rules, [x]).read.isdisjoint(PLAN)]
        if roots:
            own = with_support(rules, roots)
            control = Grounder(instance, own).control(())
            add_trees(control, own.trees)
            ground_checked(control)
            if not control.solve().satisfiable:
                return proved(instance, "facts", [], roots)
    return None


def lone_proof(treatment: Treatment, among: Sequence[int]) -> Proof | None:
    bound = [agent for agent in among if treatment.journeys[agent] is not None]
    for agent, shortest in zip(bound, distances_of(treatment, bound).shortest, strict=True):
        if shortest >= UNREACHABLE:
            rules = (each.statement for each in treatment.handlings() if each.way == "state graph")
            return proved(treatment.instance, "states", [agent], rules)
    return None


def distances_of(treatment: Treatment, agents: Sequence[int]) -> Distances:
    """Those of some agents, which are numbered by their place among them."""
    instance = treatment.instance
    few = replace(instance, agents=tuple(instance.agents[agent] for agent in agents))
    return Distances(few, [treatment.journeys[agent] for agent in agents])
