"""A plan with the validator's verdict, in a form that is cheap to send between processes."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from mapfasp.errors import BackendError
from mapfasp.problem.graph import IntArray
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import Vertex
from mapfasp.problem.plan import Route, trimmed
from mapfasp.problem.verdict import Verdict
from mapfasp.validation.validator import validate_routes


class PackedPaths(NamedTuple):
    """The labels of all paths, one after another. On a grid they are the rows of an array."""

    lengths: dict[str, int]
    labels: IntArray | list[Vertex]

    def unpacked(self) -> dict[str, list[Vertex]]:
        labels = self.labels
        stream = iter(labels) if isinstance(labels, list) else zip(*labels.T.tolist(), strict=True)
        return {name: list(islice(stream, length)) for name, length in self.lengths.items()}


class CheckedPlan(NamedTuple):
    paths: PackedPaths
    verdict: Verdict
    # None for the backend's own plan.
    source: str | None = None
    is_tidy: bool = True


def check(instance: Instance, routes: Sequence[Route]) -> CheckedPlan:
    """Validate routes. Raises `BackendError` unless each agent has a list of vertex ids."""
    if len(routes) != len(instance.agents):
        raise BackendError(f"it returned {len(routes)} routes for {len(instance.agents)} agents")
    graph, ids, lengths = instance.graph, array("q"), {}
    for agent, route in zip(instance.agents, routes, strict=True):
        try:
            own = trimmed(route)
            ids.fromlist(own)
        except (TypeError, OverflowError):
            own = []
        if not own:
            raise _no_route(agent.name)
        lengths[agent.name] = len(own)
    vertices, counts = np.array(ids, dtype=np.int64), np.array([*lengths.values()], dtype=np.int64)
    for entry in np.flatnonzero((vertices < 0) | (vertices >= graph.size))[:1]:
        raise _no_route(instance.agents[counts.cumsum().searchsorted(entry, "right")].name)
    labels = graph.labels(ids) if graph.free is None else graph.cells[vertices].astype(np.int32)
    return CheckedPlan(PackedPaths(lengths, labels), validate_routes(instance, vertices, counts))


def _no_route(agent: str) -> BackendError:
    return BackendError(f"its route for agent {agent} is not a list of vertex ids")
