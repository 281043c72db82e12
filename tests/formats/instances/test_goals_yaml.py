import itertools
import random

import pytest
import yaml

from mapfasp import InputError, build_instance, load_instance
from mapfasp.formats.instances import goals_yaml
from mapfasp.formats.instances.assignment import left_over
from mapfasp.formats.instances.writing import INSTANCE_WRITERS
from mapfasp.formats.plans.registry import parse_plan, write_plan
from mapfasp.problem.instance import Agent
from tests.formats.samples import GRID, PLAN, assert_refused, meaning, saved


def bay(second, first="goal: [4, 0]"):
    return GRID.replace("goal: [4, 0]", first).replace("goal: [3, 0]", second)


def built(*entries):
    return build_instance(yaml.safe_load(bay(*entries)))


@pytest.mark.parametrize(
    ("entry", "goals"),
    [
        ("goals: [[2, 1], [3, 0]]", [3, 5]),
        ("goals: [[3, 0]]", [3]),
        ("Goals: ANY", range(6)),
        ("potentialGoals: [[4, 0], [3, 0]]", [3, 4]),
        ("potentialGoals: []", range(6)),
    ],
)
def test_goal_sets_are_read(tmp_path, entry, goals):
    instance = load_instance(saved(tmp_path, "bay.yaml", bay(entry)))
    assert instance.agents[1] == Agent.with_goals("a1", 1, goals)


def test_a_vertex_may_be_called_any():
    ends = [{"goal": "any"}, {"goals": ["any"]}, {"goals": "any"}]
    agents = [{"start": "hall", **end} for end in ends]
    instance = build_instance({"roadmap": {"edges": [["hall", "any"]]}, "agents": agents})
    assert [list(agent.goals) for agent in instance.agents] == [[1], [1], [0, 1]]


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("goal: [3, 0], goals: any", "has 'goal' and 'goals'"),
        ("goals: []", "has no goals"),
        ("goals: ", "has no goals"),
        ("goals: all", "a list of vertices, or 'any', not 'all'"),
        ("goals: [3, 0]", "a list of cells, as in"),
        ("goals: [[3, 0], [0, 1]]", "a goal of agent a1, [0, 1], is on an obstacle"),
        ("goals: [[3, 0], [3, 0]]", "[3, 0] of agent a1 is given twice"),
        ("goal: any", "write 'goals: any'"),
        ("goal: [[3, 0], [4, 0]]", "write 'goals', not 'goal'"),
        ("potentialGoals: [[4, 0]]", "no goal is left for agent a1"),
    ],
)
def test_mistakes_are_placed(tmp_path, entry, cause):
    path = saved(tmp_path, "bad.yaml", bay(entry, "potentialGoals: [[4, 0]]"))
    assert_refused(load_instance, path, 6, cause)


def test_an_agent_is_left_over_just_if_no_assignment_serves_all():
    for rng in map(random.Random, range(300)):
        sets = [rng.sample(range(5), rng.randint(1, 3)) for _ in range(rng.randint(2, 5))]
        served = any(len(set(ends)) == len(sets) for ends in itertools.product(*sets))
        assert (left_over([Agent.with_goals("a", 0, goals) for goals in sets]) is None) == served


@pytest.mark.parametrize(("limit", "aliases"), [(100, 2), (10, 1)])
def test_a_team_shares_its_goals_by_as_many_aliases_as_read_back(
    tmp_path, monkeypatch, limit, aliases
):
    monkeypatch.setattr(goals_yaml, "MAX_ALIASED_VALUES", limit)
    agents = [{"start": [x, 0], "goals": [[3, 0], [4, 0]]} for x in range(3)]
    instance = build_instance(yaml.safe_load(GRID) | {"agents": agents})
    text = INSTANCE_WRITERS["yaml"](instance)
    assert text.count("*team0") == aliases
    assert meaning(load_instance(saved(tmp_path, "copy.yaml", text))) == meaning(instance)


def test_cbs_ta_gets_potential_goals_for_every_agent():
    instance = built("goals: any")
    data = yaml.safe_load(INSTANCE_WRITERS["libmrp"](instance))
    assert [agent["potentialGoals"] for agent in data["agents"]] == [[[4, 0]], []]
    assert meaning(build_instance(data)) == meaning(instance)


@pytest.mark.parametrize("format", ["mpf", "scen", "asprilo", "libmrp"])
def test_a_format_refuses_goal_sets_that_it_cannot_hold(format):
    agents = [{"start": [x, 0], "goals": [[3, 0], [4, 0]]} for x in range(3)]
    with pytest.raises(InputError, match=r"cannot hold (these )?goal sets"):
        INSTANCE_WRITERS[format](build_instance(yaml.safe_load(GRID) | {"agents": agents}))


def test_plans_are_written_unless_they_would_misstate_the_goals():
    instance = built(*["goals: [[3, 0], [4, 0]]"] * 2)
    for format in ("json", "schedule", "paths", "visualizer", "asprilo"):
        copy = parse_plan(write_plan(instance, PLAN, format), "plan", instance)
        assert {name: list(path) for name, path in copy.items()} == PLAN
    with pytest.raises(InputError, match="cannot hold goal sets"):
        write_plan(instance, PLAN, "tracker")
