"""Instances with rules, and ways to solve them in this process."""

import dataclasses

from mapfasp.backends.registry import create_backend
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance, Program
from mapfasp.problem.plan import labelled
from mapfasp.problem.protocol import Optimum
from mapfasp.validation.validator import validate_plan

BACKENDS = ("clingo", "cpsat", "sat", "mdd-sat", "smt-cbs", "exhaustive")

# A corridor of five cells with a bay below the middle one. a has to overtake b.
BAY = Instance(
    Graph.from_grid([[True] * 5, [False, False, True, False, False]]),
    (Agent("a", 0, 4), Agent("b", 1, 3)),
)
BAY_ROUTES = [[0, 1, 2, 3, 4], [1, 2, 5, 2, 3]]


def ruled(*texts, facts=None, instance=BAY):
    """The rules are in r1.lp, r2.lp..., and the facts begin on line 10 of i.yaml."""
    rules = tuple(Program(f"r{n}.lp", text, f"r{n}.lp") for n, text in enumerate(texts, 1))
    extra = None if facts is None else Program("facts", facts, "i.yaml", 10)
    return dataclasses.replace(instance, rules=rules, facts=extra)


def judged(instance, routes=BAY_ROUTES):
    return validate_plan(instance, labelled(instance, routes))


class _BeyondCeiling(Exception):
    pass


class _Progress:
    def __init__(self, ceiling):
        self._ceiling = ceiling
        self.highest = 0

    def bound(self, lower_bound):
        self.highest = max(self.highest, lower_bound)
        if lower_bound > self._ceiling:
            raise _BeyondCeiling

    def stats(self, **figures):
        pass


def optimum_up_to(ceiling, instance, backend):
    """The backend's optimum, validated, or None if it proves that none is within the ceiling."""
    progress = _Progress(ceiling)
    try:
        answer = create_backend(backend, {}).solve(instance, progress, seed=0)
    except _BeyondCeiling:
        return None
    if not isinstance(answer, Optimum):
        return None
    verdict = judged(instance, answer.routes)
    assert verdict.legal, verdict.violations
    assert progress.highest <= answer.cost == verdict.cost
    return answer.cost if answer.cost <= ceiling else None
