"""Sets the planner up for an instance."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from mapfasp.planner.repair import FindBreaches
from mapfasp.planner.schedule import Schedule
from mapfasp.planner.terrain import terrain_of
from mapfasp.planner.ways import plain_ways
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route
from mapfasp.search.distances import Distances


def draft(
    instance: Instance, routes: Sequence[Route], seed: int
) -> tuple[Schedule, FindBreaches | None]:
    """A schedule of these paths, and what finds the breaches of the rules, if there are any."""
    terrain = terrain_of(instance, Distances(instance))
    schedule = Schedule(terrain, plain_ways(terrain), routes, seed)
    return schedule, partial(_breaches, instance) if instance.programs else None


def _breaches(instance: Instance, routes: Sequence[Route]) -> list[set[tuple[int, int]]]:
    from mapfasp.problem.plan import labelled
    from mapfasp.rules.analysis.classify import only_forbid
    from mapfasp.rules.compiler.breaches import breaches
    from mapfasp.validation.validator import validate_plan

    if only_forbid(instance):
        return breaches(instance, routes)
    numbers = {agent.name: number for number, agent in enumerate(instance.agents)}
    return [
        {(numbers[name], max(violation.times, default=0)) for name in violation.agents}
        for violation in validate_plan(instance, labelled(instance, routes)).violations
    ]
