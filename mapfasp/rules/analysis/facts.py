"""Questions about the part of the rules that no plan changes. clingo answers them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import cache

from mapfasp.problem.facts import FACT_PREDICATES, fact_lines
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import asp_term
from mapfasp.rules.analysis.binding import context, static_literals
from mapfasp.rules.analysis.clocks import Clock
from mapfasp.rules.analysis.dependencies import guessing, support, support_of
from mapfasp.rules.analysis.evaluation import show, shown, text_of
from mapfasp.rules.analysis.form import Atom, Literal, find, variables_in
from mapfasp.rules.analysis.obstacles import Declined, PutOff
from mapfasp.rules.analysis.terms import Names, Term
from mapfasp.rules.analysis.translation import Translation, translation_of
from mapfasp.rules.language.overflow import monitors
from mapfasp.rules.language.statement import Signature, Statement
from mapfasp.rules.language.syntax import rule_set
from mapfasp.settings import Settings

_SHORT_PROGRAM = 5000


class Facts:
    """Evaluates static literals on one instance. A question may read `__agent(Index,Name)`.

    `tables` has the static predicate and the clock that stand for each timetable. What rests on a
    guess is declined, unless it is made `with_guesses`: then only its programs are of use.
    """

    def __init__(self, instance: Instance, settings: Settings, with_guesses: bool = False) -> None:
        self.instance, self.settings, self.rules = instance, settings, rule_set(instance)
        self.names = Names("Made")
        self.may_put_off, self.with_guesses = False, with_guesses
        self.agents = [asp_term(agent.name) for agent in instance.agents]
        self.tables: dict[Signature, tuple[str, Clock]] = {}
        self.agent_numbers = "".join(f"__agent({i},{name})." for i, name in enumerate(self.agents))
        self._defined: dict[str, list[str]] = {}
        self._facts = cache(lambda name: "".join(fact_lines(instance, [name])))
        self._definitions = cache(self._definitions_of)
        self._recall = cache(self.ask)

    @property
    def translation(self) -> Translation:
        return translation_of(self.rules)

    def put_off_if_large(self, ground_rules: int) -> None:
        if self.may_put_off and ground_rules > self.settings.put_off_above:
            raise PutOff("was broken too seldom for a faster way to pay")

    def define(self, head: Atom, body: Sequence[Literal]) -> None:
        """Add a rule for a predicate of our own. Those that it reads must have all of theirs."""
        self.define_by_text(head.name, body, [text_of(head, body)])

    def define_by_text(self, name: str, read: Iterable[Literal], lines: Iterable[str]) -> None:
        """Add lines of ASP for the predicate of this name. They may `read` these literals."""
        self._defined.setdefault(name, []).extend([*self._parts(read), *lines])

    def program_of(self, statements: Sequence[Statement]) -> str:
        """These static statements, and all that it takes to evaluate them."""
        return "\n".join(self._texts(set(), [*support_of(self.rules, statements), *statements]))

    def program(self, literals: Iterable[Literal]) -> str:
        """All that it takes to evaluate the atoms among these literals."""
        return "\n".join(self._parts(literals))

    def short_program(self, literals: Sequence[Literal]) -> str:
        """`program`, or its atoms if they are shorter. It is for grounding many times over."""
        if len(program := self.program(literals)) < _SHORT_PROGRAM:
            return program
        predicates = dict.fromkeys(atom.predicate for atom in find(Atom, literals))
        atoms = self.ask(literals, *(f"#show {predicate}." for predicate in predicates))
        return min(program, "".join(f"{atom}." for atom in atoms), key=len)

    def ask(self, literals: Iterable[Literal], *lines: str) -> list[str]:
        """The terms that these lines show. They may read the atoms among the literals."""
        text = "\n".join([self.program(literals), self.agent_numbers, *lines])
        return shown(text, self.settings.long_program)

    def span(self, term: Term, around: Iterable[Literal]) -> tuple[int, int]:
        """The least and the greatest of the term's `numbers`, or (0, 0) if it has no value."""
        numbers = self.numbers(term, around) or [0]
        return min(numbers), max(numbers)

    def numbers(self, term: Term, around: Iterable[Literal]) -> list[int]:
        """All values that a term can take where the literals `around` hold, and perhaps more."""
        if term.integer is not None and abs(term.integer) < 10**6:
            return [term.integer]
        body = context(static_literals(around), names := variables_in(term))
        if not names <= variables_in(*body):
            reason = "compares a time or a count with a value that depends on the plan"
            raise Declined(reason, "compare it with a number, or with a value from the facts")
        # Arithmetic would hide an operand that is no number, so those are asked for too.
        operands = [each for each in term.walk() if each.kind != "operation"]
        rows = self._recall(
            tuple(body), show(f"(0,{term})", body), *(show(f"(1,{x})", body) for x in operands)
        )
        if not all(re.fullmatch(r"\(.,-?\d{1,6}\)", row) for row in rows):
            raise Declined(
                "has a time or a count that meets a name, or a number of over six digits"
            )
        return [int(row[3:-1]) for row in rows if row[1] == "0"]

    def _parts(self, literals: Iterable[Literal]) -> list[str]:
        predicates = dict.fromkeys(atom.predicate for atom in find(Atom, literals))
        parts = (self._defined.get(each.name) or self._definitions(each) for each in predicates)
        return list(dict.fromkeys(text for own in parts for text in own))

    def _definitions_of(self, predicate: Signature) -> list[str]:
        statements = support(self.rules, [predicate])
        for guess in () if self.with_guesses else guessing(statements):
            reason = "rests on its own negation" if guess.head.plain else "makes a choice"
            raise Declined(reason, "make the choice beforehand, and give it as facts", guess)
        return self._texts({predicate}, statements)

    def _texts(self, asked: set[Signature], statements: Sequence[Statement]) -> list[str]:
        rules = [statement for statement in statements if not statement.is_fact]
        read = asked.union(atom.signature for rule in rules for atom in rule.reads)
        given = [self._facts(name) for name, arity in read if FACT_PREDICATES.get(name) == arity]
        watching = [str(monitor) for rule in rules for monitor in monitors(rule)]
        return [*sorted(given), *(str(statement.tree) for statement in statements), *watching]
