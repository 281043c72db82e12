"""Agents and places, as the reasons of the proofs name them."""

from __future__ import annotations

from collections.abc import Sequence

from mapfasp.problem.instance import Instance
from mapfasp.problem.names import describe

_MOST_NAMES = 8
_MOST_GOALS = 3


def place(instance: Instance, vertex: int) -> str:
    return describe(instance.graph.label(vertex))


def name_agents(instance: Instance, agents: Sequence[int]) -> str:
    """Such as "agent a" or "agents a, b and c"."""
    names = [instance.agents[agent].name for agent in agents]
    return f"agent {names[0]}" if len(names) == 1 else f"agents {listed(names)}"


def name_goals(instance: Instance, agent: int) -> str:
    """Such as "[1, 0]", "[1, 0] or [2, 0]" or "any of 40 goals"."""
    goals = instance.agents[agent].goals
    if len(goals) > _MOST_GOALS:
        return f"any of {len(goals):,} goals"
    return " or ".join(place(instance, goal) for goal in goals)


def cannot_reach(instance: Instance, agent: int) -> str:
    own = instance.agents[agent]
    return (
        f"{name_agents(instance, [agent])} cannot reach {'' if own.goal_set else 'its goal '}"
        f"{name_goals(instance, agent)} from {place(instance, own.start)}"
    )


def listed(words: Sequence[str]) -> str:
    if len(words) > _MOST_NAMES:
        words = [*words[: _MOST_NAMES - 1], f"{len(words) - _MOST_NAMES + 1} more"]
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} and {words[-1]}"
