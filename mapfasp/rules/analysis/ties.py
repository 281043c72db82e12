"""Which agents, on which vertices, a part of the rules can read: those that it ties together."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import TypeAlias

from mapfasp.rules.analysis.binding import closure, matched
from mapfasp.rules.analysis.dependencies import guessing, support
from mapfasp.rules.analysis.evaluation import show, shown
from mapfasp.rules.analysis.predicates import Predicates
from mapfasp.rules.analysis.static import Static
from mapfasp.rules.analysis.steps import StepTable, is_step_atom
from mapfasp.rules.analysis.terms import (
    ANONYMOUS,
    Aggregate,
    Atom,
    Comparison,
    Literal,
    Term,
    text_of,
    tuple_of,
    variable,
    variables_in,
)
from mapfasp.rules.language.kinds import argument_kinds
from mapfasp.rules.language.statement import TIME, Signature, Statement

# For each agent that is read, the vertices on which it is, or None for all. A move is read if
# either of its ends is.
Reads: TypeAlias = dict[int, frozenset[int] | None]

_CASE = variable("__Case'")


def case_variables(static: Static, predicates: Predicates, constraint: Statement) -> list[str]:
    """The variables that split a constraint into cases: its agents, and what facts bind."""
    kinds, names = argument_kinds(static.rules), set[str]()
    for atom in predicates.rule(constraint).body:
        if isinstance(atom, Atom) and not atom.sign:
            for position, term in enumerate(atom.arguments):
                kind = kinds.get((atom.signature, position))
                of_facts = not atom.dynamic and atom.name not in ("vertex", "edge", "capacity")
                if kind == "agent" or (of_facts and kind != "time"):
                    names |= matched(term)
    return sorted(names.intersection(constraint.global_variables))


class Dependence:
    """Follows what is asked of each predicate down to the plan atoms, by the facts alone.

    Dynamic conditions, guesses and arithmetic count as true, so it finds at least all that is read.
    """

    def __init__(
        self, static: Static, predicates: Predicates, steps: StepTable, names: Sequence[str]
    ) -> None:
        self._static = static
        self._predicates = predicates
        self._steps = steps
        self._names = names
        self._lines: list[str] = []
        self._conditions: list[Literal] = []
        self._asked: dict[tuple[Signature, tuple[int, ...]], str] = {}

    def add(self, constraint: Statement) -> None:
        asked = Atom("__case", (_CASE, tuple_of(self._names)))
        self._follow(self._predicates.rule(constraint).body, [asked], set(self._names))

    def reads(self, cases: Sequence[str]) -> list[Reads]:
        """For each case, given as the text of the values of `names`."""
        static = self._static
        facts = [f"__case({index},{case})." for index, case in enumerate(cases)]
        facts += (f"__agent({index},{name})." for index, name in enumerate(static.agents))
        programs = static.program(self._conditions), self._steps.program([])
        vertices: list[dict[int, set[int]]] = [{} for _ in cases]
        for row in shown(*programs, *facts, *self._lines):
            case, agent, vertex = map(int, row[1:-1].split(","))
            vertices[case].setdefault(agent, set()).add(vertex)
        return [
            {agent: None if -1 in own else frozenset(own) for agent, own in each.items()}
            for each in vertices
        ]

    def _follow(self, literals: Sequence[Literal], given: list[Literal], bound: set[str]) -> None:
        bound = set(bound)
        facts = closure([x for x in literals if self._is_known(x)], bound)
        tests = [x for x in literals if isinstance(x, Comparison) and variables_in(x) <= bound]
        self._conditions += facts
        given = [*given, *facts, *tests]
        for literal in literals:
            if isinstance(literal, Aggregate):
                for element in literal.elements:
                    self._follow(element.literals, given, bound)
            elif isinstance(literal, Atom) and literal.dynamic and literal.signature != TIME:
                (self._read if is_step_atom(literal) else self._ask)(literal, given, bound)

    def _is_known(self, literal: Literal) -> bool:
        if not isinstance(literal, Atom) or literal.dynamic:
            return False
        # The map binds every vertex, which says nothing and is dear to list.
        whole_map = literal.name in ("vertex", "edge", "capacity")
        return not whole_map and not guessing(support(self._static.rules, [literal.signature]))

    def _read(self, atom: Atom, given: list[Literal], bound: set[str]) -> None:
        owner = atom.arguments[0]
        agent = f"__agent(__Agent',{owner if _is_bound(owner, bound) else '_'})"
        places = [term for term in atom.arguments[1:-1] if _is_bound(term, bound)]
        place = f"__place(__Vertex',{places[-1]})" if places else "__Vertex' = -1"
        self._lines.append(show(f"({_CASE},__Agent',__Vertex')", [*given, agent, place]))

    def _ask(self, atom: Atom, given: list[Literal], bound: set[str]) -> None:
        definitions = self._predicates.definitions(atom.signature)
        heads = [rule.head for rule in definitions if rule.head is not None]
        # Only what is handed down whole is followed, so that the values stay finite.
        positions = tuple(
            position
            for position, term in enumerate(atom.arguments)
            if _is_bound(term, bound)
            and term.kind in ("variable", "constant")
            and not any(
                x.kind == "operation" for head in heads for x in head.arguments[position].walk()
            )
        )
        is_new = (atom.signature, positions) not in self._asked
        name = self._asked.setdefault(
            (atom.signature, positions), self._static.names.predicate("asked")
        )

        def asked(of: Atom) -> Atom:
            return Atom(name, (_CASE, *(of.arguments[position] for position in positions)))

        self._lines.append(text_of(asked(atom), given))
        for head, rule in zip(heads, definitions, strict=True) if is_new else ():
            self._follow(rule.body, [asked(head)], variables_in(asked(head)))


def _is_bound(term: Term, bound: Collection[str]) -> bool:
    return ANONYMOUS not in term.walk() and variables_in(term).issubset(bound)
