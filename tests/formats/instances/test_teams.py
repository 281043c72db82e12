import pickle

import pytest

from mapfasp import InputError
from mapfasp.formats.instances.teams import in_teams
from mapfasp.formats.instances.writing import INSTANCE_WRITERS
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance

YARD = Graph.from_grid([[True] * 300] * 200)


def test_a_large_team_shares_one_goal_set():
    """Work for each agent and each goal would take minutes here."""
    count = YARD.size // 2
    agents = tuple(Agent(f"a{n}", n, YARD.size - 1 - n) for n in range(count))
    team = pickle.loads(pickle.dumps(in_teams(Instance(YARD, agents), "all").agents))
    (goals,) = {agent.goal_set for agent in team}
    assert goals == tuple(range(count, YARD.size)) and hash(goals) == hash(tuple(goals))
    assert [v in goals for v in (count - 1, count, YARD.size - 1, YARD.size)] == [0, 1, 1, 0]
    assert all(agent.goal_set is goals for agent in team)


def test_anywhere_is_not_written_out():
    agents = (Agent("a", 0, 5), Agent.with_goals("b", 1, range(YARD.size)))
    assert {a.goal_set for a in in_teams(Instance(YARD, agents), 2).agents} == {range(YARD.size)}


def test_goals_are_counted_before_they_are_written_as_facts():
    agents = tuple(Agent.with_goals(f"a{n}", n, range(YARD.size)) for n in range(YARD.size))
    with pytest.raises(InputError, match="3,600,000,000 facts"):
        INSTANCE_WRITERS["facts"](Instance(YARD, agents))
