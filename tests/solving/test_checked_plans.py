import random

import pytest

from mapfasp.errors import BackendError
from mapfasp.problem.plan import labelled
from mapfasp.solving.checked_plans import check
from mapfasp.validation.validator import validate_plan
from tests.planner.helpers import on_rows
from tests.tiny_instances import line, on_edges, random_instance


def test_the_verdict_on_ids_is_the_verdict_on_the_paths_that_are_returned():
    kinds = set()
    for seed in range(200):
        instance = random_instance(seed) if seed % 2 else on_rows(["..2", ".@."], 3, seed)
        dice, vertices = random.Random(seed), range(instance.graph.size)
        routes = [dice.choices(vertices, k=dice.randint(1, 5)) for _ in instance.agents]
        plan = check(instance, routes)
        assert plan.paths.unpacked() == labelled(instance, routes)
        assert plan.verdict == validate_plan(instance, plan.paths.unpacked())
        kinds |= {violation.kind for violation in plan.verdict.violations}
    assert kinds == {"start", "goal", "move", "capacity", "swap"}


@pytest.mark.parametrize("route", [[], [-1], [3, 4], [2**70], [1.0], ["x"], None])
def test_a_route_that_is_no_list_of_ids_is_blamed_on_its_agent(route):
    instance = on_edges(line(0, 3), [(0, 1), (3, 2)])
    with pytest.raises(BackendError, match=f"agent {instance.agents[1].name} is not a list"):
        check(instance, [[0, 1], route])
