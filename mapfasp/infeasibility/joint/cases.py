"""The cases of a constraint that hold for a group, whatever the agents outside it do."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from mapfasp.rules.analysis.binding import matched
from mapfasp.rules.analysis.terms import Atom, Declined, Rule, Term, variable
from mapfasp.rules.analysis.ties import Dependence, Reads
from mapfasp.rules.analysis.ways import RuleAnalysis
from mapfasp.rules.language.kinds import argument_kinds
from mapfasp.rules.language.statement import Statement

_MOST_CASES = 2000


def within(
    analysis: RuleAnalysis, constraint: Statement, agents: Sequence[int]
) -> tuple[Rule, Reads]:
    """A constraint that the atoms of these agents obey in every legal plan, and what it reads.

    One that only forbids is obeyed by any of a legal plan's atoms. Any other may be mended by an
    agent outside the group, so only its cases that read no such agent are kept. Raises `Declined`.
    """
    static, rule = analysis.static, analysis.predicates.rule(constraint)
    part = next(part for part in analysis.parts if constraint in part.roots)
    is_whole = part.only_forbids or len(agents) == len(static.agents)
    names = [] if is_whole else _agent_variables(analysis, rule)
    if len(agents) ** len(names) > _MOST_CASES:
        raise Declined("it has too many cases")
    cases = list(product([Term("constant", static.agents[a]) for a in agents], repeat=len(names)))
    dependence = Dependence(static, analysis.predicates, analysis.steps, names)
    dependence.add(constraint)
    reads = dependence.reads([str(Term("function", "", case)) for case in cases])
    kept = {
        case: read
        for case, read in zip(cases, reads, strict=True)
        if is_whole or read.keys() <= set(agents)
    }
    if not kept:
        raise Declined("each of its cases reads an agent outside the group")
    if names:
        inside = static.names.predicate("inside")
        for case in kept:
            static.define(Atom(inside, case), [])
        rule = replace(rule, body=(*rule.body, Atom(inside, tuple(map(variable, names)))))
    return rule, {agent: _vertices(list(kept.values()), agent) for agent in agents}


def _agent_variables(analysis: RuleAnalysis, rule: Rule) -> list[str]:
    kinds = argument_kinds(analysis.static.rules)
    names = {
        name
        for atom in rule.body
        if isinstance(atom, Atom) and not atom.sign
        for position, term in enumerate(atom.arguments)
        if kinds.get((atom.signature, position)) == "agent"
        for name in matched(term)
    }
    return sorted(names.intersection(rule.statement.global_variables))


def _vertices(reads: Sequence[Reads], agent: int) -> frozenset[int] | None:
    own = [read.get(agent, frozenset()) for read in reads]
    return None if None in own else frozenset(vertex for each in own for vertex in each or ())
