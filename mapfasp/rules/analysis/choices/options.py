"""An agent's options: what the constraints about it alone read of an outcome of the choices.

Each atom that depends on the choices gets a copy for the agent whose rule reads it. The agent's
state graph rests on these copies and on settled facts, so it is the same in all outcomes in which
they are. And agents can be given options that no one outcome has together.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import TypeAlias

from mapfasp.problem.state_graph import AgentGraph
from mapfasp.rules.analysis.automata.construction import automata_of, monitor_of
from mapfasp.rules.analysis.automata.one_agent import for_one_agent
from mapfasp.rules.analysis.automata.product import agent_graphs_of
from mapfasp.rules.analysis.choices.outcomes import Choices, grounded, projections
from mapfasp.rules.analysis.classify import trends_of
from mapfasp.rules.analysis.dependencies import with_support
from mapfasp.rules.analysis.evaluation import text_of
from mapfasp.rules.analysis.facts import Facts
from mapfasp.rules.analysis.form import Atom, Rule, find, with_literals
from mapfasp.rules.analysis.obstacles import Declined
from mapfasp.rules.analysis.steps import StepTable
from mapfasp.rules.analysis.terms import Term, variable
from mapfasp.rules.language.statement import Signature

# The sorted texts of the copies that hold, each a tuple of the copy's number and its arguments.
Option: TypeAlias = tuple[str, ...]

# A rule that no choice bears on tightens the costs, but not by enough to pay for many states.
_LATEST_TIME = 8


class Options:
    """`program` makes the choices. It derives `__sees(I,X)` for each X of agent I's option.

    No option has more than `largest` of those.
    """

    def __init__(self, choices: Choices) -> None:
        self._choices, facts = choices, choices.facts
        self.agents = len(facts.agents)
        self._steps = StepTable(choices.instance)
        self._copies: dict[Atom, int] = {}
        self._rules: list[Rule] = []
        self._unchosen: list[Rule] = []
        for constraint in (each for each in facts.rules.rules if each.is_constraint):
            forbids = trends_of(facts.rules).only_forbid(with_support(facts.rules, [constraint]))
            with suppress(Declined):
                rules, cases, _ = for_one_agent(facts, constraint, may_reword=not forbids)
                self._add(rules, cases)
        lines = [choices.program, facts.program(self._copies), facts.agent_numbers]
        for atom, number in self._copies.items():
            lines.append(text_of(f"__sees(I,{_seen(atom, number)})", ["__agent(I,A)", atom]))
        self.program = "\n".join(lines)
        control = grounded(self.program)
        atoms = control.symbolic_atoms.by_signature("__sees", 2)
        self.largest = len({atom.symbol.arguments[1] for atom in atoms})

    @property
    def lines(self) -> frozenset[tuple[str, int]]:
        """The file and line of each constraint in the state graphs."""
        constraints = (x.statement for x in (*self._rules, *self._unchosen) if x.head is None)
        return frozenset((each.file, each.line) for each in constraints)

    def up_to(self, size: int | None) -> Iterator[tuple[int, Option]]:
        """Each agent with each of its options that are no larger than `size`, if that is given."""
        asking = "1 { __own(I) : __agent(I,_) } 1. __own(X) :- __own(I), __sees(I,X)."
        limit = "" if size is None else f":- #count{{ X : __own(X) }} > {size + 1}."
        # A tuple's text is sorted before a number's.
        for *option, agent in projections("\n".join([self.program, asking, limit]), "__own"):
            yield int(agent), tuple(option)

    def agent_graphs(self, options: Sequence[Option | None]) -> list[AgentGraph | None]:
        """Each agent's state graph under its one of these options. Raises `Declined`."""
        instance = self._choices.instance
        if not self._rules + self._unchosen:
            raise Declined("has no constraint about one agent")
        facts = Facts(instance, self._choices.settings)
        given = "".join(
            f"__given({name},{seen})."
            for name, option in zip(facts.agents, options, strict=True)
            for seen in option or ()
        )
        for atom, number in self._copies.items():
            copy = Atom(f"__copy{number}", (variable("A"), *_others(atom)))
            rule = text_of(copy, [f"__given(A,{_seen(atom, number)})"])
            facts.define_by_text(copy.name, [], [given, rule])
        monitor = monitor_of(facts, list(dict.fromkeys([*self._rules, *self._unchosen])))
        automata = automata_of(facts, self._steps, monitor)
        return agent_graphs_of(instance, self._steps, automata, merges=False)

    def _add(self, rules: list[Rule], cases: Atom | None) -> None:
        """Take in a constraint and its helpers."""
        chosen = self._choices.predicates | ({cases.predicate} if cases else set())
        if any(atom.predicate in chosen for rule in rules for atom in find(Atom, rule.body)):
            self._rules += [with_literals(x, Atom, partial(self._copy, chosen, x)) for x in rules]
            return
        facts = Facts(self._choices.instance, self._choices.settings)
        if monitor_of(facts, rules).clock.settled <= _LATEST_TIME:
            self._unchosen += rules

    def _copy(self, chosen: set[Signature], rule: Rule, atom: Atom) -> Atom:
        if atom.predicate not in chosen:
            return atom
        if (owner := rule.owner) is None:
            raise Declined("reads a choice apart from any agent")
        terms = (variable("A" if x == owner else f"X{i}") for i, x in enumerate(atom.terms))
        number = self._copies.setdefault(Atom(atom.name, tuple(terms)), len(self._copies))
        return Atom(f"__copy{number}", (owner, *(x for x in atom.terms if x != owner)), atom.sign)


def _others(atom: Atom) -> list[Term]:
    return [term for term in atom.terms if term != variable("A")]


def _seen(atom: Atom, number: int) -> Term:
    return Term("function", "", (Term("constant", str(number)), *_others(atom)))
