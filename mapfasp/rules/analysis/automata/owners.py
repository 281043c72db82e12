"""Finds the one agent that each rule speaks of, and takes it out of the helpers' arguments."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from mapfasp.rules.analysis.form import (
    Fluent,
    Literal,
    Rule,
    find,
    outermost,
    variables_in,
    with_literals,
)
from mapfasp.rules.analysis.obstacles import SeveralAgents
from mapfasp.rules.analysis.terms import Term
from mapfasp.rules.language.statement import AT, MOVE, PLAN, Signature


class Owners:
    """A fluent belongs to the agent at one position of its arguments, to a named one, or to none.

    That is guessed from the rules, and `owned` then checks it on each of them.
    """

    def __init__(self, rules: Sequence[Rule]) -> None:
        self._known: dict[Signature, int | Term] = {AT: 0, MOVE: 0}
        while any([self._learn_from_body(rule) for rule in rules]):  # noqa: C419
            pass
        # A helper that reads no agent's steps may still be asked about the reader's agent alone.
        readings = [(self._owner(rule), x) for rule in rules for x in find(Fluent, rule.body)]
        for predicate in {x.predicate for _, x in readings} - PLAN - self._known.keys():
            own = [(owner, x.arguments) for owner, x in readings if x.predicate == predicate]
            for position in range(len(own[0][1])):
                if all(owner == terms[position] and owner.is_variable for owner, terms in own):
                    self._known.setdefault(predicate, position)

    def owned(self, rule: Rule) -> Rule:
        """The rule with its `owner`. Raises `SeveralAgents` if its fluents have more than one."""
        owners = set(self._owners_in(rule.literals))
        is_named = {x for x in owners if x.kind == "constant"}
        is_global = {
            x for x in owners if x.is_variable and x.name in variables_in(*outermost(rule.literals))
        }
        if len(owners) > 1 or owners != is_named | is_global:
            raise SeveralAgents("speaks of several agents", "", rule.statement)
        if owners and rule.head is not None and rule.head.predicate not in self._known:
            raise SeveralAgents("speaks of any agent at all", "", rule.statement)
        return replace(rule, owner=next(iter(owners), None))

    def implicit(self, rule: Rule) -> Rule:
        """The rule with the agent left out of its helpers, since a monitor follows only one."""

        def without(fluent: Fluent) -> Fluent:
            position = None if fluent.predicate in PLAN else self._known.get(fluent.predicate)
            kept = (term for index, term in enumerate(fluent.arguments) if index != position)
            return replace(fluent, arguments=tuple(kept))

        return with_literals(rule, Fluent, without)

    def _learn_from_body(self, rule: Rule) -> bool:
        head, owner = rule.head, self._owner(rule)
        if not isinstance(head, Fluent) or owner is None or head.predicate in self._known:
            return False
        if owner in head.arguments or owner.kind == "constant":
            is_argument = owner in head.arguments
            self._known[head.predicate] = head.arguments.index(owner) if is_argument else owner
        return head.predicate in self._known

    def _owner(self, rule: Rule) -> Term | None:
        return next(self._owners_in(rule.literals), None)

    def _owners_in(self, literals: Sequence[Literal]) -> Iterator[Term]:
        for fluent in find(Fluent, literals):
            if (owner := self._known.get(fluent.predicate)) is not None:
                yield owner if isinstance(owner, Term) else fluent.arguments[owner]
