"""Hands clingo the rules, with no more of the instance and the plan than they read."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from weakref import WeakKeyDictionary

from clingo import Control, Function, Number, Symbol, parse_term
from clingo.ast import AST, ASTType, parse_string

from mapfasp.problem.facts import FACT_PREDICATES, fact_lines
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import asp_term
from mapfasp.problem.plan import Route, trimmed
from mapfasp.rules.compiler.theory import PlanAtoms
from mapfasp.rules.language.statement import (
    AT,
    MOVE,
    TIME,
    Atom,
    Signature,
    Statement,
    variable_name,
)
from mapfasp.rules.language.syntax import RuleSet, rule_set

# A plan atom's predicate, and its arguments as indices.
Key = tuple[Signature, tuple[int, ...]]

_OF_THE_MAP = {Signature(name, FACT_PREDICATES[name]) for name in ("vertex", "edge", "capacity")}

# These derive nothing. Without them the grounder takes a predicate that has no rule for a set of
# facts, and stops at the first way to derive an atom: `seen :- at(A,V,T).` would get one rule.
_NOT_FACTS = """
{ at(A,V,T) } :- _never(A,V,T).
{ move(A,U,V,T) } :- _never(A,U,V,T).
{ time(T) } :- _never(T).
"""

_GROUNDERS: WeakKeyDictionary[Instance, Grounder] = WeakKeyDictionary()


def grounder(instance: Instance) -> Grounder:
    if instance not in _GROUNDERS:
        _GROUNDERS[instance] = Grounder(instance, rule_set(instance))
    return _GROUNDERS[instance]


class Grounder:
    """What all groundings of some rules share. It must not keep the instance alive."""

    def __init__(self, instance: Instance, rules: RuleSet) -> None:
        graph = self._graph = instance.graph
        self._capacity = instance.capacity
        self.rules = rules
        self.agent_terms = [asp_term(agent.name) for agent in instance.agents]
        self.vertex_term: Callable[[int], str] = cache(lambda v: asp_term(graph.label(v)))
        self._symbol = cache(parse_term)
        self._nearby = _read_only_where_agents_are(self.rules)
        whole = [name for name, arity in self.rules.read - self._nearby if _is_fact(name, arity)]
        self._whole = "".join(fact_lines(instance, whole))
        self._around: dict[int, str] = {}

    def facts(self, visited: Iterable[int]) -> str:
        """The instance's facts that the rules read, for plan atoms on the `visited` vertices."""
        nearby = "".join(map(self._facts_around, sorted(set(visited)))) if self._nearby else ""
        return self._whole + nearby

    def control(self, visited: Iterable[int]) -> Control:
        control = Control(["--warn=none"])
        control.add(self.facts(visited))
        return control

    def with_plan(self, atoms: PlanAtoms) -> Control:
        """A clingo that has the instance's facts, and these atoms as facts too."""
        control = self.control(visited_by(atoms))
        control.add(self.plan_text(atoms))
        return control

    def plan_text(self, atoms: PlanAtoms, ending: str = ".") -> str:
        """Those of these atoms that the rules read, each with this `ending`."""
        agent, vertex, read = self.agent_terms, self.vertex_term, self.rules.read
        heads = [f"time(0..{atoms.horizon})"] if TIME in read else []
        if AT in read:
            heads += (f"at({agent[a]},{vertex(v)},{t})" for a, v, t in atoms.at)
        if MOVE in read:
            heads += (f"move({agent[a]},{vertex(u)},{vertex(v)},{t})" for a, u, v, t in atoms.moves)
        return ending.join([*heads, ""])

    def leave_open(self, control: Control, atoms: PlanAtoms) -> dict[int, Key]:
        """Declare the plan atoms that the rules read. They get no rule: that is the caller's."""
        keys: dict[int, Key] = {}
        with control.backend() as backend:
            for key, symbol in self._symbols(atoms):
                keys[backend.add_atom(symbol)] = key
        control.add(_NOT_FACTS)
        if TIME in self.rules.read:
            control.add(f"time(0..{atoms.least_makespan}).")
        return keys

    def _symbols(self, atoms: PlanAtoms) -> Iterator[tuple[Key, Symbol]]:
        agent = cache(lambda index: self._symbol(self.agent_terms[index]))
        vertex = cache(lambda index: self._symbol(self.vertex_term(index)))
        number = cache(Number)
        for a, v, t in atoms.at if AT in self.rules.read else ():
            yield (AT, (a, v, t)), Function("at", [agent(a), vertex(v), number(t)])
        for a, u, v, t in atoms.moves if MOVE in self.rules.read else ():
            arguments = [agent(a), vertex(u), vertex(v), number(t)]
            yield (MOVE, (a, u, v, t)), Function("move", arguments)
        if TIME in self.rules.read:
            for t in range(atoms.least_makespan + 1, atoms.horizon + 1):
                yield (TIME, (t,)), Function("time", [number(t)])

    def _facts_around(self, vertex: int) -> str:
        if vertex not in self._around:
            term, names = self.vertex_term(vertex), {name for name, _ in self._nearby}
            facts = [f"vertex({term})."] if "vertex" in names else []
            if "capacity" in names:
                facts.append(f"capacity({term},{self._capacity[vertex]}).")
            if "edge" in names:
                targets = map(self.vertex_term, self._graph.successors(vertex))
                facts.extend(f"edge({term},{target})." for target in targets)
            self._around[vertex] = "".join(facts)
        return self._around[vertex]


def true_atoms(instance: Instance, routes: Sequence[Route]) -> PlanAtoms:
    routes = [trimmed(route) for route in routes]
    span = max(map(len, routes), default=1)
    at, moves = [], []
    for agent, route in enumerate(routes):
        places = route + route[-1:] * (span - len(route)) if instance.parks else route
        at += [(agent, vertex, time) for time, vertex in enumerate(places)]
        times = (time for time in range(1, len(route)) if route[time - 1] != route[time])
        moves += [(agent, route[time - 1], route[time], time) for time in times]
    return PlanAtoms(at, moves, horizon=span - 1)


def visited_by(atoms: PlanAtoms) -> Iterator[int]:
    yield from (vertex for _, vertex, _ in atoms.at)
    for _, source, target, _ in atoms.moves:
        yield source
        yield target


def parsed(text: str) -> list[AST]:
    trees: list[AST] = []
    parse_string(text, trees.append)
    return trees[1:]


def with_condition(rule: AST, literal: str) -> AST:
    return rule.update(body=[*rule.body, *parsed(f":- {literal}.")[0].body])


def _is_fact(name: str, arity: int) -> bool:
    return FACT_PREDICATES.get(name) == arity


def _read_only_where_agents_are(rules: RuleSet) -> set[Signature]:
    """The map's predicates whose first argument always comes from a true plan atom."""
    anywhere = {atom.signature for rule in rules.rules for atom in _unanchored(rule)}
    return (_OF_THE_MAP & rules.read) - anywhere


def _unanchored(rule: Statement) -> Iterator[Atom]:
    for part in (rule.head, *rule.body):
        for element in part.elements:
            anchors = {
                variable_name(argument)
                for atom in (*rule.binders, *element.conditions)
                if atom.positive and atom.signature in (AT, MOVE)
                for argument in atom.arguments[1:-1]
            }
            for atom in (atom for atom in element.atoms if atom.signature in _OF_THE_MAP):
                first = atom.arguments[0]
                if first.ast_type != ASTType.Variable or first.name not in anchors:
                    yield atom
