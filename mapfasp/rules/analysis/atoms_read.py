"""Which agents, on which vertices, a part of the rules can read: what exact grounding needs."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple, TypeAlias

from mapfasp.rules.analysis.binding import closure, matched, static_literals
from mapfasp.rules.analysis.dependencies import guessing, support
from mapfasp.rules.analysis.evaluation import show, text_of
from mapfasp.rules.analysis.facts import Facts
from mapfasp.rules.analysis.form import Aggregate, Atom, Comparison, Fluent, Literal, variables_in
from mapfasp.rules.analysis.obstacles import SeveralAgents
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


def sole_agents(facts: Facts, constraint: Statement, agent: Term) -> tuple[Atom, Atom]:
    """Defines two atoms. One holds for the `agent` and each case that reads it and no other.

    Its other arguments are the `case_variables`. The second holds if some case reads several.
    """
    names = case_variables(facts, constraint)
    agents = [Atom("agent", (variable(name),)) for name in agent_variables(facts, constraint)]
    statics = [x for x in facts.translation.rule(constraint).body if _is_known(facts, x)]
    given = closure([*statics, *agents], bound := set[str]())
    if not bound.issuperset(names):
        raise SeveralAgents("has cases that the facts do not list", "", constraint)
    case, reads, sole, shared = map(facts.names.predicate, ("case", "reads", "sole", "shared"))
    dependence, values = Dependence(facts, names, case), tuple_of(names)
    dependence.add(constraint)
    found = Atom(sole, (agent, *values.arguments))
    others = f"#count{{ __Other' : {reads}({values},__Other') }}"
    lines = [
        text_of(f"{case}({values},{values})", given),
        *dependence.lines,
        *(
            text_of(f"{reads}({_CASE},{x.agent})", [*x.body, f"agent({x.agent})"])
            for x in dependence.steps
        ),
        text_of(found, [f"{reads}({values},{agent})", f"{others} = 1"]),
        text_of(shared, [f"{case}(_,{values})", f"{others} > 1"]),
    ]
    for name in (sole, shared):
        facts.define_by_text(name, [*given, *dependence.conditions, Atom("agent", (agent,))], lines)
    return found, Atom(shared)


class _Step(NamedTuple):
    """Where the `body` holds, its case reads this `agent` on this `place`, or else on any."""

    body: list[Literal]
    agent: Term
    place: Term | None


class Dependence:
    """Follows what is asked of each predicate down to the plan atoms, by the facts alone.

    Fluents, guesses, aggregates and times count as true, so it finds at least all that is read.
    The `lines` of ASP do that, given `case(K,Values)` for the values of `names` in each case K.
    They read the `conditions`, and end in the `steps`.
    """

    def __init__(self, facts: Facts, names: Sequence[str], case: str = "__case") -> None:
        self._facts, self._names, self._case = facts, names, case
        self.steps: list[_Step] = []
        self.lines: list[str] = []
        self.conditions: list[Literal] = []
        self._asked: dict[tuple[Signature, tuple[int, ...]], str] = {}

    def add(self, constraint: Statement) -> None:
        asked = Atom(self._case, (_CASE, tuple_of(self._names)))
        self._follow(self._facts.translation.rule(constraint).body, [asked], set(self._names))

    def reads(self, steps: StepTable, cases: Sequence[str]) -> list[Reads]:
        """What each case reads. A case is the text of a tuple with the values of `names`."""
        lines = [f"{self._case}({index},{case})." for index, case in enumerate(cases)]
        for body, owner, place in self.steps:
            where = "__Vertex' = -1" if place is None else f"__place(__Vertex',{place})"
            who = f"__agent(__Agent',{owner})"
            lines.append(show(f"({_CASE},__Agent',__Vertex')", [*body, who, where]))
        vertices: list[dict[int, set[int]]] = [{} for _ in cases]
        for row in self._facts.ask(self.conditions, steps.program([]), *lines, *self.lines):
            case, agent, vertex = map(int, row[1:-1].split(","))
            vertices[case].setdefault(agent, set()).add(vertex)
        return [
            {agent: None if -1 in own else frozenset(own) for agent, own in each.items()}
            for each in vertices
        ]

    def _follow(self, literals: Sequence[Literal], given: list[Literal], bound: set[str]) -> None:
        bound = set(bound)
        atoms = closure([x for x in literals if _is_known(self._facts, x)], bound)
        comparisons = [x for x in static_literals(literals) if isinstance(x, Comparison)]
        self.conditions += atoms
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

    def _read(self, atom: Fluent, given: list[Literal], bound: set[str]) -> None:
        owner = atom.arguments[0] if _is_bound(atom.arguments[0], bound) else variable("__Any'")
        places = [term for term in atom.arguments[1:] if _is_bound(term, bound)]
        self.steps.append(_Step(given, owner, places[-1] if places else None))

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

        self.lines.append(text_of(asked(atom), given))
        for head, rule in zip(heads, rules, strict=True) if is_new else ():
            self._follow(rule.body, [asked(head)], variables_in(asked(head)))


def _is_bound(term: Term, bound: Collection[str]) -> bool:
    return ANONYMOUS not in term.walk() and variables_in(term).issubset(bound)


def _is_known(facts: Facts, literal: Literal) -> bool:
    # The map binds every vertex, which says nothing and is dear to list.
    if not isinstance(literal, Atom) or literal.name in OF_THE_MAP:
        return False
    return facts.with_guesses or not guessing(support(facts.rules, [literal.predicate]))
