"""Agents and places, as the reasons of the proofs name them."""

from __future__ import annotations

from collections.abc import Sequence

from mapfasp.problem.instance import Instance
from mapfasp.problem.names import describe

_MOST_NAMES = 8


def place(instance: Instance, vertex: int) -> str:
    return describe(instance.graph.label(vertex))


def name_agents(instance: Instance, agents: Sequence[int]) -> str:
    """Such as "agent a" or "agents a, b and c"."""
    names = [instance.agents[agent].name for agent in agents]
    return f"agent {names[0]}" if len(names) == 1 else f"agents {listed(names)}"


def listed(words: Sequence[str]) -> str:
    if len(words) > _MOST_NAMES:
        words = [*words[: _MOST_NAMES - 1], f"{len(words) - _MOST_NAMES + 1} more"]
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} and {words[-1]}"
