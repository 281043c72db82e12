from mapfasp.generators.tiny.instances import Shape, random_instance
from mapfasp.problem.plan import labelled
from mapfasp.search.bypass import Traffic
from mapfasp.search.distances import Distances
from mapfasp.validation.validator import validate_plan


def clashes(instance, traffic):
    violations = validate_plan(instance, labelled(instance, traffic.routes)).violations
    assert {violation.kind for violation in violations} <= {"capacity", "swap"}
    return violations


def test_bypassing_costs_nothing_and_only_removes_conflicts():
    removed = 0
    for number in range(300):
        instance = random_instance(Shape(size=7, agents=9), 0, number)
        distances = Distances(instance)
        traffic = Traffic(instance, distances, seed=number)
        before = traffic.conflicts()
        assert bool(before) == bool(clashes(instance, traffic))
        deadlines = [shortest + number % 3 for shortest in distances.shortest]
        after = traffic.bypass(deadline=deadlines)
        assert bool(after) == bool(clashes(instance, traffic))
        assert {c[1:] for c in after} <= {c[1:] for c in before}
        assert all(len(r) - 1 <= d for r, d in zip(traffic.routes, deadlines, strict=True))
        removed += len(before) - len(after)
    assert removed > 100


def test_only_movable_agents_bypass():
    for number in range(60):
        instance = random_instance(Shape(size=7, agents=9), 1, number)
        traffic = Traffic(instance, Distances(instance))
        others = traffic.routes[1:]
        traffic.bypass(movable={0}, deadline=30)
        assert traffic.routes[1:] == others
