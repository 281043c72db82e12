"""Questions about the part of the rules that no plan changes. clingo answers them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import cache

from mapfasp.problem.facts import FACT_PREDICATES, fact_lines
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import asp_term
from mapfasp.rules.analysis.binding import context, static_literals
from mapfasp.rules.analysis.dependencies import guessing, support
from mapfasp.rules.analysis.evaluation import show, shown
from mapfasp.rules.analysis.settings import Settings
from mapfasp.rules.analysis.terms import (
    Atom,
    Declined,
    Literal,
    Names,
    Term,
    atoms_in,
    text_of,
    variables_in,
)
from mapfasp.rules.language.overflow import monitors
from mapfasp.rules.language.statement import Signature
from mapfasp.rules.language.syntax import rule_set


class NotYetWorthIt(Declined):
    """A large grounding was put off, since lazy grounding may turn out to be enough."""


class Static:
    def __init__(self, instance: Instance, settings: Settings) -> None:
        self.settings = settings
        self.instance = instance
        self.rules = rule_set(instance)
        self.names = Names()
        self.thrifty = False
        self.agents = [asp_term(agent.name) for agent in instance.agents]
        self._defined: dict[str, list[tuple[Atom, Sequence[Literal]]]] = {}
        self._facts = cache(lambda name: "".join(fact_lines(instance, [name])))
        self._answers = cache(shown)
        self._definitions = cache(self._definitions_of)

    def afford(self, ground_rules: int) -> None:
        if self.thrifty and ground_rules > self.settings.put_off_above:
            raise NotYetWorthIt("plans broke it too seldom for a faster way to pay")

    def define(self, head: Atom, body: Sequence[Literal]) -> None:
        """Add a rule for a predicate of our own, which later questions may read."""
        self._defined.setdefault(head.name, []).append((head, body))

    def program(self, literals: Iterable[Literal]) -> str:
        """All that it takes to evaluate the static atoms among these literals."""
        parts: dict[str, None] = {}
        pending = [atom for atom in atoms_in(literals) if not atom.dynamic]
        for signature in (seen := list(dict.fromkeys(atom.signature for atom in pending))):
            parts.update(dict.fromkeys(self._definitions(signature)))
            for head, body in self._defined.get(signature.name, ()):
                parts[text_of(head, body)] = None
                seen += {atom.signature for atom in atoms_in(body)}.difference(seen)
        return "\n".join(parts)

    def values(self, term: Term, body: Sequence[Literal]) -> list[str]:
        """The text of each value that the term takes where the body holds."""
        return self._answers(self.program(body), show(term, body))

    def span(self, term: Term, around: Iterable[Literal]) -> tuple[int, int]:
        numbers = self.numbers(term, around) or [0]
        return min(numbers), max(numbers)

    def numbers(self, term: Term, around: Iterable[Literal]) -> list[int]:
        """The values that a term can take, as the static literals `around` allow."""
        names = variables_in(term)
        body = context(static_literals(around), names)
        if not names <= variables_in(*body):
            raise Declined("it compares a time or a count with a value that depends on the plan")
        # Arithmetic would hide an operand that is no number, so those are asked for too.
        operands = [each for each in term.walk() if each.kind != "operation"]
        questions = [show(f"(0,{term})", body), *(show(f"(1,{x})", body) for x in operands)]
        rows = self._answers(self.program(body), *questions)
        if not all(re.fullmatch(r"\(.,-?\d{1,6}\)", row) for row in rows):
            raise Declined("a time or a count meets something other than a number of six digits")
        return [int(row[3:-1]) for row in rows if row[1] == "0"]

    def _definitions_of(self, signature: Signature) -> list[str]:
        statements = support(self.rules, [signature])
        for guess in guessing(statements):
            raise Declined("it makes a choice", guess)
        rules = [statement for statement in statements if not statement.is_fact]
        read = {signature, *(atom.signature for rule in rules for atom in rule.reads)}
        given = [self._facts(name) for name, arity in read if FACT_PREDICATES.get(name) == arity]
        watching = [str(monitor) for rule in rules for monitor in monitors(rule)]
        return [*sorted(given), *(str(statement.tree) for statement in statements), *watching]
