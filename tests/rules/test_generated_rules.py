"""Generated rules, against plans that are enumerated and judged by the validator.

MAPFASP_RULE_SEEDS=FIRST:LAST runs other seeds.
"""

import functools
import itertools
import os
import random

import clingo
import pytest
from pysat.solvers import Solver

from mapfasp.problem.facts import fact_lines
from mapfasp.problem.names import asp_term
from mapfasp.rules.analysis.classify import only_forbid
from mapfasp.rules.compiler.breaches import breaches
from mapfasp.rules.compiler.cnf import as_clauses
from mapfasp.rules.compiler.theory import PlanAtoms
from mapfasp.rules.compiler.translation import compile_rules
from tests.rules.generated import random_case
from tests.rules.helpers import BACKENDS, judged, optimum_up_to

SEEDS = range(*map(int, os.environ.get("MAPFASP_RULE_SEEDS", "0:40").split(":")))

pytestmark = pytest.mark.filterwarnings("ignore:.*tuple ignored")

case_of = functools.lru_cache(100)(random_case)


def atoms_of(instance, routes):
    makespan = max(map(len, routes)) - 1
    at, moves = set(), set()
    for agent, route in enumerate(routes):
        for time in range(makespan + 1 if instance.parks else len(route)):
            at.add((agent, route[min(time, len(route) - 1)], time))
            if 0 < time < len(route) and route[time - 1] != route[time]:
                moves.add((agent, route[time - 1], route[time], time))
    return PlanAtoms(at, moves, makespan, makespan)


def union(many):
    return PlanAtoms(
        set().union(*(atoms.at for atoms in many)),
        set().union(*(atoms.moves for atoms in many)),
        max(atoms.horizon for atoms in many),
        min(atoms.horizon for atoms in many),
    )


def allows(theory, true):
    values = [v if key in true.at else -v for key, v in theory.at.items()]
    values += [v if key in true.moves else -v for key, v in theory.moves.items()]
    values += [v if time <= true.horizon else -v for time, v in theory.time.items()]
    if [] in theory.clauses:
        return False
    with Solver(name="glucose4", bootstrap_with=theory.clauses) as solver:
        return solver.solve(values)


def clingo_allows(case, true):
    """The rules' own text on any set of atoms, be it a plan or not."""
    names = [asp_term(agent.name) for agent in case.instance.agents]
    facts = [*fact_lines(case.instance), f"time(0..{true.horizon})."]
    facts += [f"at({names[a]},{v},{t})." for a, v, t in true.at]
    facts += [f"move({names[a]},{u},{v},{t})." for a, u, v, t in true.moves]
    control = clingo.Control(["--warn=none"])
    control.add(case.text + "".join(facts))
    control.ground()
    return control.solve().satisfiable


def some_plans(case, seed):
    return random.Random(seed).sample(case.plans, min(8, len(case.plans)))


@pytest.mark.parametrize("seed", SEEDS)
def test_every_backend_finds_the_cheapest_plan_that_the_validator_accepts(seed):
    case = case_of(seed)
    found = {name: optimum_up_to(case.ceiling, case.instance, name) for name in BACKENDS}
    assert found == dict.fromkeys(BACKENDS, case.optimum()), case.text


@pytest.mark.parametrize("seed", SEEDS)
def test_the_clauses_and_the_validator_agree_with_clingo(seed):
    case = case_of(seed)
    plans = some_plans(case, seed)
    atoms = [atoms_of(case.instance, routes) for routes in plans]
    theory = as_clauses(compile_rules(case.instance, union(atoms)))
    for routes, true in zip(plans, atoms, strict=True):
        verdict = judged(case.instance, routes)
        assert allows(theory, true) == verdict.legal == clingo_allows(case, true), case.text
        assert not any("no answer set" in found.message for found in verdict.violations), case.text


@pytest.mark.parametrize("seed", SEEDS)
def test_where_rules_only_forbid_a_breach_is_enough_and_cannot_be_mended(seed):
    cases = map(case_of, itertools.count(seed, len(SEEDS)))
    case = next(case for case in cases if only_forbid(case.instance))
    plans = some_plans(case, seed)
    atoms = [atoms_of(case.instance, routes) for routes in plans]
    for routes, true in zip(plans, atoms, strict=True):
        found = breaches(case.instance, routes)
        assert (not found) == clingo_allows(case, true), case.text
        for breach in found:
            at = {key for key in true.at if (key[0], key[-1]) in breach}
            moves = {key for key in true.moves if (key[0], key[-1]) in breach}
            part = PlanAtoms(at, moves, max((time for _, time in breach), default=0))
            for more in (part, true, union([part, atoms[0]]), union(atoms)):
                assert not clingo_allows(case, more), case.text


def test_the_generated_rules_are_of_both_kinds_and_change_optima():
    cases = [case_of(seed) for seed in range(56)]
    changed = [
        only_forbid(case.instance)
        for case in cases
        if case.optimum() not in (None, judged(case.instance, case.plans[0]).cost)
    ]
    assert changed.count(True) >= 4 and changed.count(False) >= 8
