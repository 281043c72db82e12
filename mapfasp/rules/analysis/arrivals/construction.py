"""Finds the limits on arrivals that follow from a constraint, by having clingo try the times."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, groupby
from typing import NamedTuple

from mapfasp.rules.analysis.arrivals.last_steps import ARRIVAL, EN_ROUTE, LastSteps
from mapfasp.rules.analysis.arrivals.limits import NEVER, ClosedTimes, Limit, Separation, Station
from mapfasp.rules.analysis.binding import in_context, static_literals
from mapfasp.rules.analysis.clock_readings import clock_of
from mapfasp.rules.analysis.clocks import Clock
from mapfasp.rules.analysis.evaluation import show
from mapfasp.rules.analysis.facts import Facts
from mapfasp.rules.analysis.form import (
    Aggregate,
    Fluent,
    Gap,
    Literal,
    is_static,
    outermost,
    reads_clock,
    variables_in,
)
from mapfasp.rules.analysis.obstacles import Declined
from mapfasp.rules.analysis.patterns.construction import limit_of
from mapfasp.rules.analysis.patterns.unfolding import unfolded
from mapfasp.rules.analysis.terms import Term, tuple_of, variable
from mapfasp.rules.language.statement import TIME, Statement

_MOST_CASES_ASKED = 3_000_000


class Arrivals(NamedTuple):
    """`limits` follow from a constraint. If they `suffice`, it is likely to say no more."""

    limits: list[Limit]
    suffice: bool


def arrivals_of(facts: Facts, constraint: Statement) -> Arrivals:
    """It is declined unless it is about the arrivals of one agent, of two, or of a count."""
    bodies = unfolded(facts, facts.translation.rule(constraint), kept=(ARRIVAL, EN_ROUTE))
    limits: list[Limit] = []
    differences: dict[tuple[int, int], set[int]] = defaultdict(set)
    read = [(body, *_last_steps(facts, body)) for body in bodies]
    pairs = [steps for _, steps, count in read if len(steps.arrivals) == 2 and not count]
    reach = max((_reach(facts, steps.conditions, 2) for steps in pairs), default=0)
    for body, steps, count in read:
        if count and len(steps.arrivals) == 1:
            limits += _counted(facts, static_literals(body), steps, *count)
        elif len(steps.arrivals) == 1:
            limits += _closed_times(facts, steps)
        elif steps in pairs:
            for first, second, difference in _tried(facts, steps, range(-reach, reach + 1)):
                if first != second:
                    pair = min(first, second), max(first, second)
                    differences[pair].add(difference if first < second else -difference)
        else:
            raise Declined("is about the arrivals of more than two agents")
    separations = [x for pair, own in differences.items() for x in _separations(pair, own, reach)]
    limits += _with_stations(separations)
    return Arrivals(limits, bool(limits) and all(steps.say_all for _, steps, _ in read))


def _last_steps(facts: Facts, body: Sequence[Literal]) -> tuple[LastSteps, tuple[str, Term] | None]:
    """Those of the body. For `time(T), #count{ A : ... } > N`, those of the element, T and N."""
    match sorted((x for x in body if not is_static(x)), key=lambda x: isinstance(x, Aggregate)):
        case [Fluent(sign="") as moment, Aggregate("#count", [(terms, literals)]) as count] if (
            moment.predicate == TIME and moment.time and not moment.time.offset
        ):
            steps = LastSteps(facts, [*static_literals(body), *literals], moment.time.variable)
            local = set(terms) - set(map(variable, variables_in(*outermost(body))))
            if not local.issuperset(steps.arrivals):
                raise Declined("counts something other than agents")
            return steps, (moment.time.variable, limit_of(count))
    return LastSteps(facts, body), None


def _closed_times(facts: Facts, steps: LastSteps) -> Iterator[ClosedTimes]:
    clock = Clock()
    for literal, statics in in_context(steps.conditions):
        if reads_clock(literal):
            clock |= clock_of(facts, literal, statics)
    if clock.phases * len(facts.agents) > _MOST_CASES_ASKED:
        raise Declined("singles out too many times")
    for agent, rows in groupby(sorted(_tried(facts, steps, range(clock.phases))), lambda x: x[0]):
        yield ClosedTimes((agent,), clock, frozenset(phase for _, phase in rows))


def _reach(facts: Facts, conditions: Sequence[Literal], agents: int) -> int:
    """A difference of two times from which on the conditions say the same of all larger ones."""
    reach = 1
    for literal, statics in in_context(conditions):
        if reads_clock(literal):
            raise Declined("relates several arrivals, and reads the clock too")
        if isinstance(literal, Gap):
            reach = max(reach, *(abs(end) + 1 for end in facts.span(literal.amount, statics)))
    if 2 * reach * len(facts.agents) ** agents > _MOST_CASES_ASKED:
        raise Declined("relates too many arrivals")
    return reach


def _tried(facts: Facts, steps: LastSteps, times: range) -> Iterator[tuple[int, ...]]:
    """The agents that meet the conditions, with the time of the last. The first of two has 0."""
    body, last = _choices(steps, times)
    row = ",".join([*(f"__Agent{index}'" for index in range(len(steps.arrivals))), last])
    for text in facts.ask(steps.conditions, show(f"({row})", [*body, *steps.conditions])):
        yield tuple(map(int, text[1:-1].split(",")))


def _choices(steps: LastSteps, times: range) -> tuple[list[str], str]:
    """ASP that gives values to the agents and their arrivals, and the last arrival's variable."""
    *others, last = (time.variable for time in steps.arrivals.values())
    body = [f"__agent(__Agent{index}',{agent})" for index, agent in enumerate(steps.arrivals)]
    return [*body, *(f"{x} = 0" for x in others), f"{last} = {times[0]}..{times[-1]}"], last


def _counted(
    facts: Facts, statics: list[Literal], steps: LastSteps, moment: str, limit: Term
) -> Iterator[Station]:
    """One for each case of the statics, of the agents that count if they arrive at the moment.

    They count within the same steps around it. So for any that arrive that close together, there
    is a moment between their arrivals at which all count, and `time/1` has that.
    """
    reach = _reach(facts, steps.conditions, 1)
    body, arrival = _choices(steps, range(-reach, reach + 1))
    case = tuple_of(sorted(variables_in(*outermost(statics))))
    row = f"(__Agent0',{arrival},__Limit',{case})"
    body += [f"{moment} = 0", f"__Limit' = {limit}"]
    cases: dict[tuple[str, str], dict[int, set[int]]] = defaultdict(lambda: defaultdict(set))
    for text in facts.ask(steps.conditions, show(row, [*body, *steps.conditions])):
        agent, time, most, rest = text[1:].split(",", 3)
        cases[most, rest][int(agent)].add(int(time))
    for (most, _), times in cases.items():
        agents = tuple(sorted(agent for agent, own in times.items() if 0 in own))
        if most.isdigit() and 0 < int(most) < len(agents):
            runs = _runs(set.intersection(*map(times.__getitem__, agents)))
            yield next(Station(agents, b - a + 1, int(most)) for a, b in runs if a <= 0 <= b)


def _runs(numbers: set[int]) -> Iterator[tuple[int, int]]:
    """The first and the last of each run of consecutive numbers."""
    firsts = sorted(x for x in numbers if x - 1 not in numbers)
    return zip(firsts, sorted(x for x in numbers if x + 1 not in numbers), strict=True)


def _separations(pair: tuple[int, int], closed: set[int], reach: int) -> Iterator[Separation]:
    for least, most in _runs(closed):
        yield Separation(
            pair, -NEVER if least == -reach else least, NEVER if most == reach else most
        )


def _with_stations(separations: list[Separation]) -> list[Limit]:
    """The same limits, with a station for each clique of agents that keep apart both ways."""
    gaps = {x.agents: 1 + min(-x.least, x.most) for x in separations if x.least <= 0 <= x.most}
    left, stations = sorted({agent for pair in gaps for agent in pair}), list[Station]()
    while left:
        clique: list[int] = []
        for agent in left:
            clique += [agent] * all((other, agent) in gaps for other in clique)
        left = [agent for agent in left if agent not in clique]
        steps = min((gaps[pair] for pair in combinations(clique, 2)), default=NEVER)
        stations += [Station(tuple(clique), steps, 1)] * (steps < NEVER)
    implied = {
        Separation(pair, 1 - steps, steps - 1)
        for agents, steps, _ in stations
        for pair in combinations(agents, 2)
    }
    return [*stations, *(each for each in separations if each not in implied)]
