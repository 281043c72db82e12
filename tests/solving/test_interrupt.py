import pytest

from mapfasp import solve, validate
from tests.solving.test_solve import crowded
from tests.tiny_instances import line, on_edges, with_rule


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


def test_an_interrupt_while_show_is_evaluated_keeps_the_plan(monkeypatch):
    def interrupt(*_arguments, **_limits):
        raise KeyboardInterrupt

    monkeypatch.setattr("mapfasp.solving.shown_atoms.call_limited", interrupt)
    with pytest.raises(KeyboardInterrupt) as caught:
        solve(with_rule(on_edges(line(0, 2), [(0, 2)]), "p. #show p/0."))
    assert (caught.value.result.status, caught.value.result.cost) == ("optimal", 2)
