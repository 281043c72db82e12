"""Instances and helpers for the backends that solve rounds eagerly."""

import random

import numpy as np
import pytest

from mapfasp.backends.registry import create_backend
from mapfasp.problem.graph import Graph
from mapfasp.problem.instance import Agent, Instance
from mapfasp.problem.plan import labelled
from mapfasp.search.distances import UNREACHABLE, breadth_first
from mapfasp.validation.validator import validate_plan
from tests.tiny_instances import Recorder, line, on_edges

both_backends = pytest.mark.parametrize("backend", ["clingo", "cpsat"])

# Head-on in a corridor of five, with a bay beside the middle. The optimum is 11.
PASSING = on_edges([*line(0, 4), (2, 5)], [(0, 4), (4, 0)])


def solved(backend, instance, options=None, seed=0):
    """The answer, once the validator has accepted it, and what was reported on the way."""
    progress = Recorder()
    answer = create_backend(backend, options or {}).solve(instance, progress, seed)
    verdict = validate_plan(instance, labelled(instance, answer.routes))
    assert (verdict.violations, verdict.cost) == ((), answer.cost)
    assert progress.bounds == sorted(progress.bounds) and progress.bounds[-1] <= answer.cost
    return answer, progress


def busy_grid(seed, side=6, agents=8):
    """Too large for an exhaustive search, and large enough for parts of routes to meet nobody."""
    rng = random.Random(seed)
    free = np.array([[rng.random() > 0.15 for _ in range(side)] for _ in range(side)])
    graph = Graph.from_grid(free)
    if rng.random() < 0.3:
        edges = zip(graph.sources.tolist(), graph.targets.tolist(), strict=True)
        graph = Graph.from_edges(range(graph.size), [e for e in edges if rng.random() > 0.1])
    connected = np.array(breadth_first(graph, range(graph.size))) < UNREACHABLE
    largest = max(connected & connected.T, key=np.count_nonzero)
    capacities = {v: 2 for v in range(graph.size) if rng.random() < 0.2 * (seed % 3)}
    places = [v for v in np.flatnonzero(largest).tolist() for _ in range(capacities.get(v, 1))]
    count = min(agents, len(places) // 3)
    trips = zip(rng.sample(places, count), rng.sample(places, count), strict=True)
    return Instance(
        graph,
        tuple(Agent(f"a{number}", *trip) for number, trip in enumerate(trips)),
        own_capacities=capacities,
        objective=rng.choice(["sum-of-costs", "sum-of-costs", "makespan"]),
        swaps=rng.random() < 0.2,
        at_goal=rng.choice(["stay", "stay", "vanish"]),
    )
