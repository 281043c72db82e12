"""Each built-in rule on each kind of map, with goal sets and vanishing.

The validator is judged by the rule's meaning in Python, and the backends by exhaustive search.
"""

from dataclasses import replace
from itertools import combinations, islice, product
from pathlib import Path

import pytest

from mapfasp import InputError, load_instance
from mapfasp.formats.instances.writing import INSTANCE_WRITERS
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance, Program
from mapfasp.problem.plan import objective_value
from mapfasp.rules.language.loading import builtin_names, load_rule
from mapfasp.rules.language.needs import check_needs
from mapfasp.validation.rules import obeys_rules
from mapfasp.validation.validator import validate_plan
from tests.formats.samples import GRID, saved
from tests.rules.helpers import BACKENDS, optimum_up_to
from tests.rules.meanings import FOR_FLEETS, MEANINGS, WORLDS, drawn, large_agents, turning

ENDINGS = list(product((False, True), (["stay"], ["vanish"])))


def need(meaning, world):
    """What the rule says that it lacks on this map."""
    if meaning is large_agents and world != "grid":
        return "cells" if world == "roadmap" else "a cell for each step"
    return "cells" if meaning is turning and not WORLDS[world].has_cells else None


def name_of(value):
    return (
        "+".join(map(name_of, value)) if type(value) is tuple else getattr(value, "__name__", None)
    )


def assert_all_agree(cases, backends):
    """On the first instance whose plan is legal and not trivial."""
    instance, plan, _ = next(c for c in cases if c[2] and sum(map(len, c[1].values())) > 4)
    cost = objective_value(instance, [len(path) - 1 for path in plan.values()])
    optima = {optimum_up_to(cost, instance, backend) for backend in {*backends, "exhaustive"}}
    assert len(optima) == 1 and None not in optima, (instance.facts.text, plan)


def test_every_rule_has_its_meaning():
    assert sorted(meaning.__name__ for meaning in MEANINGS) == builtin_names()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("meaning", MEANINGS)
def test_the_rule_allows_just_the_plans_that_it_should(meaning):
    verdicts = []
    worlds = [world for name, world in WORLDS.items() if not need(meaning, name)]
    for world, (goal_sets, at_goal) in product(worlds, ENDINGS):
        cases = drawn([meaning], 5, world, goal_sets, at_goal)
        for instance, plan, legal in islice(cases, 15 // len(worlds)):
            check_needs(instance)
            assert obeys_rules(instance, [*plan.values()]) == legal, (instance.facts.text, plan)
            verdicts.append(legal)
    assert 3 <= sum(verdicts) <= len(verdicts) - 3


@pytest.mark.parametrize("world", WORLDS)
@pytest.mark.parametrize("meaning", MEANINGS)
def test_the_backends_find_the_optimum_or_the_rule_says_what_it_needs(meaning, world):
    if lack := need(meaning, world):
        rule, facts = load_rule(meaning.__name__, Path()), Program("f", "size(a,2,1).", "f")
        with pytest.raises(InputError, match=f"the rule {meaning.__name__} needs {lack}"):
            check_needs(replace(WORLDS[world].instance, rules=(rule,), facts=facts))
        return
    # Over the maps, each backend meets each ending.
    for turn, (goal_sets, at_goal) in enumerate(ENDINGS, list(WORLDS).index(world)):
        cases = drawn([meaning], 3, WORLDS[world], goal_sets, at_goal)
        assert_all_agree(cases, [BACKENDS[turn % 5]])


@pytest.mark.parametrize("meanings", list(combinations(FOR_FLEETS, 2)), ids=name_of)
def test_every_backend_agrees_on_two_rules_together(meanings):
    assert_all_agree(drawn(meanings, 3), BACKENDS)


@pytest.mark.parametrize(
    ("rule", "facts"), [("turning", ""), ("large_agents", "size(a,2,2).")], ids=["turning", "large"]
)
def test_a_rule_for_grids_is_not_silent_on_a_roadmap(rule, facts):
    instance = Instance(Graph.from_edges("uv", [(0, 1)]), (Agent("a", 0, 1),))
    instance = replace(instance, rules=(load_rule(rule, Path()),), facts=Program("f", facts, "f"))
    assert not validate_plan(instance, {"a": ["u", "v"]}).legal


@pytest.mark.parametrize(("name", "own"), [("turning", True), ("no_following", False)])
def test_a_file_named_like_a_later_built_in_rule_keeps_its_meaning(
    tmp_path, monkeypatch, name, own
):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, name, ":- at(a0,(2,1),_).\n")
    instance = load_instance(saved(tmp_path, "bay.yaml", f"{GRID}rules: [{name}]\n"))
    assert (instance.rules[0].text == ":- at(a0,(2,1),_).\n") == own
    assert (":- at(a0" in INSTANCE_WRITERS["yaml"](instance)) == own
