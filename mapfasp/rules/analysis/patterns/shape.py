"""A conjunction, sorted into steps of agents, times, and static conditions."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from mapfasp.rules.analysis.binding import equality, matched, static_literals
from mapfasp.rules.analysis.static import Static
from mapfasp.rules.analysis.steps import Group, groups_of, is_step_atom
from mapfasp.rules.analysis.terms import (
    Aggregate,
    Atom,
    Declined,
    Literal,
    Term,
    Time,
    global_variables,
    is_dynamic,
    number,
    operation,
    variable,
    variables_in,
)
from mapfasp.rules.analysis.timing import Offsets, differences, offsets, reads_clock, time_variables
from mapfasp.rules.language.statement import TIME


@dataclass
class Shape:
    """`offsets` count from the constraint's time, the variable `main`."""

    main: str
    variables: set[str]
    offsets: dict[str, Offsets]
    groups: list[tuple[Term, Group]]
    times: list[Time]
    aggregates: list[Aggregate]
    statics: list[Literal]
    differences: list[Literal]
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
        return [*found, *self.differences]

    def needs(self) -> list[int]:
        """The offsets of the times that the plan must have."""
        return [end + time.offset for time in self.times for end in self.offsets[time.variable]]


def shape_of(static: Static, literals: Sequence[Literal], outer: Shape | None = None) -> Shape:
    atoms = [each for each in literals if isinstance(each, Atom) and each.dynamic]
    steps = [atom for atom in atoms if is_step_atom(atom)]
    others = [atom for atom in atoms if atom not in steps]
    if any(atom.signature != TIME or atom.sign for atom in others):
        raise Declined("it reads the absence of a helper or of a time")
    groups = _groups(steps)
    moments = [atom.time for atom in steps if not atom.sign]
    times = [atom.time for atom in others if atom.time is not None and atom.time not in moments]
    if outer is None and not groups and not times:
        raise Declined("it is not about one moment")
    main = outer.main if outer else (groups[0][1].time if groups else times[0]).variable
    names = time_variables(literals, [main], outer.variables if outer else ())
    statics = static_literals(literals, names)
    around = [*statics, *(outer.statics if outer else ())]
    near = offsets(static, literals, names, {main: (0, 0)}, around)
    if not names <= near.keys():
        raise Declined("it relates two times that can be any distance apart")
    if variables_in(*(term for atom in steps for term in atom.arguments)) & names:
        raise Declined("it keeps a time as a value")
    return Shape(
        main=main,
        variables=global_variables(literals),
        offsets=near,
        groups=groups,
        times=times,
        aggregates=[x for x in literals if isinstance(x, Aggregate) and is_dynamic(x)],
        statics=statics,
        differences=[x for x in literals if differences(x, names)],
        clocks=[x for x in literals if reads_clock(x, names)],
    )


def _groups(steps: Sequence[Atom]) -> list[tuple[Term, Group]]:
    found = [
        (owner, group)
        for owner in dict.fromkeys(atom.arguments[0] for atom in steps)
        for group in groups_of([x for x in steps if x.arguments[0] == owner and not x.sign])
    ]
    for atom in (atom for atom in steps if atom.sign):
        places = variables_in(*atom.arguments[1:])
        hosts = (g for owner, g in found if owner == atom.arguments[0] and g.decides(atom))
        host = next((group for group in hosts if places <= bound_by(group)), None)
        if host is None:
            raise Declined("it requires an agent to be somewhere")
        host.atoms.append(atom)
    if any(owner.kind not in ("variable", "constant") for owner, _ in found):
        raise Declined("it computes the name of an agent")
    return found


def bound_by(group: Group) -> set[str]:
    return matched(*(term for atom in group.atoms if not atom.sign for term in atom.arguments[1:]))


def without(literals: Sequence[Literal], others: Collection[Literal]) -> list[Literal]:
    return [literal for literal in literals if literal not in others]


def _between(origin: Term, least: int, most: int) -> Term:
    return operation("..", *(operation("+", origin, number(end)) for end in (least, most)))
