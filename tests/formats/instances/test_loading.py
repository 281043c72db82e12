import pytest

from mapfasp.errors import InputError, InputWarning
from mapfasp.formats.instances.loading import load_instance
from tests.formats.samples import GRID, MAP, SCENARIO, saved


def test_arguments_override_the_file(tmp_path):
    own = "capacity: 5\ncapacities: [{vertex: [2, 1], capacity: 3}]\n"
    path = saved(tmp_path, "bay.yaml", GRID + own)
    instance = load_instance(path, agents=1, capacity=2, objective="makespan")
    assert [agent.name for agent in instance.agents] == ["a0"]
    assert instance.capacity.tolist() == [2, 2, 2, 2, 2, 3]
    assert (instance.objective, instance.name) == ("makespan", "bay")


def test_swaps_and_at_goal_are_the_files_own_unless_given(tmp_path):
    path = saved(tmp_path, "bay.yaml", GRID + "swaps: true\nat_goal: vanish\n")
    own, given = load_instance(path), load_instance(path, swaps=False, at_goal="stay")
    assert (own.swaps, own.at_goal, given.swaps, given.at_goal) == (True, "vanish", False, "stay")


def test_a_capacity_that_changes_nothing_is_pointed_out(tmp_path):
    path = saved(tmp_path, "full.yaml", "map: {rows: ['22']}\nagents: []\n")
    with pytest.warns(InputWarning, match="changes nothing"):
        load_instance(path, capacity=3)


def test_rules_add_to_those_of_the_file_and_count_once(tmp_path, monkeypatch):
    (tmp_path / "sub").mkdir()
    saved(tmp_path, "sub/rule.lp", ":- at(a0,(2,1),_).\n")
    saved(tmp_path, "rule.lp", ":- at(a1,(2,1),_).\n")
    saved(tmp_path, "sub/bay.yaml", GRID + "rules: [rule.lp, no_following]\n")
    monkeypatch.chdir(tmp_path)
    instance = load_instance("sub/bay.yaml", rules=["no_following", "rule.lp", "sub/rule.lp"])
    assert [rule.name for rule in instance.rules] == ["rule.lp", "no_following", "rule.lp"]
    assert [instance.rules[0].file, instance.rules[2].file] == ["sub/rule.lp", "rule.lp"]


@pytest.mark.parametrize(
    "text",
    [
        GRID,
        SCENARIO,
        "V =\n(0,1,2)\n(1,2,1)\nE =\n",
        "% two\nvertex(1). start(1..2,1). goal(1..2,1).",
    ],
    ids=["yaml", "scenario", "mpf", "facts"],
)
def test_the_content_tells_the_format_when_the_suffix_does_not(tmp_path, text):
    saved(tmp_path, "bay.map", MAP)
    assert len(load_instance(saved(tmp_path, "instance.txt", text)).agents) == 2


@pytest.mark.parametrize(
    ("name", "arguments", "cause"),
    [
        ("bay.yaml", {"agents": 3}, "3 agents were asked for, but the instance has 2"),
        ("bay.yaml", {"agents": -1}, "1 or more"),
        ("bay.yaml", {"capacity": 1.5}, "whole number"),
        ("bay.yaml", {"objective": "fuel"}, "'sum-of-costs' or 'makespan'"),
        ("bay.yaml", {"swaps": "false"}, "True or False"),
        ("bay.yaml", {"at_goal": "leave"}, "'stay' or 'vanish'"),
        ("bay.yaml", {"map": "bay.map"}, "has its own map"),
        ("bay.map", {}, "a map has no agents"),
    ],
)
def test_bad_arguments_are_refused(tmp_path, name, arguments, cause):
    with pytest.raises(InputError, match=cause):
        load_instance(saved(tmp_path, name, GRID), **arguments)
