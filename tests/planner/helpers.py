import dataclasses
import random

from mapfasp import build_instance
from mapfasp.problem.instance import Agent
from mapfasp.problem.plan import labelled
from mapfasp.validation.validator import validate_plan


def verdict_on(instance, routes):
    verdict = validate_plan(instance, labelled(instance, routes))
    assert verdict.violations == ()
    return verdict


def in_one_team(instance):
    goals = [agent.goal for agent in instance.agents]
    agents = tuple(Agent.with_goals(agent.name, agent.start, goals) for agent in instance.agents)
    return dataclasses.replace(instance, agents=agents)


def on_rows(rows, agents, seed=0, **settings):
    """So many agents with random starts and goals on a drawn map."""
    cells = [[x, y] for y, row in enumerate(rows) for x, mark in enumerate(row) if mark != "@"]
    draw = random.Random(seed)
    trips = zip(draw.sample(cells, agents), draw.sample(cells, agents), strict=True)
    listed = [{"start": start, "goal": goal} for start, goal in trips]
    return build_instance({"map": {"rows": "\n".join(rows)}, "agents": listed, **settings})
