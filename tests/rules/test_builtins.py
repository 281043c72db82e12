import dataclasses
import re
import warnings
from pathlib import Path

import pytest

from mapfasp.errors import InputWarning
from mapfasp.formats.instances.loading import load_instance
from mapfasp.rules.analysis.classify import only_forbid
from mapfasp.rules.language.loading import builtin_names, check_programs, load_rule
from tests.rules.helpers import BACKENDS, BAY, judged, optimum_up_to, ruled

EXAMPLES = Path(__file__).parents[2] / "instances" / "rules"
CEILING = 20
REQUIRING = {"ordered_stops", "pickup_and_delivery", "precedence", "waypoints"}
NEED_NO_FACTS = {"k_robust", "no_following", "no_u_turns", "traffic_lights", "turning"}


def with_builtin(name, facts=None, **settings):
    instance = ruled(facts=facts)
    return dataclasses.replace(instance, rules=(load_rule(name, Path()),), **settings)


def test_each_rule_has_an_example():
    assert builtin_names() == sorted(path.stem for path in EXAMPLES.glob("*.yaml"))
    assert len(builtin_names()) == 21


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("name", builtin_names())
def test_the_rule_changes_the_optimum_as_its_example_says(name, backend):
    path = EXAMPLES / f"{name}.yaml"
    with warnings.catch_warnings(action="error", category=InputWarning):
        instance = load_instance(path)
    stated = re.search(r"is (\d+) without the rule and (\d+) with it", path.read_text())
    plain = dataclasses.replace(instance, rules=(), facts=None)
    assert optimum_up_to(CEILING, plain, backend) == int(stated[1]) < int(stated[2])
    assert optimum_up_to(CEILING, instance, backend) == int(stated[2])


@pytest.mark.parametrize("name", builtin_names())
def test_the_rule_holds_with_makespan_swaps_and_vanishing(name):
    instance = load_instance(EXAMPLES / f"{name}.yaml")
    instance = dataclasses.replace(instance, objective="makespan", swaps=True, at_goal="vanish")
    optima = {optimum_up_to(CEILING, instance, backend) for backend in BACKENDS}
    assert len(optima) == 1 and None not in optima


@pytest.mark.parametrize("name", builtin_names())
def test_rules_that_require_nothing_keep_the_fast_path(name):
    assert only_forbid(load_instance(EXAMPLES / f"{name}.yaml")) == (name not in REQUIRING)


@pytest.mark.parametrize("name", sorted(set(builtin_names()) - NEED_NO_FACTS))
def test_a_rule_without_its_facts_warns(name):
    with pytest.warns(InputWarning, match="nothing defines .*under 'facts'"):
        check_programs(with_builtin(name))


def test_no_following_counts_places():
    assert not judged(with_builtin("no_following")).legal
    assert judged(with_builtin("no_following", default_capacity=2)).legal


def test_robustness_is_one_step_unless_given():
    one_behind = [[0, 1, 2], [1, 2, 3]]
    two_behind = [[0, 0, 1, 2], [1, 2, 3]]
    agents = (dataclasses.replace(BAY.agents[0], goal=2), BAY.agents[1])
    assert judged(with_builtin("k_robust", agents=agents), two_behind).legal
    assert not judged(with_builtin("k_robust", agents=agents), one_behind).legal
    assert judged(with_builtin("k_robust", "robustness(0).", agents=agents), one_behind).legal
    assert not judged(with_builtin("k_robust", "robustness(2).", agents=agents), two_behind).legal


def test_a_delay_may_not_make_a_swap_between_wide_vertices():
    agents = (
        dataclasses.replace(BAY.agents[0], goal=1),
        dataclasses.replace(BAY.agents[1], goal=0),
    )
    instance = with_builtin("k_robust", agents=agents, default_capacity=2)
    assert not judged(instance, [[0, 1], [1, 1, 0]]).legal
    assert judged(instance, [[0, 1], [1, 1, 1, 0]]).legal
