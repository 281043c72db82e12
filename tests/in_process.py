"""Running a backend in the test's own process, where its parts can be watched."""

from mapfasp.backends.registry import create_backend
from mapfasp.backends.sat.backend import SatBackend
from mapfasp.problem.plan import labelled, objective_value
from mapfasp.problem.protocol import Optimum
from mapfasp.search.distances import Distances
from mapfasp.validation.validator import validate_plan


class TooLate(Exception):
    pass


class Watch:
    """Gives up at a total delay, which ends a search on an instance that has no plan."""

    def __init__(self, highest):
        self.highest = highest
        self.bounds = []
        self.figures = {}

    def bound(self, lower_bound):
        self.bounds.append(lower_bound)
        if lower_bound > self.highest:
            raise TooLate

    def stats(self, **figures):
        self.figures.update(figures)


def optimum(instance, backend, most_delay, seed=0, settings=None, **options):
    """The validated optimum, or None if the backend proves that it needs more delay.

    Only `sat` takes `settings`.
    """
    watch = Watch(objective_value(instance, Distances(instance).shortest) + most_delay)
    solver = create_backend(backend, options) if settings is None else SatBackend(options, settings)
    try:
        answer = solver.solve(instance, watch, seed)
    except TooLate:
        return None
    if not isinstance(answer, Optimum):
        return None
    verdict = validate_plan(instance, labelled(instance, answer.routes))
    assert verdict.violations == ()
    assert verdict.cost == answer.cost >= max(watch.bounds, default=0)
    return answer.cost if answer.cost <= watch.highest else None
