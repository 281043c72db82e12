"""Somebody else's solver: the files it is given, and how its answer is read."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from mapfasp.backends.features import FEATURES, GOAL_SETS, features_of
from mapfasp.compare.config.model import ExternalSolver
from mapfasp.compare.execution.watching import Ending
from mapfasp.compare.jobs import Job
from mapfasp.compare.movingai_files import map_text, scenario_text
from mapfasp.compare.outcome import Outcome
from mapfasp.errors import BackendError, InputError
from mapfasp.formats import libmrp
from mapfasp.formats.instances import boox
from mapfasp.formats.instances.instance_yaml import write_instance
from mapfasp.formats.words import whole_number
from mapfasp.problem.facts import fact_lines
from mapfasp.problem.instance import Instance
from mapfasp.solving.validate import validate
from mapfasp.system.process import LimitReached

# Rules may ground without end, but a short time limit should not fail a legal plan.
_LEAST_JUDGING_SECONDS = 10

SUPPORTABLE = ("capacities", *FEATURES)
PLACEHOLDER = re.compile(r"\{([a-z_]+)\}")

# Each placeholder that stands for a form of the instance: the file's name, and its writer.
INSTANCE_FILES: dict[str, tuple[str, Callable[[Instance], str]]] = {
    "map": ("instance.map", map_text),
    "scenario": ("instance.scen", lambda instance: scenario_text(instance, "instance.map")),
    "instance": ("instance.yaml", write_instance),
    "facts": ("instance.lp", lambda instance: "\n".join(fact_lines(instance)) + "\n"),
    "mpf": ("instance.mpf", boox.format_instance),
    "libmrp": ("instance.libmrp.yaml", libmrp.format_instance),
}
PLACEHOLDERS = (*INSTANCE_FILES, "plan", "agents", "capacity", "time_limit", "seed", "threads")

_MOST_VIOLATIONS = 3


def why_unsupported(job: Job) -> str | None:
    """Why an external solver cannot take the job's instance, or None if it can."""
    solver = job.solver
    if not isinstance(solver, ExternalSolver):
        return None
    # This is asked of every job when planning, so the agents are left out, which is quicker.
    instance = replace(job.case, agents=0).instance()
    capacities = job.case.capacities
    needs = ["capacities"] * (capacities != {1}) + features_of(instance)
    needs += [GOAL_SETS] * job.case.has_goal_sets
    if missing := [feature for feature in needs if feature not in solver.supports]:
        return f"the solver does not support {' or '.join(missing)}"
    if instance.graph.free is None and (solver.uses("map") or solver.uses("scenario")):
        return "MovingAI files cannot hold a roadmap"
    if GOAL_SETS in needs and not any(map(solver.uses, ("instance", "facts", "libmrp"))):
        return "only {instance}, {facts} and {libmrp} can hold goal sets"
    if solver.uses("instance"):
        return None
    if instance.programs:
        return "only {instance} can hold rules"
    told = {instance.default_capacity if solver.uses("capacity") else 1}
    if capacities != told and not (solver.uses("facts") or solver.uses("mpf")):
        return "the command has no placeholder that holds these capacities"
    return None


def prepare(job: Job, solver: ExternalSolver, folder: Path) -> list[str]:
    """Write the files that the command names, and return it with its placeholders filled."""
    instance = job.case.instance()
    values: dict[str, object] = {
        "plan": folder / solver.plan_file,
        "agents": job.case.agents,
        "capacity": job.case.capacity,
        "time_limit": str(job.limits.time).removesuffix(".0"),
        "seed": job.case.seed,
        "threads": solver.threads,
    }
    for placeholder, (name, write) in INSTANCE_FILES.items():
        if placeholder == "mpf" and solver.reads_capacitated_mpf:
            write = partial(boox.format_instance, capacitated=True)
        if placeholder == "libmrp" and GOAL_SETS in solver.supports:
            write = partial(libmrp.format_instance, assigning=True)
        # A scenario names its map, so some solvers are given the scenario alone.
        if solver.uses(placeholder) or (placeholder == "map" and solver.uses("scenario")):
            (folder / name).write_text(write(instance), encoding="utf-8")
            values[placeholder] = folder / name
    return [PLACEHOLDER.sub(lambda match: str(values[match[1]]), word) for word in solver.command]


def interpret(job: Job, solver: ExternalSolver, ending: Ending, folder: Path) -> Outcome:
    """The outcome of an external solver's run, from its output and its plan.

    A cost counts as optimal only if the solver ended by itself, in time.
    """
    try:
        cost = _number(job, solver, solver.cost, ending.output)
        bound = _number(job, solver, solver.lower_bound, ending.output)
    except InputError as error:
        return Outcome(status="error", reason=str(error))
    limit = ending.killed_for or ("time" if ending.seconds > job.limits.time else None)
    if limit == "output" or (ending.exit_code < 0 and not ending.killed_for):
        return Outcome(status="error", reason=f"the solver {ending.describe()}")
    if limit or _printed(solver.gave_up, ending):
        return _unfinished(job, folder / solver.plan_file, bound, limit)
    if _printed(solver.infeasible, ending):
        return Outcome(status="infeasible", reason="the solver says so")
    if cost is None or ending.exit_code not in solver.exit_codes:
        missing = "printed no cost and " * (cost is None)
        return Outcome(status="error", reason=f"the solver {missing}{ending.describe()}")
    if not (solver.uses("plan") or (folder / solver.plan_file).exists()):
        return Outcome(status="optimal", cost=cost, lower_bound=cost)
    try:
        true_cost, fault = _judge(job, folder / solver.plan_file)
    except InputError as error:
        return Outcome(status="error", reason=f"the solver's plan is unreadable: {error.cause}")
    except (LimitReached, BackendError) as error:
        return Outcome(status="error", reason=f"the solver's plan cannot be judged: {error}")
    if not fault and true_cost != cost:
        fault = f"it claims the cost {cost}, but its plan costs {true_cost}"
    if fault:
        return Outcome(status="error", validated=False, reason=fault)
    return Outcome(status="optimal", cost=cost, lower_bound=cost, validated=True)


def _unfinished(job: Job, plan: Path, bound: int | None, limit: str | None) -> Outcome:
    reason = f"the {limit} limit was reached" if limit else "the solver gave up"
    try:
        cost, fault = _judge(job, plan)
    except (InputError, LimitReached, BackendError):
        cost, fault = None, "no plan"
    # The plan of a solver that was stopped may be half written, so a fault is not held against it.
    return Outcome(
        status="unknown" if fault else "feasible",
        cost=None if fault else cost,
        validated=None if fault else True,
        lower_bound=bound,
        reason=reason,
        limit=limit,
    )


def _judge(job: Job, plan: Path) -> tuple[int, str]:
    """The plan's cost, and what is wrong with it."""
    seconds = max(job.limits.time, _LEAST_JUDGING_SECONDS)
    verdict = validate(
        job.case.instance(), plan, time_limit=seconds, memory_limit=job.limits.memory
    )
    return verdict.cost, "; ".join(v.message for v in verdict.violations[:_MOST_VIOLATIONS])


def _printed(pattern: re.Pattern[str] | None, ending: Ending) -> bool:
    return pattern is not None and pattern.search(ending.output) is not None


def _number(
    job: Job, solver: ExternalSolver, pattern: re.Pattern[str] | None, output: str
) -> int | None:
    """The last number that the pattern finds. A negative one is how programs say 'none'."""
    found = pattern.findall(output) if pattern else []
    if not found:
        return None
    number = whole_number(found[-1])
    if number is None:
        raise InputError(f"a pattern found {found[-1][:60]!r}, which is not a whole number")
    offset = solver.cost_offset + solver.cost_offset_per_agent * job.case.agents
    return number + offset if min(number, number + offset) >= 0 else None
