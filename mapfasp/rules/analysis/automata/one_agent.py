"""Rewords a constraint as one about a single agent, where only the facts say which that is.

`delivered(J) :- does(A,J), at(A,V,T), ...` could be about any agent, but `does/2` names one for
each task. A case of a constraint that reads only one agent is broken exactly if it is broken on
that agent's path alone. So there, each atom of the plan may as well name that agent.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from mapfasp.rules.analysis.atoms_read import sole_agents
from mapfasp.rules.analysis.automata.owners import Owners
from mapfasp.rules.analysis.evaluation import show
from mapfasp.rules.analysis.facts import Facts
from mapfasp.rules.analysis.form import Atom, Fluent, Rule, find, rewritten, with_literals
from mapfasp.rules.analysis.obstacles import SeveralAgents
from mapfasp.rules.analysis.steps import is_step_atom
from mapfasp.rules.analysis.terms import ANONYMOUS, substitution, variable
from mapfasp.rules.analysis.timetables import is_timetable
from mapfasp.rules.language.statement import PLAN, Signature, Statement

_AGENT = variable("__Sole'")


class OneAgent(NamedTuple):
    """`rules` are a constraint and then its helpers. Each has its `owner`.

    If it was reworded, `cases` is the atom that holds for an agent and a case that reads no other.
    `shared` then holds if some case reads several.
    """

    rules: list[Rule]
    cases: Atom | None = None
    shared: Atom | None = None


def for_one_agent(facts: Facts, constraint: Statement, may_reword: bool) -> OneAgent:
    """The constraint, or else its cases that read one agent. Raises `Declined`."""
    rules = facts.translation.with_helpers([constraint])
    try:
        return OneAgent(list(map(Owners(rules).owned, rules)))
    except SeveralAgents:
        if not may_reword:
            raise
    cases, shared = sole_agents(facts, constraint, _AGENT)
    rules[0] = replace(rules[0], body=(cases, *rules[0].body))
    rules = _with_one_argument(facts, list(map(_on_one_path, rules)))
    return OneAgent(list(map(Owners(rules).owned, rules)), cases, shared)


def reads_several(facts: Facts, form: OneAgent) -> bool:
    """Whether the rewording has left out some case, since that reads several agents."""
    return form.shared is not None and bool(facts.ask([form.shared], show("some", [form.shared])))


def _on_one_path(rule: Rule) -> Rule:
    """The rule with the one agent in the place of each variable that says whose step it reads."""
    owners = {x.arguments[0] for x in find(Fluent, rule.body) if is_step_atom(x)}
    if any(owner.kind not in ("variable", "anonymous") for owner in owners):
        raise SeveralAgents("names one agent beside others", "", rule.statement)
    change = substitution({owner.name: _AGENT for owner in owners - {ANONYMOUS}})

    def own(fluent: Fluent) -> Fluent:
        is_step = is_step_atom(fluent)
        return replace(fluent, arguments=(_AGENT, *fluent.arguments[1:])) if is_step else fluent

    head, body = (
        rule.head and rewritten(rule.head, change),
        [rewritten(x, change) for x in rule.body],
    )
    return with_literals(replace(rule, head=head, body=tuple(body)), Fluent, own)


def _with_one_argument(facts: Facts, rules: Sequence[Rule]) -> list[Rule]:
    """The rules with copies of their helpers, which have the agent as their first argument only."""
    uses: dict[Signature, list[Fluent]] = {}
    for fluent in find(Fluent, (literal for rule in rules for literal in rule.literals)):
        uses.setdefault(fluent.predicate, []).append(fluent)
    names = {each: f"{each.name}'{facts.names.predicate('sole')}" for each in uses}

    def copy(fluent: Fluent) -> Fluent:
        if fluent.predicate in PLAN or is_timetable(facts, fluent.predicate):
            return fluent
        columns = zip(*(each.arguments for each in uses[fluent.predicate]), strict=True)
        kept = (x for x, own in zip(fluent.arguments, columns, strict=True) if set(own) != {_AGENT})
        predicate = fluent.predicate._replace(name=names[fluent.predicate])
        return replace(fluent, predicate=predicate, arguments=(_AGENT, *kept))

    return [with_literals(rule, Fluent, copy) for rule in rules]
