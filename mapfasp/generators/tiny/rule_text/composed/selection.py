"""Draws many constraints, and keeps a few that forbid the cheapest plans and leave a dearer one."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from random import Random
from typing import TypeAlias

from clingo import Control

from mapfasp.backends.exhaustive.enumeration import PlanLister
from mapfasp.generators.tiny.rule_text.composed.statements import (
    Constraint,
    random_constraint,
    random_helper,
)
from mapfasp.generators.tiny.rule_text.composed.vocabulary import (
    BUILT_IN_HELPERS,
    Vocabulary,
    definitions,
)
from mapfasp.problem.facts import fact_lines
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route, labelled
from mapfasp.rules.language.helpers import helpers
from mapfasp.rules.language.statement import Signature
from mapfasp.validation.rules import plan_facts

_CANDIDATES = 6
_ROUNDS = 4

# How many plans to list at the optimum without rules, at 1 more, and so on.
_LISTED = (6, 4, 2, 2)

# An analysis that forbids too much shows best where the rules forbid nothing cheap.
_IDLE_SHARE = 0.1

# For each constraint, the plans that break it, and the time at which each first does.
_Breaches: TypeAlias = dict[Constraint, dict[int, int]]


def composed_rules(random: Random, instance: Instance, optimum: int) -> str:
    """One to three constraints, their helpers and their facts, on a line each.

    `optimum` is that without rules. The first constraint mostly forbids the plans of that cost.
    The others spare the cheapest plan that is left, so that a wrong reading of them would show.
    """
    lister = PlanLister(instance)
    levels = [_some(random, lister, optimum + delay, most) for delay, most in enumerate(_LISTED)]
    plans = [plan for level in levels for plan in level]
    everything, cheapest = set(range(len(plans))), set(range(len(levels[0])))
    to_forbid = set() if random.random() < _IDLE_SHARE else cheapest
    given = _facts_and_plans(instance, plans)
    for _ in range(_ROUNDS):
        vocabulary = Vocabulary(random, instance, plans[0])
        for _ in range(random.choice((0, 0, 1, 1, 1, 1, 1, 2))):
            vocabulary.helpers.append(random_helper(vocabulary))
        breaches = _breaches(given, [random_constraint(vocabulary) for _ in range(_CANDIDATES)])
        telling = (
            (constraint, wording, forbidden)
            for constraint, wording, forbidden in _wordings(breaches)
            if to_forbid <= forbidden < everything
        )
        if (found := next(telling, None)) is not None:
            break
    else:
        found = min(_wordings(breaches), key=lambda wording: wording[2] == everything)
    original, first, forbidden = found
    spared = min(everything - forbidden, default=None)
    others = [each for each, own in breaches.items() if spared not in own and each != original]
    chosen = [first, *others[: random.choice((0, 1, 1, 1, 2))]]
    random.shuffle(chosen)
    lines = [*_definitions(chosen), *(f":- {constraint.body}." for constraint in chosen)]
    return "".join(f"{line}\n" for line in lines)


def _some(random: Random, lister: PlanLister, cost: int, most: int) -> list[list[Route]]:
    plans = list(islice(lister.plans(cost), 2 * most))
    return random.sample(plans, min(most, len(plans)))


def _definitions(constraints: Sequence[Constraint]) -> list[str]:
    return definitions(predicate for each in constraints for predicate in each.reads)


def _facts_and_plans(instance: Instance, plans: Sequence[Sequence[Route]]) -> str:
    """A program that has one answer set for each plan, with `plan(I)` in it."""
    lines = [*fact_lines(instance), f"1 {{ plan(0..{len(plans) - 1}) }} 1."]
    for atom in ("time(T)", "at(A,V,T)", "move(A,U,V,T)"):
        lines.append(f"{atom} :- plan(I), in_plan(I,{atom}).")
    for index, routes in enumerate(plans):
        facts = plan_facts(instance, list(labelled(instance, routes).values()))
        lines += [f"in_plan({index},{fact[:-1]})." for fact in facts]
    return "".join(lines)


def _wordings(breaches: _Breaches) -> Iterator[tuple[Constraint, Constraint, set[int]]]:
    """Each constraint, a wording of it, and the plans which that forbids.

    First come all as they are, and then as they would be if they lapsed after some time.
    """
    for constraint, earliest in breaches.items():
        yield constraint, constraint, set(earliest)
    for constraint, earliest in breaches.items():
        for last in sorted(set(earliest.values())) if constraint.time else ():
            lapsing = constraint._replace(body=f"{constraint.body}; {constraint.time} <= {last}")
            yield constraint, lapsing, {plan for plan, time in earliest.items() if time <= last}


def _breaches(given: str, constraints: Sequence[Constraint]) -> _Breaches:
    """Which of the `given` plans break each constraint, and when.

    No verdict rests on this, so it passes over choices and over atoms that contradict each other.
    """
    lines = _definitions(constraints)
    lines += [f"broken({i},{c.time or 0}) :- {c.body}." for i, c in enumerate(constraints)]
    text = re.sub(r"-(fact|helper)", r"not_\1", "".join(lines))
    wanted = BUILT_IN_HELPERS if re.search(r"\b_\w", text) else ()
    built_in = (str(tree) for each in wanted for tree in helpers()[Signature(each.name, 2)])
    control = Control(["--warn=none", "--models=0", "--project"])
    control.add(f"{given}{text}{''.join(built_in)} #project plan/1. #show plan/1. #show broken/2.")
    control.ground([("base", [])])
    found: _Breaches = {constraint: {} for constraint in constraints}
    with control.solve(yield_=True) as models:
        for atoms in map(str, models):
            (plan,) = map(int, re.findall(r"plan\((\d+)\)", atoms))
            for index, time in re.findall(r"broken\((\d+),(-?\d+)?", atoms):
                earliest = found[constraints[int(index)]]
                earliest[plan] = min(earliest.get(plan, int(time or 0)), int(time or 0))
    return found
