"""Goal sets from an instance that has none, such as a scenario: agents pool their goals."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal, TypeAlias

from mapfasp.problem.instance import Agent, Instance

TeamSize: TypeAlias = int | Literal["all"]


def in_teams(instance: Instance, size: TeamSize) -> Instance:
    """Each run of so many agents shares its goals. The last team may be smaller."""
    if size == 1:
        return instance
    agents = []
    for team, goals in teams_of(instance.agents, size):
        first = Agent.with_goals(team[0].name, team[0].start, goals)
        agents += [replace(first, name=agent.name, start=agent.start) for agent in team]
    return replace(instance, agents=tuple(agents))


def teams_of(agents: Sequence[Agent], size: TeamSize) -> Iterator[tuple[Sequence[Agent], set[int]]]:
    """Each team, with its goals."""
    step = max(len(agents), 1) if size == "all" else size
    for first in range(0, len(agents), step):
        team = agents[first : first + step]
        yield team, set().union(*{agent.goals for agent in team})
