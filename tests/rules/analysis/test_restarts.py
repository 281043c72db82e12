"""A search that starts again with other state graphs keeps nothing of the old ones."""

import pytest

from mapfasp import build_instance
from tests.rules.helpers import optimum_up_to

SLOW_PAIR = {
    "map": {"dimensions": [48, 48]},
    "agents": [
        {"name": "a", "start": [0, 1], "goal": [0, 2]},
        {"name": "b", "start": [0, 2], "goal": [1, 1]},
    ],
    "rules": ["slow_agents", "no_following"],
    "facts": "pace(a,2). pace(b,2).",
}


@pytest.mark.parametrize("backend", ["sat", "clingo", "cpsat"])
def test_the_optimum_after_a_restart_for_a_rule_that_was_put_off(backend):
    assert optimum_up_to(9, build_instance(SLOW_PAIR), backend) == 7
