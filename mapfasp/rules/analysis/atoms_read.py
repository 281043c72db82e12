"""Which agents, on which vertices, a part of the rules can read: what exact grounding needs."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import TypeAlias

from mapfasp.rules.analysis.binding import closure, matched, static_literals
from mapfasp.rules.analysis.dependencies import guessing, support
from mapfasp.rules.analysis.evaluation import show, text_of
from mapfasp.rules.analysis.facts import Facts
from mapfasp.rules.analysis.form import Aggregate, Atom, Comparison, Fluent, Literal, variables_in
from mapfasp.rules.analysis.steps import OF_THE_MAP, StepTable, is_step_atom
from mapfasp.rules.analysis.terms import ANONYMOUS, Term, tuple_of, variable
from mapfasp.rules.language.kinds import argument_kinds
from mapfasp.rules.language.statement import TIME, Signature, Statement, variable_name

# For each agent that is read, the vertices on which it is, or None for all. A move is read if
# either of its ends is.
Reads: TypeAlias = dict[int, frozenset[int] | None]

_CASE = variable("__Case'")


def agent_variables(facts: Facts, constraint: Statement) -> list[str]:
    """The variables that seem to be agents. Any choice of them is a sound split into cases."""
    kinds = argument_kinds(facts.rules)
    columns = ((a.signature, *each) for a in constraint.binders for each in enumerate(a.arguments))
    names = (variable_name(term) for own, at, term in columns if kinds.get((own, at)) == "agent")
    return sorted(set(filter(None, names)))


def case_variables(facts: Facts, constraint: Statement) -> list[str]:
    """The variables that split a constraint into cases: its agents, and what facts bind."""
    kinds, names = argument_kinds(facts.rules), set(agent_variables(facts, constraint))
    for atom in facts.translation.rule(constraint).body:
        if isinstance(atom, Atom) and not atom.sign and atom.name not in OF_THE_MAP:
            terms = (
                x for at, x in enumerate(atom.terms) if kinds.get((atom.predicate, at)) != "time"
            )
            names |= matched(*terms)
    return sorted(names.intersection(constraint.global_variables))


class Dependence:
    """Follows what is asked of each predicate down to the plan atoms, by the facts alone.

    Fluents, guesses, aggregates and times count as true, so it finds at least all that is read.
    """

    def __init__(self, facts: Facts, steps: StepTable, names: Sequence[str]) -> None:
        self._facts, self._steps, self._names = facts, steps, names
        self._lines: list[str] = []
        self._conditions: list[Literal] = []
        self._asked: dict[tuple[Signature, tuple[int, ...]], str] = {}

    def add(self, constraint: Statement) -> None:
        asked = Atom("__case", (_CASE, tuple_of(self._names)))
        self._follow(self._facts.translation.rule(constraint).body, [asked], set(self._names))

    def reads(self, cases: Sequence[str]) -> list[Reads]:
        """What each case reads. A case is the text of a tuple with the values of `names`."""
        given = (f"__case({index},{case})." for index, case in enumerate(cases))
        vertices: list[dict[int, set[int]]] = [{} for _ in cases]
        for row in self._facts.ask(self._conditions, self._steps.program([]), *given, *self._lines):
            case, agent, vertex = map(int, row[1:-1].split(","))
            vertices[case].setdefault(agent, set()).add(vertex)
        return [
            {agent: None if -1 in own else frozenset(own) for agent, own in each.items()}
            for each in vertices
        ]

    def _follow(self, literals: Sequence[Literal], given: list[Literal], bound: set[str]) -> None:
        bound = set(bound)
        atoms = closure([x for x in literals if self._is_known(x)], bound)
        comparisons = [x for x in static_literals(literals) if isinstance(x, Comparison)]
        self._conditions += atoms
        given = [*given, *atoms, *(x for x in comparisons if variables_in(x) <= bound)]
        for literal in literals:
            if isinstance(literal, Aggregate):
                for element in literal.elements:
                    self._follow(element.literals, given, bound)
            elif isinstance(literal, Fluent) and is_step_atom(literal):
                equations = closure(comparisons, computed := set(bound))
                self._read(literal, [*given, *equations], computed)
            elif isinstance(literal, Fluent) and literal.predicate != TIME:
                self._ask(literal, given, bound)

    def _is_known(self, literal: Literal) -> bool:
        # The map binds every vertex, which says nothing and is dear to list.
        if not isinstance(literal, Atom) or literal.name in OF_THE_MAP:
            return False
        return not guessing(support(self._facts.rules, [literal.predicate]))

    def _read(self, atom: Fluent, given: list[Literal], bound: set[str]) -> None:
        owner = atom.arguments[0]
        agent = f"__agent(__Agent',{owner if _is_bound(owner, bound) else '_'})"
        places = [term for term in atom.arguments[1:] if _is_bound(term, bound)]
        place = f"__place(__Vertex',{places[-1]})" if places else "__Vertex' = -1"
        self._lines.append(show(f"({_CASE},__Agent',__Vertex')", [*given, agent, place]))

    def _ask(self, atom: Fluent, given: list[Literal], bound: set[str]) -> None:
        rules = self._facts.translation.definitions(atom.predicate)
        heads = [rule.head for rule in rules if rule.head is not None]
        # Only what is handed down whole is followed, so that the values stay finite.
        positions = tuple(
            position
            for position, term in enumerate(atom.arguments)
            if _is_bound(term, bound)
            and not term.arguments
            and not any(head.terms[position].operators for head in heads)
        )
        is_new = (key := (atom.predicate, positions)) not in self._asked
        name = self._asked.setdefault(key, self._facts.names.predicate("asked"))

        def asked(of: Atom | Fluent) -> Atom:
            return Atom(name, (_CASE, *(of.terms[position] for position in positions)))

        self._lines.append(text_of(asked(atom), given))
        for head, rule in zip(heads, rules, strict=True) if is_new else ():
            self._follow(rule.body, [asked(head)], variables_in(asked(head)))


def _is_bound(term: Term, bound: Collection[str]) -> bool:
    return ANONYMOUS not in term.walk() and variables_in(term).issubset(bound)
