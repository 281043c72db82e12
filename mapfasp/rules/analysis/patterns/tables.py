"""Grounds the claims of one pattern, on every step of the map at once."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mapfasp.problem.graph import BoolArray
from mapfasp.rules.analysis.binding import closure
from mapfasp.rules.analysis.clock_readings import clock_of
from mapfasp.rules.analysis.clocks import Clock
from mapfasp.rules.analysis.evaluation import show, text_of
from mapfasp.rules.analysis.facts import Facts
from mapfasp.rules.analysis.form import NOT, Literal, times_in, variables_in
from mapfasp.rules.analysis.obstacles import PLAIN_CLOCK, RELATE_BY_FACTS, Declined
from mapfasp.rules.analysis.patterns.pattern import Claims
from mapfasp.rules.analysis.patterns.shape import Shape
from mapfasp.rules.analysis.steps import STEP, Group, StepTable, is_narrowed
from mapfasp.rules.analysis.symmetry import representatives
from mapfasp.rules.analysis.terms import Term

_MOST_STEPS_ASKED = 300_000
_MOST_PHASES_ASKED = 5_000_000


class Tables:
    """Collects questions about the `resource`, a tuple, and then has clingo answer them all."""

    def __init__(self, facts: Facts, steps: StepTable, resource: Term, main: str) -> None:
        self.resources: dict[str, int] = {}
        self._facts, self._steps, self._resource, self._main = facts, steps, resource, main
        self._known = f"__resource({resource})"
        self._lines: list[str] = []
        self._literals: list[Literal] = []
        self._asked: list[tuple[Group, list[int]]] = []
        self._rows: dict[tuple[int, int], Claims] = {}

    def define_resources(self, conditions: Sequence[Literal]) -> None:
        self._literals += conditions
        self._lines.append(text_of(self._known, conditions))

    def ask(self, owner: Term, group: Group, conditions: list[Literal], defines: bool) -> int:
        """Ask which steps of the `owner` claim which resources, and return a number for `claims`.

        The resources are those that are claimed under a question that `defines` them.
        """
        kinds = representatives(self._facts, [(owner, [*group.atoms, *conditions, self._resource])])
        conditions = [*group.conditions(), *conditions]
        size = self._facts.instance.graph.size if group.by_place else self._steps.first_start
        many = len(set(kinds)) if owner.kind == "variable" else 1
        if many > 1 and many * size > _MOST_STEPS_ASKED and not is_narrowed(conditions):
            raise Declined("would be ground on too many steps of too many agents", RELATE_BY_FACTS)
        self._facts.put_off_if_large(0 if is_narrowed(conditions) else many * size)
        number = len(self._asked)
        self._asked.append((group, kinds))
        self._literals += conditions
        self._lines += (f"__kind({number},{kind})." for kind in set(kinds))
        body = [f"__kind({number},__Kind')", f"__agent(__Kind',{owner})", *conditions]
        if defines:
            self._lines.append(text_of(self._known, body))
        # Where the step gives the resource, a mere test keeps the grounder from starting there.
        closure(conditions, bound := variables_in(owner))
        known = NOT * 2 * (variables_in(self._resource) <= bound) + self._known
        row = f"(({number},__Kind',{STEP},{self._main}),{self._resource})"
        self._lines.append(show(row, body if defines else [*body, known]))
        return number

    def ground(self) -> None:
        rows = self._facts.ask(self._literals, self._steps.program(self._literals), *self._lines)
        # On a large map there are some hundred thousand, so NumPy reads their numbers.
        parts = [row[2:-1].partition("),") for row in rows]
        self.resources = {x: index for index, x in enumerate(dict.fromkeys(x[2] for x in parts))}
        numbers = np.fromstring(",".join([x[0] for x in parts]), np.int64, sep=",").reshape(-1, 4)
        claimed = np.array([self.resources[x[2]] for x in parts], dtype=np.int64)
        table = np.column_stack([numbers, claimed])
        table = table[np.lexsort(table[:, 2::-1].T)]
        cuts = np.flatnonzero(np.diff(table[:, :2], axis=0).any(axis=1)) + 1
        for part in np.split(table, cuts) if len(table) else ():
            number, kind = part[0, :2].tolist()
            if self._asked[number][0].by_place:
                part[:, 2] += self._steps.first_start
            else:
                part = part[part[:, 2] < self._steps.first_start]
            self._rows[number, kind] = Claims(
                part[:, 2].copy(), part[:, 4].copy(), part[:, 3].copy()
            )

    def claims(self, number: int) -> list[Claims | None]:
        """The answer to a question, for each agent."""
        return [self._rows.get((number, kind)) for kind in self._asked[number][1]]

    def schedule(self, shape: Shape) -> tuple[Clock, BoolArray] | tuple[None, None]:
        """The clock that the constraint reads, and the phases in which it binds each resource."""
        if not shape.clocks:
            return None, None
        if times_in(*shape.clocks) != {shape.main}:
            raise Declined("reads the clock at more than one of its times", PLAIN_CLOCK)
        clock = Clock()
        for literal in shape.clocks:
            clock |= clock_of(self._facts, literal, shape.statics)
        if clock.phases * len(self.resources) > _MOST_PHASES_ASKED:
            raise Declined("singles out too many times", "use earlier times, or a remainder")
        known = (f"__resource({index},{text})." for text, index in self.resources.items())
        body = [f"__resource(__Index',{self._resource})", f"{shape.main} = 0..{clock.phases - 1}"]
        question = show(f"__Index'*{clock.phases}+{shape.main}", [*body, *shape.clocks])
        rows = self._facts.ask(shape.clocks, *known, question)
        active = np.zeros(len(self.resources) * clock.phases, dtype=np.bool_)
        active[list(map(int, rows))] = True
        return clock, active.reshape(-1, clock.phases)
