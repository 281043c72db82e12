"""Tells at a glance that a plan needs no tidying, so that an easy solve sets nothing up for it."""

from __future__ import annotations

from collections.abc import Sequence

from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route
from mapfasp.search.distances import Distances


def is_straight(instance: Instance, routes: Sequence[Route]) -> bool:
    """Whether every agent takes a shortest path, without a wait."""
    return [len(route) - 1 for route in routes] == Distances(instance).shortest
