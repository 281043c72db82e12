"""Validating a plan under hard limits."""

from __future__ import annotations

import os
from collections.abc import Mapping
from numbers import Integral

from mapfasp.errors import InputError
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import Vertex
from mapfasp.problem.plan import Plan
from mapfasp.problem.verdict import Verdict
from mapfasp.system.process import call_limited
from mapfasp.validation.validator import validate_plan


def validate(
    instance: Instance,
    plan: Plan | str | os.PathLike[str],
    *,
    time_limit: float = 60.0,
    memory_limit: float | None = None,
) -> Verdict:
    """Judge a plan: a file, or each agent's name and its vertex at each time.

    The limits (seconds, megabytes) are for grounding the rules, which need not end. Raises
    `LimitReached` at one of them, and `InputError` on something that is not a plan.
    """
    if isinstance(plan, str | os.PathLike):
        from mapfasp.formats.plans.registry import read_plan

        paths = read_plan(os.fspath(plan), instance)
    else:
        paths = _from_python(plan)
    if not instance.programs:
        return validate_plan(instance, paths)
    return call_limited(
        validate_plan, (instance, paths), time_limit=time_limit, memory_limit=memory_limit
    )


def _from_python(plan: object) -> Plan:
    if not isinstance(plan, Mapping):
        raise InputError(f"a plan maps agents' names to paths, and {type(plan).__name__} does not")
    for name, path in plan.items():
        if not isinstance(path, list | tuple):
            raise InputError(f"the path of agent {name} is not a list of vertices")
    return {str(name): [_vertex(name, step) for step in path] for name, path in plan.items()}


def _vertex(agent: object, step: object) -> Vertex:
    """Cells that have been through JSON are lists."""
    match step:
        case str():
            return step
        case Integral():
            return int(step)
        case (Integral() as x, Integral() as y):
            return int(x), int(y)
    raise InputError(f"the path of agent {agent} holds {step!r}, which is not a vertex")
