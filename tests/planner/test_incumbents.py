import pytest

from mapfasp import load_instance
from mapfasp.generators.tiny.instances import Shape, random_instance
from mapfasp.planner.incumbents import improving_plans
from mapfasp.planner.safe_intervals import Reservations
from mapfasp.problem.plan import labelled
from mapfasp.validation.validator import validate_plan
from tests.own_backends import ROOT


class Enough(Exception):
    pass


@pytest.fixture
def plans(monkeypatch):
    """The verdicts on the plans that come within a number of searches."""
    find_route = Reservations.find_route

    def collect(instance, searches):
        left, verdicts = iter(range(searches)), []

        def counted(*arguments):
            if next(left, None) is None:
                raise Enough
            return find_route(*arguments)

        monkeypatch.setattr(Reservations, "find_route", counted)
        try:
            for routes in improving_plans(instance, lambda bound: None, 0):
                verdicts.append(validate_plan(instance, labelled(instance, routes)))
        except Enough:
            pass
        return verdicts

    return collect


def test_plans_are_legal_and_ever_cheaper(plans):
    planned = improved = 0
    for number in range(150):
        verdicts = plans(random_instance(Shape(size=8, agents=8), 0, number), 80)
        assert all(verdict.legal for verdict in verdicts), number
        costs = [verdict.cost for verdict in verdicts]
        assert costs == sorted(set(costs), reverse=True)
        planned += len(costs) > 0
        improved += len(costs) > 1
    assert planned > 90
    assert improved > 10


@pytest.mark.parametrize("rule", ["no_following", "closures", "edge_capacity"])
def test_plans_obey_rules_that_forbid(plans, rule):
    verdicts = plans(load_instance(ROOT / "instances" / "rules" / f"{rule}.yaml"), 60)
    assert verdicts
    assert all(verdict.legal for verdict in verdicts)
