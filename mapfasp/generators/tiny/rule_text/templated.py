"""Rules from the templates of `natural.py`, `scheduling.py` and `language.py`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import chain, islice
from random import Random

from clingo import Control

from mapfasp.backends.exhaustive.enumeration import PlanLister
from mapfasp.generators.tiny.rule_text.grammar import Grammar
from mapfasp.problem.facts import fact_lines
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route, labelled
from mapfasp.validation.rules import plan_facts

_SHARES = {"$NATURAL$": 0.4, "$SCHEDULING$": 0.3, "$LANGUAGE$": 0.3}
_DRAWS = 6
_LISTED_PLANS = 24
_MOST_DELAY = 4
_TRIED_PLANS = 3


def templated_rules(random: Random, instance: Instance, optimum: int) -> str:
    """Rules and their facts that forbid a cheapest plan and allow a dearer one, if a few tries
    find such. `optimum` is the cost of the instance without rules.
    """
    lister = PlanLister(instance)
    costs = range(optimum + 1, optimum + _MOST_DELAY + 1)
    cheapest = next(lister.plans(optimum))
    dearer = list(islice(chain.from_iterable(map(lister.plans, costs)), _LISTED_PLANS))
    grammar = Grammar(random, instance, cheapest)
    starts = random.choices(list(_SHARES), list(_SHARES.values()), k=random.choice((1, 1, 1, 2)))
    for _ in range(_DRAWS):
        rules = "".join(grammar.rules(start, "_b" * index) for index, start in enumerate(starts))
        text = grammar.facts(rules) + rules
        some = random.sample(dearer, min(_TRIED_PLANS, len(dearer)))
        given = text + "".join(fact_lines(instance, re.findall(r"[a-z]+", rules)))
        if not _allows(given, instance, cheapest) and any(
            _allows(given, instance, p) for p in some
        ):
            break
    return text


def _allows(text: str, instance: Instance, routes: Sequence[Route]) -> bool:
    """Whether the program allows the routes. No verdict rests on it, so the text is unchecked."""
    paths = list(labelled(instance, routes).values())
    control = Control(["--warn=none"])
    try:
        control.add("".join((text, *plan_facts(instance, paths))))
        control.ground([("base", [])])
        return bool(control.solve().satisfiable)
    except RuntimeError:  # a sum is too large
        return False
