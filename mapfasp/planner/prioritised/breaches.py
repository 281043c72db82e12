"""Finds who breaks the rules when, in paths that the state graphs and the patterns allow."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route, labelled
from mapfasp.problem.verdict import Violation
from mapfasp.search.space import SearchSpace
from mapfasp.validation.validator import validate_plan

# The agents and times that have a part in one violation. The time is 0 where none is known.
Breach: TypeAlias = set[tuple[int, int]]
FindBreaches: TypeAlias = Callable[[Sequence[Route]], list[Breach]]


def breach_finder(space: SearchSpace, thorough: bool = True) -> FindBreaches | None:
    """A function that lists the breaches of the rules in some routes. None if there are no rules.

    Unless `thorough`, it skips the rules that have a state graph or a pattern.
    """
    return None if space.judge is None else partial(_breaches, space, thorough)


def _breaches(space: SearchSpace, thorough: bool, routes: Sequence[Route]) -> list[Breach]:
    assert space.judge is not None
    findings = space.judge.findings(routes, thorough, may_restart=False)
    if not findings.cases:
        return findings.breaches
    # A rule that requires something has no atoms to blame, but the validator names what it read.
    instance = space.instance
    violations = validate_plan(instance, labelled(instance, routes)).violations
    return [_moments(instance, routes, violation) for violation in violations]


def _moments(instance: Instance, routes: Sequence[Route], violation: Violation) -> Breach:
    """The violation's agents and times: those at which they are on its vertices, or else all."""
    agents = [index for index, each in enumerate(instance.agents) if each.name in violation.agents]
    vertices = set(map(instance.graph.find, violation.vertices))
    named = {(agent, time) for agent in agents for time in violation.times or (0,)}
    return {(a, t) for a, t in named if routes[a][min(t, len(routes[a]) - 1)] in vertices} or named
