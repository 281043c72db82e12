"""Gives clingo the formula and the usable rules, and shows that they imply clauses."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise

from clingo import Control, Function, Number, Symbol, parse_term

from mapfasp.certificates.distances import Distances
from mapfasp.certificates.encoding import Encoding
from mapfasp.certificates.formula import TRUE
from mapfasp.certificates.paths import Path
from mapfasp.certificates.refusals import afford
from mapfasp.certificates.usable_rules import WHOLE, UsableRules
from mapfasp.problem.facts import fact_lines
from mapfasp.problem.names import asp_term
from mapfasp.rules.language.overflow import ground_checked
from mapfasp.rules.language.parsing import add_trees

# The grounder takes a predicate that has no rule in the text for one of facts alone, and then gets
# some conditional literals wrong. So the formula defines copies, and these rules the real atoms.
_PLAN = """
{ at(A,V,T) } :- _at(A,V,T).    :- _at(A,V,T), not at(A,V,T).
{ time(T) } :- _time(T).        :- _time(T), not time(T).
"""
_MOVES = "move(A,U,V,T) :- at(A,U,T-1), edge(U,V), at(A,V,T)."

# Spare atoms could satisfy a rule that is not monotone.
_NO_SPARE_ATOMS = """
:- at(A,_,T), not time(T).
:- agent(A), time(T), 2 { at(A,V,T) }.
"""


class RuleRefuter:
    """Its program is true of every legal plan that ends by the `horizon`."""

    def __init__(
        self, distances: Distances, encoding: Encoding, rules: UsableRules, horizon: int
    ) -> None:
        self._distances, self._formula, instance = distances, encoding.formula, distances.instance
        paths = encoding.paths.values()
        afford(horizon * sum(len(path.ends) for path in paths), "times on goals")
        self._time = self._times(list(paths), horizon)
        self._vertex = cache(lambda vertex: parse_term(asp_term(instance.graph.label(vertex))))
        atoms = [(Function("_time", [Number(t)]), [x]) for t, x in enumerate(self._time[:-1])]
        for path in paths:
            atoms += self._atoms(path)
            self._pin_arrival(path)
        formula = encoding.close()

        self._control = Control(["--warn=none"])
        with self._control.backend() as backend:
            variables = [backend.add_atom() for _ in range(formula.variables)]
            assert variables[-1] == formula.variables, "clingo numbers its atoms from 1"
            backend.add_rule(variables[1:], choice=True)
            backend.add_rule([TRUE])
            for clause in formula.clauses:
                backend.add_rule([], [-literal for literal in clause])
            for symbol, body in atoms:
                backend.add_rule([backend.add_atom(symbol)], [x for x in body if x != TRUE])
        self._control.add("".join(fact_lines(instance, {"agent", "edge", *rules.read})))
        self._control.add(_PLAN)
        self._control.add(_MOVES * ("move" in rules.read) + _NO_SPARE_ATOMS * rules.needs_whole)
        add_trees(self._control, rules.trees)
        ground_checked(self._control)

    def implies(self, clause: Sequence[int]) -> bool:
        """Whether the program has no answer set in which all these literals are false."""
        return bool(self._control.solve([-literal for literal in clause]).unsatisfiable)

    def outlasts(self, time: int) -> int:
        """The literal that says that the makespan is greater than this."""
        return self._time[min(time + 1, len(self._time) - 1)]

    def _times(self, paths: Sequence[Path], horizon: int) -> list[int]:
        """For each time up to one past the horizon, the literal that says that the plan has it."""
        formula = self._formula
        certain = max(path.soonest for path in paths)
        literals = [TRUE if t <= certain else formula.variable() for t in range(horizon + 1)]
        literals.append(-TRUE)
        for time, (now, following) in enumerate(pairwise(literals)):
            if following != TRUE:
                formula.add(-following, now)
                on_the_way = [path.arrives_after(time) for path in paths]
                formula.add(-following, *on_the_way)
                for literal in on_the_way:
                    formula.add(-literal, following)
        return literals

    def _atoms(self, path: Path) -> Iterator[tuple[Symbol, list[int]]]:
        """The agent's atoms, each with literals that make it true together."""
        instance = self._distances.instance
        name = parse_term(asp_term(instance.agents[path.agent].name))

        def at(vertex: int, time: int) -> Symbol:
            return Function("_at", [name, self._vertex(vertex), Number(time)])

        yield Function(WHOLE, [name]), [-path.late(path.most)]
        if mdd := path.mdd:
            nodes = zip(mdd.vertices.tolist(), mdd.times.tolist(), path.at.tolist(), strict=True)
            yield from ((at(vertex, time), [literal]) for vertex, time, literal in nodes)
        for goal in path.ends if instance.parks else ():
            for time in range(path.soonest, len(self._time) - 1):
                yield at(goal, time), [path.parked(goal, time), self._time[time]]

    def _pin_arrival(self, path: Path) -> None:
        """No node comes after the last arrival, and that arrival is a move."""
        if mdd := path.mdd:
            nodes = zip(mdd.vertices.tolist(), mdd.times.tolist(), path.at.tolist(), strict=True)
            for vertex, time, literal in nodes:
                self._formula.add(-literal, path.arrives_after(time - 1))
                if vertex in path.ends:
                    other_time = -path.arrives_after(time), path.arrives_after(time + 1)
                    self._formula.add(-literal, -path.ends[vertex], *other_time)
