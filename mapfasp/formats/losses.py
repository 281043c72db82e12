"""Saying what a format cannot hold."""

from __future__ import annotations

from collections.abc import Collection

from mapfasp.errors import InputError
from mapfasp.problem.graph import BoolArray
from mapfasp.problem.instance import Instance
from mapfasp.system.files import warn


def warn_of_losses(instance: Instance, format: str, holds: Collection[str] = ()) -> None:
    """Warn of the capacities, options, rules and facts that `format` drops, except `holds`."""
    present = {
        "capacities": bool((instance.capacity != 1).any()),
        "objective: makespan": instance.objective == "makespan",
        "swaps: true": instance.swaps,
        "at_goal: vanish": not instance.parks,
        "rules": any(rule != instance.map_facts for rule in instance.rules),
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
    """Raise `InputError` if an agent has a goal set, which `format` cannot hold."""
    for agent in instance.agents:
        if agent.goal_set:
            cause = f"cannot hold goal sets, such as that of agent {agent.name}"
            raise InputError(f"the format '{format}' {cause}")
