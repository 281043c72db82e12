"""Finds where routes break rules that only forbid, for backends that add rules lazily."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache

from clingo import Control, Symbol, ast

from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route, trimmed
from mapfasp.rules.analysis.classify import trends_of
from mapfasp.rules.compiler.grounding import Grounder, grounder, true_atoms, visited_by
from mapfasp.rules.compiler.theory import PlanAtoms
from mapfasp.rules.language.overflow import ground_checked
from mapfasp.rules.language.parsing import add_trees
from mapfasp.rules.language.statement import TIME
from mapfasp.rules.language.syntax import CACHED_RULE_SETS, RuleSet, rule_set
from mapfasp.rules.language.tracing import traced

# Agents and times whose plan atoms are enough to cause a violation. A move counts at its time of
# arrival. It is empty when the rules allow no plan at all.
Breach = set[tuple[int, int]]

# An agent and a time. The agent is None for `time(T)`.
_Ground = tuple[int | None, int]


def breaches(
    instance: Instance, routes: Sequence[Route], part: Grounder | None = None
) -> list[Breach]:
    """One for each violation, so the list is empty exactly when the rules allow the routes.

    These are all the instance's rules, unless a `part` of them is given.
    """
    shared = part or grounder(instance)
    routes = [trimmed(route) for route in routes]
    find = _by_tracing if trends_of(rule_set(instance)).is_direct(shared.rules) else _by_cores
    found = find(shared, true_atoms(instance, routes))
    last = max(range(len(routes)), key=lambda agent: len(routes[agent]), default=None)
    return [set(each) for each in sorted({_with_agents(grounds, last) for grounds in found})]


def _with_agents(grounds: Iterable[_Ground], last: int | None) -> tuple[tuple[int, int], ...]:
    """The agents and times of a violation. A lone `time(T)` goes to the last agent to arrive."""
    found = {(agent, time) for agent, time in grounds if agent is not None}
    latest = max((time for _, time in grounds), default=0)
    if last is not None and latest > max((time for _, time in found), default=0):
        found.add((last, latest))
    return tuple(sorted(found))


@lru_cache(CACHED_RULE_SETS)
def _tracing_program(rules: RuleSet) -> list[ast.AST]:
    trees = [*rules.monitors, *(fact.tree for fact in rules.facts)]
    ast.parse_string(traced(rules), trees.append)
    return trees


def _by_tracing(shared: Grounder, atoms: PlanAtoms) -> Iterable[list[_Ground]]:
    """The atoms behind each violation, from one grounding with the plan as facts."""
    control = shared.with_plan(atoms)
    add_trees(control, _tracing_program(shared.rules))
    ground_checked(control)
    indices = {term: index for index, term in enumerate(shared.agent_terms)}
    found: dict[Symbol, list[_Ground]] = {}
    with control.solve(yield_=True) as models:
        for symbol in next(iter(models)).symbols(shown=True):
            if symbol.name == "_broken":
                found.setdefault(symbol, [])
            else:
                broken, atom = symbol.arguments
                *others, time = atom.arguments
                index = indices[str(others[0])] if others else None
                found.setdefault(broken, []).append((index, time.number))
    return found.values()


def _by_cores(shared: Grounder, atoms: PlanAtoms) -> Iterable[list[_Ground]]:
    """The atoms behind each violation, as unsatisfiable cores. This takes any rule."""
    control = shared.control(visited_by(atoms))
    keys = shared.leave_open(control, atoms)
    with control.backend() as backend:
        backend.add_rule(list(keys), choice=True)
    add_trees(control, shared.rules.trees)
    ground_checked(control)
    while (core := _core(control, list(keys))) is not None:
        # A core may hold all that was assumed up to the conflict. Its last atom surely has a part
        # in that, so it is assumed first the next time.
        needed: list[int] = []
        while rest := [literal for literal in core if literal not in needed]:
            needed.append(rest.pop())
            core = _core(control, needed + rest) or []
        found = map(keys.pop, core)
        yield [(None if predicate == TIME else key[0], key[-1]) for predicate, key in found]
        if not core:
            return


def _core(control: Control, assumptions: list[int]) -> list[int] | None:
    with control.solve(assumptions=assumptions, yield_=True) as handle:
        if handle.get().satisfiable:
            return None
        core = set(handle.core())
    return [literal for literal in assumptions if literal in core]
