"""What the predicates that depend on the plan speak of: which agent, and which time."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeAlias

from mapfasp.rules.analysis.binding import equality
from mapfasp.rules.analysis.conversion import as_rule
from mapfasp.rules.analysis.static import Static
from mapfasp.rules.analysis.terms import (
    ANONYMOUS,
    Aggregate,
    Atom,
    Comparison,
    Declined,
    Element,
    Literal,
    Rule,
    Term,
    Time,
    atoms_in,
    global_variables,
    number,
    variables_in,
)
from mapfasp.rules.analysis.timing import as_time, coefficients, time_variables
from mapfasp.rules.language.statement import AT, MOVE, PLAN, TIME, Signature, Statement

# The position of the agent among the arguments, the one agent that is named, or nobody.
_Owner: TypeAlias = int | Term | None

_CLOSE = 8


class SeveralAgents(Declined):
    """No wording would make this a rule about one agent."""


class Predicates:
    def __init__(self, static: Static) -> None:
        self._static = static
        self._converted: dict[Statement, Rule] = {}
        self._time_positions = {signature: signature.arity - 1 for signature in PLAN}
        helpers: list[Rule] = []
        for signature in sorted(static.rules.dynamic - PLAN):
            with suppress(Declined):
                helpers += self.definitions(signature)
        while any([self._find_time_position(rule) for rule in helpers]):  # noqa: C419
            pass

    def rule(self, statement: Statement) -> Rule:
        if statement not in self._converted:
            static = self._static
            self._converted[statement] = as_rule(statement, static.rules.dynamic, static.names)
        return self._converted[statement]

    def definitions(self, signature: Signature) -> list[Rule]:
        return list(map(self.rule, self._static.rules.definitions.get(signature, ())))

    def helpers_of(self, rules: Iterable[Rule]) -> list[Rule]:
        """The rules for the dynamic predicates that these rest on, each after a reader of its."""
        found, seen = list(rules), set(PLAN)
        given = len(found)
        for rule in found:
            for atom in atoms_in(rule.body):
                if atom.dynamic and atom.signature not in seen:
                    seen.add(atom.signature)
                    found += self.definitions(atom.signature)
        return found[given:]

    def owners(self, rules: Sequence[Rule]) -> list[Term | None]:
        """For a constraint and its helpers, the one agent that each speaks of, if any."""
        known: dict[Signature, _Owner] = {AT: 0, MOVE: 0, TIME: None}
        # An owner is found from a body, and then holds for the predicate's other rules as well.
        for _ in rules:
            for rule in rules:
                if rule.head is not None and known.get(rule.head.signature) is None:
                    for owner in list(_owners_in(rule.body, known))[:1]:
                        known[rule.head.signature] = _position(rule, owner)
        found = []
        for rule in rules:
            owners = set(_owners_in(rule.literals, known))
            outermost = [x for x in rule.literals if not isinstance(x, Aggregate)]
            if len(owners) > 1 or not all(_is_one(owner, outermost) for owner in owners):
                raise SeveralAgents("it speaks of several agents", rule.statement)
            found.append(next(iter(owners), None))
        return found

    def timed(self, rule: Rule) -> Rule:
        """The rule with the `time` of each dynamic atom set, where its predicate has one."""
        known = self._times_in(rule.body, set())
        body = list(self._timed_scope(rule.body, known))
        head = rule.head and self._timed_atom(rule.head, known, body)
        return Rule(head, tuple(body), rule.statement)

    def _timed_scope(self, literals: Sequence[Literal], known: set[str]) -> tuple[Literal, ...]:
        found: list[Literal] = []
        outside = global_variables(literals)
        for literal in literals:
            if isinstance(literal, Aggregate):
                if literal.conditional:
                    self._check_defined(literal.elements[0].literals[0])
                elements = tuple(
                    Element(terms, self._timed_scope(inner, self._times_in(inner, known, outside)))
                    for terms, inner in literal.elements
                )
                literal = replace(literal, elements=elements)
            elif isinstance(literal, Atom) and literal.dynamic:
                literal = self._timed_literal(literal, known, found)
            found.append(literal)
        return tuple(found)

    def _check_defined(self, literal: Literal) -> None:
        """Undefined arithmetic makes a conditional literal false, but is no exception to count."""
        time = self._time_positions.get(literal.signature) if isinstance(literal, Atom) else None
        others = (term for position, term in enumerate(literal.terms) if position != time)
        if any(each.kind == "operation" for term in others for each in term.walk()):
            raise Declined("it has arithmetic before a colon, on something other than a time")

    def _timed_literal(self, atom: Atom, known: set[str], extra: list[Literal]) -> Literal:
        if not atom.sign:
            return self._timed_atom(atom, known, extra)

        def named(term: Term) -> Term | None:
            return self._named(term, extra) if term.kind == "operation" else None

        def anonymous(term: Term) -> Term | None:
            return self._static.names.variable() if term == ANONYMOUS else None

        # Undefined arithmetic drops the whole rule, so it must not move under the negation.
        position = self._time_positions.get(atom.signature)
        terms = enumerate(atom.arguments)
        atom = replace(
            atom, arguments=tuple(t if i == position else t.rewritten(named) for i, t in terms)
        )
        if position is None or atom.arguments[position] != ANONYMOUS:
            return self._timed_atom(atom, known, extra)
        ever = replace(
            atom, sign="", arguments=tuple(t.rewritten(anonymous) for t in atom.arguments)
        )
        element = Element((number(1),), self._timed_scope([ever], self._times_in([ever], known)))
        return Aggregate("#count", (element,), ((">", number(0)),), atom.sign)

    def _timed_atom(self, atom: Atom, known: set[str], extra: list[Literal]) -> Atom:
        position = self._time_positions.get(atom.signature)
        if position is None:
            return atom
        arguments = list(atom.arguments)
        term = arguments.pop(position)
        time = as_time(term)
        if time is None or time.variable not in known:
            time = _near_constant(term, extra) or Time(self._named(term, extra).name)
        return replace(atom, arguments=tuple(arguments), time=time)

    def _named(self, term: Term, extra: list[Literal]) -> Term:
        name = self._static.names.variable()
        extra.append(equality(name, term))
        return name

    def _times_in(
        self, literals: Sequence[Literal], outer: set[str], outside: Collection[str] = ()
    ) -> set[str]:
        seeds = set(outer)
        for atom in (x for x in literals if isinstance(x, Atom) and not x.sign):
            position = self._time_positions.get(atom.signature)
            if position is not None and (time := as_time(atom.arguments[position])):
                seeds |= {time.variable}.difference(outside)
        return time_variables(literals, seeds, outside)

    def _find_time_position(self, rule: Rule) -> bool:
        """Whether this rule shows, for the first time, which argument of its head is a time."""
        assert rule.head is not None
        if rule.head.signature in self._time_positions:
            return False
        times = self._times_in(rule.body, set())
        for position, term in reversed(list(enumerate(rule.head.arguments))):
            ends = term.arguments if term.name == ".." else (term,)
            if all(sum((coefficients(end, times) or {}).values()) == 1 for end in ends):
                self._time_positions[rule.head.signature] = position
                return True
        return False


def _near_constant(term: Term, literals: Sequence[Literal]) -> Time | None:
    """A constant time, counted from a close one that has a variable, as in `p(1) :- q(0).`"""
    times = [x.time.term for x in literals if isinstance(x, Atom) and x.time and not x.time.offset]
    for each in literals if term.name.isdigit() else ():
        named = isinstance(each, Comparison) and each.operator == "=" and each.left in times
        if named and each.terms[1].name.isdigit():
            offset = int(term.name) - int(each.terms[1].name)
            if abs(offset) <= _CLOSE:
                return Time(each.terms[0].name, offset)
    return None


def _owners_in(literals: Iterable[Literal], known: dict[Signature, _Owner]) -> Iterator[Term]:
    for atom in atoms_in(literals):
        owner = known.get(atom.signature)
        if owner is not None:
            yield owner if isinstance(owner, Term) else atom.arguments[owner]


def _position(rule: Rule, owner: Term) -> _Owner:
    assert rule.head is not None
    if owner in rule.head.arguments:
        return rule.head.arguments.index(owner)
    if owner.kind != "constant":
        raise SeveralAgents("it speaks of any agent at all", rule.statement)
    return owner


def _is_one(owner: Term, outermost: Sequence[Literal]) -> bool:
    named = owner.kind == "variable" and owner.name in variables_in(*outermost)
    return named or owner.kind == "constant"
