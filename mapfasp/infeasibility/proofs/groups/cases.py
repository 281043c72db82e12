"""The cases of a constraint that hold for a group, whatever the agents outside it do."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from mapfasp.rules.analysis.atoms_read import Dependence, Reads, agent_variables
from mapfasp.rules.analysis.form import Atom, Rule
from mapfasp.rules.analysis.obstacles import Declined
from mapfasp.rules.analysis.terms import Term, variable
from mapfasp.rules.analysis.ways import RuleAnalysis
from mapfasp.rules.language.statement import Statement

_MOST_CASES = 2000


def within(
    analysis: RuleAnalysis, constraint: Statement, agents: Sequence[int]
) -> tuple[Rule, Reads]:
    """A constraint that the atoms of these agents obey in every legal plan, and what it reads.

    One that only forbids is obeyed by any of a legal plan's atoms. Any other may be mended by an
    agent outside the group, so only its cases that read no such agent are kept. Raises `Declined`.
    """
    facts, rule = analysis.facts, analysis.facts.translation.rule(constraint)
    part = next(part for part in analysis.parts if constraint in part.roots)
    is_whole = analysis.only_forbids(part) or len(agents) == len(facts.agents)
    names = [] if is_whole else agent_variables(facts, constraint)
    if len(agents) ** len(names) > _MOST_CASES:
        raise Declined("has too many cases")
    cases = list(product([Term("constant", facts.agents[a]) for a in agents], repeat=len(names)))
    dependence = Dependence(facts, names)
    dependence.add(constraint)
    reads = dependence.reads(analysis.steps, [str(Term("function", "", case)) for case in cases])
    kept = {
        case: read
        for case, read in zip(cases, reads, strict=True)
        if is_whole or read.keys() <= set(agents)
    }
    if not kept:
        raise Declined("reads an agent outside the group in each of its cases")
    if names:
        inside = facts.names.predicate("inside")
        for case in kept:
            facts.define(Atom(inside, case), [])
        rule = replace(rule, body=(*rule.body, Atom(inside, tuple(map(variable, names)))))
    return rule, {agent: _vertices(list(kept.values()), agent) for agent in agents}


def _vertices(reads: Sequence[Reads], agent: int) -> frozenset[int] | None:
    own = [read.get(agent, frozenset()) for read in reads]
    return None if None in own else frozenset(vertex for each in own for vertex in each or ())
