"""Goal sets from an instance that has none, such as a scenario: agents pool their goals."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Literal, TypeAlias

from mapfasp.problem.instance import Agent, GoalSet, Instance

TeamSize: TypeAlias = int | Literal["all"]


def in_teams(instance: Instance, size: TeamSize) -> Instance:
    """The instance in which each `size` consecutive agents pool their goals into a goal set."""
    if size == 1:
        return instance
    agents = []
    for team, goals in teams_of(instance.agents, size):
        agents += [Agent.with_goals(agent.name, agent.start, goals) for agent in team]
    return replace(instance, agents=tuple(agents))


def teams_of(
    agents: Sequence[Agent], size: TeamSize
) -> Iterator[tuple[Sequence[Agent], Sequence[int]]]:
    """Each team, with its goals."""
    step = max(len(agents), 1) if size == "all" else size
    for first in range(0, len(agents), step):
        team = agents[first : first + step]
        yield team, _union({agent.goals for agent in team})


def _union(goal_sets: set[tuple[int, ...] | range]) -> Sequence[int]:
    """All the goals of these sets. A range that holds the others is not written out."""
    longest = max(goal_sets, key=len)
    others = goal_sets - {longest}
    if isinstance(longest, range) and all(goal in longest for goal in chain(*others)):
        return longest
    return GoalSet(chain(*goal_sets))
