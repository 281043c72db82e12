"""Validating a plan under hard limits."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mapfasp.errors import InputError
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import Vertex
from mapfasp.problem.plan import Plan
from mapfasp.problem.result import Result
from mapfasp.problem.verdict import Verdict
from mapfasp.system.process import call_limited
from mapfasp.validation.validator import validate_plan

GivenPlan: TypeAlias = Plan | Mapping[str, NDArray[Any]] | Result | str | os.PathLike[str]


def validate(
    instance: Instance,
    plan: GivenPlan,
    *,
    time_limit: float = 60.0,
    memory_limit: float | None = None,
) -> Verdict:
    """Judge a plan: a result, a file, or each agent's name and its vertex at each time.

    A path is a list, a tuple or a NumPy array. The limits (seconds, megabytes) are for grounding
    the rules, which need not end. Raises `LimitReached` at one of them, and `InputError` on
    something that is not a plan.
    """
    paths = paths_of(instance, plan)
    if not instance.programs:
        return validate_plan(instance, paths)
    return call_limited(
        validate_plan, (instance, paths), time_limit=time_limit, memory_limit=memory_limit
    )


def paths_of(instance: Instance, plan: GivenPlan) -> Plan:
    """The paths of a plan in any form that `validate` takes, as lists of vertices."""
    if isinstance(plan, str | os.PathLike):
        from mapfasp.formats.plans.registry import read_plan

        return read_plan(os.fspath(plan), instance)
    if isinstance(plan, Result):
        if plan.paths is None:
            raise InputError(f"this result has no plan: its status is '{plan.status}'")
        plan = plan.paths
    if not isinstance(plan, Mapping):
        raise InputError(f"a plan maps agents' names to paths, and {type(plan).__name__} does not")
    return {str(name): _path(name, path) for name, path in plan.items()}


def _path(agent: object, path: object) -> list[Vertex]:
    steps = _without_numpy(path)
    if not isinstance(steps, list | range):
        raise InputError(f"the path of agent {agent} is not a list of vertices")
    return [_vertex(agent, step) for step in steps]


def _without_numpy(value: object) -> object:
    if isinstance(value, list | tuple):
        return [_without_numpy(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _vertex(agent: object, step: object) -> Vertex:
    """Cells that have been through JSON are lists, and an array may hold 3 as 3.0."""
    match step:
        case str():
            return step
        case int() | float() if step % 1 == 0:
            return int(step)
        case (int() | float() as x, int() | float() as y) if x % 1 == y % 1 == 0:
            return int(x), int(y)
    raise InputError(f"the path of agent {agent} holds {step!r}, which is not a vertex")
