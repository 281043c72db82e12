"""Turns the body of a constraint into conditions on the agents' times of arrival.

The time of an agent's arrival decides `_arrival` and `_en_route`. It also tells that the agent
makes a move onto its goal then, and none later. If the conditions hold, so does the body, whatever
else the agents do. Inside an aggregate they hold exactly if it does.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from mapfasp.rules.analysis.binding import static_literals
from mapfasp.rules.analysis.facts import Facts
from mapfasp.rules.analysis.form import (
    NOT,
    Aggregate,
    Atom,
    Comparison,
    Element,
    Fluent,
    Gap,
    Literal,
    outermost,
    rewritten,
    subterms,
    times_in,
    variables_in,
)
from mapfasp.rules.analysis.gaps import at_time_0, coefficients, with_gaps
from mapfasp.rules.analysis.obstacles import Declined
from mapfasp.rules.analysis.terms import (
    Term,
    Time,
    as_time,
    number,
    operation,
    substitution,
    variable,
)
from mapfasp.rules.language.statement import AT, MOVE, TIME, Signature

ARRIVAL, EN_ROUTE = Signature("_arrival", 2), Signature("_en_route", 2)

_READS_MORE = "reads more of a path than its last step"


class LastSteps:
    """`conditions` have no fluent. `arrivals` has the time variable for each agent's term.

    They are likely to `say_all` if the body tells the last step from others, and reads no other.
    `outer` is a time variable that stays as it is. Raises `Declined`.
    """

    def __init__(self, facts: Facts, body: Sequence[Literal], outer: str | None = None) -> None:
        self._facts, self._body = facts, body
        self._uses = Counter(subterms(*body))
        self._global = variables_in(*outermost(body))
        self._values: dict[str, Term] = {outer: Time(outer).term} if outer else {}
        self._has_goal = self._tells_last = self._is_partial = False
        self.arrivals: dict[Term, Time] = {}
        self.conditions = self._conjunction(body, [], is_exact=False)
        is_named_by_time = not variables_in(*self.arrivals).isdisjoint(self._values)
        if is_named_by_time or not (self._tells_last or self._has_goal):
            raise Declined(_READS_MORE)
        self.say_all = self._tells_last and not self._is_partial

    def _conjunction(
        self, literals: Sequence[Literal], outer: list[Literal], is_exact: bool
    ) -> list[Literal]:
        found: list[Literal] = []
        literals = [y for x in literals for y in ([x] if is_exact else self._without_maximum(x))]
        fluents = [x for x in literals if isinstance(x, Fluent)]
        self._give_values(literals, fluents, is_exact)
        change = substitution(self._values)
        statics = [*outer, *static_literals(literals)]
        for literal in literals:
            if isinstance(literal, Fluent):
                found += self._fluent(literal, is_exact)
            elif isinstance(literal, Gap):
                self._facts.span(literal.amount, statics)
                later, earlier, amount = (term.rewritten(change) for term in literal.terms)
                found.append(_compared(later, literal.operator, operation("+", earlier, amount)))
            elif isinstance(literal, Aggregate):
                found.append(self._aggregate(literal, statics))
            else:
                found.append(rewritten(literal, change))
        return list(with_gaps(found))

    def _give_values(
        self, literals: Sequence[Literal], fluents: list[Fluent], is_exact: bool
    ) -> None:
        """Each time becomes a value from the facts, or an arrival plus a constant."""
        for each in (x for x in literals if isinstance(x, Comparison) and x.operator == "="):
            is_single = not times_in(each.right) and ".." not in each.right.operators
            if each.left.kind == "time" and is_single:
                self._values.setdefault(each.left.name, variable(each.left.name))
        true = [x for x in fluents if not x.sign and x.predicate != TIME]
        # An arrival fixes its time. Of any other atom, we take the last that is sure to hold.
        for fluent in sorted(true, key=lambda each: each.predicate != ARRIVAL):
            if fluent.time and fluent.arguments and (fluent.predicate == ARRIVAL or not is_exact):
                shift = -fluent.time.offset - (fluent.predicate == EN_ROUTE)
                value = self._arrival_of(fluent).shifted(shift).term
                is_free = fluent.time.variable not in self._values
                self._is_partial |= is_free and fluent.predicate == EN_ROUTE
                self._values.setdefault(fluent.time.variable, value)
        if not times_in(*outermost(literals)) <= self._values.keys() | self._own_times():
            raise Declined(_READS_MORE)

    def _own_times(self) -> set[str]:
        return {time.variable for time in self.arrivals.values()}

    def _arrival_of(self, fluent: Fluent) -> Time:
        agent = fluent.arguments[0]
        if agent.kind != "constant" and (
            agent.kind != "variable" or agent.name not in self._global
        ):
            raise Declined(_READS_MORE)
        if agent not in self.arrivals:
            self.arrivals[agent] = Time(self._facts.names.variable().name)
        return self.arrivals[agent]

    def _fluent(self, fluent: Fluent, is_exact: bool) -> list[Literal]:
        kind = fluent.sign, fluent.predicate
        if fluent.time is None or (is_exact and kind not in (("", ARRIVAL), ("", EN_ROUTE))):
            raise Declined(_READS_MORE)
        time = fluent.time.term.rewritten(substitution(self._values))
        if kind == ("", TIME) and (own := as_time(time)) in self.arrivals.values() and own:
            return []
        if fluent.predicate not in (ARRIVAL, EN_ROUTE, AT, MOVE):
            raise Declined(_READS_MORE)
        agent, arrival = fluent.arguments[0], self._arrival_of(fluent).term
        self._tells_last |= fluent.predicate in (ARRIVAL, EN_ROUTE)
        if kind == ("", EN_ROUTE):
            return [_compared(time, ">=", number(0)), _compared(time, "<", arrival)]
        if fluent.predicate in (ARRIVAL, EN_ROUTE) and fluent.sign in ("", NOT):
            negation = "!=" if fluent.predicate == ARRIVAL else ">="
            return [_compared(time, negation if fluent.sign else "=", arrival)]
        *sources, target = fluent.arguments[1:]
        is_shifted = time != arrival and times_in(time) == times_in(arrival)
        if fluent.sign or is_shifted or not all(map(self._is_any, sources)):
            raise Declined(_READS_MORE)
        self._is_partial |= time != arrival or not sources
        found = [_compared(time, "=", arrival), *(self._travels(agent) if sources else ())]
        if not self._is_any(target):
            if Atom("goal", (agent, target)) not in self._body:
                raise Declined(_READS_MORE)
            self._has_goal, goal = True, self._facts.names.variable()
            goals = Element((goal,), (Atom("goal", (agent, goal)),))
            found.append(Aggregate("#count", (goals,), (("=", number(1)),)))
        return found

    def _is_any(self, term: Term) -> bool:
        return term.kind == "variable" and self._uses[term] == 1

    def _travels(self, agent: Term) -> list[Literal]:
        """Conditions under which the agent has a last move."""
        start = self._facts.names.variable()
        return [Atom("start", (agent, start)), Atom("goal", (agent, start), NOT)]

    def _without_maximum(self, literal: Literal) -> Iterator[Literal]:
        """Comparisons with the arrival, in place of `#max{ T : move(A,_,_,T) }`."""
        if not isinstance(literal, Aggregate) or (literal.function, literal.sign) != ("#max", ""):
            yield literal
            return
        match [x for x in literal.elements if x != Element((number(0),), ())]:
            case [Element((time,), (Fluent() as move,))] if (
                (move.sign, move.predicate) == ("", MOVE)
                and move.time == Time(time.name)
                and time.name not in self._global
                and all(map(self._is_any, move.arguments[1:]))
            ):
                arrival, self._tells_last = self._arrival_of(move).term, True
            case _:
                yield literal
                return
        yield from self._travels(move.arguments[0])
        for operator, term in literal.guards:
            if operator == "=" and term.kind == "variable" and term.name not in self._values:
                self._values[term.name] = arrival
            else:
                yield Comparison(arrival, operator, term)

    def _aggregate(self, aggregate: Aggregate, statics: list[Literal]) -> Aggregate:
        elements = []
        for terms, literals in aggregate.elements:
            if self._moves_after_arrival(literals):
                self._tells_last = True
                continue
            conditions = tuple(self._conjunction(literals, statics, is_exact=True))
            if variables_in(*terms) & self._values.keys():
                raise Declined(_READS_MORE)
            elements.append(Element(terms, conditions))
        if variables_in(*(term for _, term in aggregate.guards)) & self._values.keys():
            raise Declined(_READS_MORE)
        return replace(aggregate, elements=tuple(elements))

    def _moves_after_arrival(self, literals: Sequence[Literal]) -> bool:
        """Whether the literals ask for a move of an agent after its arrival, so never hold."""
        gaps = [y for x in literals if isinstance(x, Gap) for y in (x, x.reversed())]
        for move in (x for x in literals if isinstance(x, Fluent)):
            arrival = self.arrivals.get(move.arguments[0]) if move.predicate == MOVE else None
            for gap in gaps if arrival and move.time and not move.sign else ():
                assert arrival is not None and move.time is not None
                since, steps = as_time(self._values.get(gap.earlier, number(0))), gap.amount.integer
                if since and steps is not None and gap.operator in (">", ">=", "="):
                    least = since.offset + steps + (gap.operator == ">") + move.time.offset
                    is_own = (gap.later, since.variable) == (move.time.variable, arrival.variable)
                    if is_own and least > 0:
                        return True
        return False


def _compared(left: Term, operator: str, right: Term) -> Comparison:
    """The comparison of two sums, without a time that is on both sides."""
    counts = coefficients(operation("-", left, right))
    if counts is None or any(counts.values()):
        return Comparison(left, operator, right)
    return Comparison(at_time_0(left), operator, at_time_0(right))
