import pytest

from mapfasp import solve, validate
from tests.solving.test_solve import crowded


def test_an_interrupt_carries_the_bound_and_the_incumbent():
    def interrupt_at_a_plan(_seconds, _bound, cost):
        if cost is not None:
            raise KeyboardInterrupt

    instance = crowded(agents=100)
    with pytest.raises(KeyboardInterrupt) as caught:
        solve(instance, gap=1e-9, on_progress=interrupt_at_a_plan)
    result = caught.value.result
    assert (result.status, result.reason) == ("feasible", "the solve was interrupted")
    assert 0 < result.lower_bound < result.cost == validate(instance, result.paths).cost
