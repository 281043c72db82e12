"""Goal sets for a random instance. Each keeps the agent's own goal, so a plan remains."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from random import Random

from mapfasp.formats.instances.teams import in_teams
from mapfasp.problem.instance import Agent, Instance


def with_goal_sets(random: Random, instance: Instance) -> Instance:
    """The instance with its agents in teams, or with several goals for some of them."""
    if len(instance.agents) > 1 and random.random() < 0.35:
        return in_teams(instance, random.choice((2, 2, 3, len(instance.agents))))
    # If all had a choice, few would be in each other's way.
    chosen = random.sample(instance.agents, random.randint(1, len(instance.agents)))
    agents = (
        Agent.with_goals(a.name, a.start, _goals(random, instance, a)) if a in chosen else a
        for a in instance.agents
    )
    return replace(instance, agents=tuple(agents))


def _goals(random: Random, instance: Instance, agent: Agent) -> Iterable[int]:
    """All vertices, or the agent's goal and one or two more, which are often others' goals."""
    everywhere = range(instance.graph.size)
    if random.random() < 0.25:
        return everywhere
    wanted = [other.goal for other in instance.agents if other.goal != agent.goal]
    pool = random.choice((wanted, wanted, instance.graph.successors(agent.goal), everywhere))
    return [agent.goal, *random.sample(pool, min(len(pool), random.randint(1, 2)))]
