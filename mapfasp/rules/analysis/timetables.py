"""Helpers that depend on nothing but the time, such as the phases of a traffic light."""

from __future__ import annotations

from dataclasses import replace

from mapfasp.rules.analysis.binding import static_literals
from mapfasp.rules.analysis.predicates import Predicates
from mapfasp.rules.analysis.static import Static
from mapfasp.rules.analysis.steps import is_step_atom
from mapfasp.rules.analysis.terms import Atom, Literal, Rule, Time, is_dynamic, variables_in
from mapfasp.rules.analysis.timing import Clock, clock_of, reads_clock
from mapfasp.rules.language.statement import PLAN, TIME, Signature

_INSTANT = "__instant"


def instants(clock: Clock) -> str:
    """The facts that a program needs if it consults a table at the phases of this clock."""
    return f"{_INSTANT}(0..{clock.phases})."


class Timetables:
    """Such a helper holds while `time/1` does, as a static table says. `clocks` has each table."""

    def __init__(self, static: Static, predicates: Predicates) -> None:
        self.clocks: dict[str, Clock] = {}
        self._static = static
        self._predicates = predicates
        self._names: dict[Signature, str | None] = dict.fromkeys(PLAN)

    def consulted(self, rule: Rule) -> Rule:
        """The rule with tables for helpers, wherever a plan atom says that their time has come."""
        present = {
            x.time for x in rule.body if isinstance(x, Atom) and is_step_atom(x) and not x.sign
        }

        def consult(literal: Literal) -> Literal:
            if not (isinstance(literal, Atom) and literal.time in present):
                return literal
            name = self._table(literal.signature)
            return literal if name is None else Atom(name, literal.terms, literal.sign)

        return replace(rule, body=tuple(map(consult, rule.body)))

    def _table(self, signature: Signature) -> str | None:
        if signature not in self._names:
            rules = list(map(self._predicates.timed, self._predicates.definitions(signature)))
            self._names[signature] = self._define(rules) if all(map(_is_table, rules)) else None
        return self._names[signature]

    def _define(self, rules: list[Rule]) -> str:
        name, clock = self._static.names.predicate("table"), Clock()
        for rule in rules:
            assert rule.head is not None and rule.head.time is not None
            time, statics = rule.head.time, static_literals(rule.body)
            around = static_literals(statics, [time.variable])
            for literal in (each for each in statics if reads_clock(each, [time.variable])):
                clock |= clock_of(self._static, literal, [time.variable], around)
            self._static.define(
                Atom(name, rule.head.terms), [Atom(_INSTANT, (time.term,)), *statics]
            )
        self.clocks[name] = clock
        return name


def _is_table(rule: Rule) -> bool:
    head = rule.head
    if head is None or head.time is None or head.time != Time(head.time.variable):
        return False
    only_time = [Atom(TIME.name, dynamic=True, time=head.time)]
    as_value = head.time.variable in variables_in(*head.arguments)
    return list(filter(is_dynamic, rule.body)) == only_time and not as_value
