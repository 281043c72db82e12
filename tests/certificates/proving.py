"""Certificates from `sat` in the test's own process, and instances of every kind to prove."""

import json
import os

from mapfasp.backends.sat.backend import SatBackend
from mapfasp.problem.plan import labelled, objective_value
from mapfasp.problem.protocol import Optimum
from mapfasp.problem.result import Result
from mapfasp.search.distances import Distances
from mapfasp.solving.transcript import Transcript
from tests.backends.bottlenecks import two_rooms
from tests.in_process import TooLate, Watch
from tests.tiny_instances import random_instance, with_goal_sets


def seeds(count):
    """MAPFASP_CERTIFICATE_RUNS=20 runs twenty times as many."""
    return range(count * int(os.environ.get("MAPFASP_CERTIFICATE_RUNS", "1")))


class _Listener(Watch):
    def __init__(self, highest, transcript):
        super().__init__(highest)
        self.proved = lambda part: transcript.add("sat", part)


def certificate_of(instance, most_delay=8, settings=None, **options):
    """It has no plan if none is found within this total delay."""
    transcript, paths = Transcript(instance), None
    highest = objective_value(instance, Distances(instance).shortest) + most_delay
    try:
        answer = SatBackend(options, settings).solve(instance, _Listener(highest, transcript), 0)
        if isinstance(answer, Optimum):
            paths = labelled(instance, answer.routes)
    except TooLate:
        pass
    result = Result(status="unknown", backend="sat", lower_bound=0, paths=paths)
    return json.loads(json.dumps(transcript.certified(result).certificate))


def tiny(seed):
    """Without rules. A third have goal sets, and a third a corridor."""
    if seed % 3 == 0:
        return with_goal_sets(random_instance(seed), seed)
    if seed % 3 == 1 and not (instance := two_rooms(seed)).rules:
        return instance
    return random_instance(seed)
