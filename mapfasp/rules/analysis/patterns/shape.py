"""A conjunction, with each of its literals sorted into one of the kinds that a pattern can have."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from mapfasp.rules.analysis.binding import static_literals
from mapfasp.rules.analysis.facts import Facts
from mapfasp.rules.analysis.form import (
    Aggregate,
    Fluent,
    Gap,
    Literal,
    equality,
    outermost,
    reads_clock,
    times_in,
    variables_in,
)
from mapfasp.rules.analysis.gaps import Offsets, offsets
from mapfasp.rules.analysis.obstacles import FIXED_DISTANCE, ONE_STEP_EACH, Declined
from mapfasp.rules.analysis.steps import Group, groups_of, is_step_atom
from mapfasp.rules.analysis.terms import Term, Time, number, operation, variable
from mapfasp.rules.language.statement import TIME


@dataclass
class Shape:
    """`offsets` count from the constraint's time, the variable `main`. `times` are of `time/1`."""

    main: str
    variables: set[str]
    offsets: dict[str, Offsets]
    groups: list[tuple[Term, Group]]
    times: list[Time]
    aggregates: list[Aggregate]
    statics: list[Literal]
    gaps: list[Gap]
    clocks: list[Literal]

    def timing(self, group: Group) -> list[Literal]:
        """Conditions that give `main` its values if the group's step ends at time 0."""
        main, (least, most) = variable(self.main), self.offsets[group.time.variable]
        own = number(-group.time.offset)
        found: list[Literal] = [
            equality(variable(group.time.variable), own),
            equality(main, _between(own, -most, -least)),
        ]
        for name, (least, most) in self.offsets.items():
            if name not in (self.main, group.time.variable):
                found.append(equality(variable(name), _between(main, least, most)))
        return [*found, *self.gaps]

    def reach(self, times: Sequence[Time]) -> list[int]:
        """The least and the greatest offset of each of these times."""
        return [end + time.offset for time in times for end in self.offsets[time.variable]]


def shape_of(facts: Facts, literals: Sequence[Literal], outer: Shape | None = None) -> Shape:
    """The shape of a constraint's body, or of an element of the aggregate in the `outer` one."""
    statics, clocks = static_literals(literals), list(filter(reads_clock, literals))
    gaps = [x for x in literals if isinstance(x, Gap)]
    aggregates = [x for x in literals if isinstance(x, Aggregate) and x not in statics]
    steps = [x for x in literals if isinstance(x, Fluent) and is_step_atom(x)]
    moments = [x for x in literals if isinstance(x, Fluent) and x.predicate == TIME and not x.sign]
    if without(literals, [*statics, *clocks, *gaps, *aggregates, *steps, *moments]):
        raise Declined(
            "reads `not time`, or the absence of a helper at another time", ONE_STEP_EACH
        )
    groups = _groups(steps)
    times = [x.time for x in moments if x.time and all(y.sign or y.time != x.time for y in steps)]
    if outer is None and not groups and not times:
        raise Declined("is not about one moment", "add time(T), and count at that time")
    main = outer.main if outer else (groups[0][1].time if groups else times[0]).variable
    around = [*statics, *(outer.statics if outer else ())]
    near = offsets(literals, {main: (0, 0)}, lambda amount: facts.span(amount, around))
    if not times_in(*outermost(literals)) <= near.keys():
        raise Declined("relates two times that can be any distance apart", FIXED_DISTANCE)
    names = variables_in(*outermost(literals)) - near.keys()
    return Shape(main, names, near, groups, times, aggregates, statics, gaps, clocks)


def _groups(steps: Sequence[Fluent]) -> list[tuple[Term, Group]]:
    found = [
        (owner, group)
        for owner in dict.fromkeys(atom.arguments[0] for atom in steps)
        for group in groups_of([x for x in steps if x.arguments[0] == owner and not x.sign])
    ]
    for atom in (atom for atom in steps if atom.sign):
        places = variables_in(*atom.arguments[1:])
        hosts = (g for owner, g in found if owner == atom.arguments[0] and g.decides(atom))
        host = next((group for group in hosts if places <= group.bound), None)
        if host is None:
            hint = "say where the agent must not be, in place of where it must"
            raise Declined("requires an agent to be somewhere", hint)
        host.atoms.append(atom)
    if any(owner.arguments for owner, _ in found):
        raise Declined("computes the name of an agent", "name it first, as in B = A+1")
    return found


def without(literals: Sequence[Literal], others: Collection[Literal]) -> list[Literal]:
    return [literal for literal in literals if literal not in others]


def _between(origin: Term, least: int, most: int) -> Term:
    return operation("..", *(operation("+", origin, number(end)) for end in (least, most)))
