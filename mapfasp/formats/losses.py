"""Saying what a format cannot hold."""

from __future__ import annotations

from collections.abc import Collection

from mapfasp.errors import InputError
from mapfasp.problem.graph import BoolArray
from mapfasp.problem.instance import Instance
from mapfasp.system.files import warn


def warn_of_losses(instance: Instance, format: str, holds: Collection[str] = ()) -> None:
    """Name each part of the instance that changes the problem, and is not among `holds`."""
    present = {
        "capacities": bool((instance.capacity != 1).any()),
        "objective: makespan": instance.objective == "makespan",
        "swaps: true": instance.swaps,
        "at_goal: vanish": not instance.parks,
        "rules": bool(instance.rules),
        "facts": instance.facts is not None,
    }
    lost = [part for part, is_present in present.items() if is_present and part not in holds]
    if lost:
        warn(f"left out, since the format '{format}' cannot hold them: {'; '.join(lost)}")


def grid_of(instance: Instance, format: str) -> BoolArray:
    if instance.graph.free is None:
        raise InputError(f"the format '{format}' cannot hold a roadmap")
    return instance.graph.free


def refuse_goal_sets(instance: Instance, format: str) -> None:
    """Leaving them out would mean choosing a goal for each agent."""
    for agent in instance.agents:
        if agent.goal_set:
            cause = f"cannot hold goal sets, such as that of agent {agent.name}"
            raise InputError(f"the format '{format}' {cause}")
