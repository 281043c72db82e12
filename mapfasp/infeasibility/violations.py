"""The collisions and broken rules when each agent takes a shortest path of its state graph."""

from __future__ import annotations

import warnings
from contextlib import suppress

from mapfasp.errors import InputError, InputWarning
from mapfasp.problem.plan import labelled
from mapfasp.problem.verdict import Violation
from mapfasp.rules.analysis.ways import RuleAnalysis
from mapfasp.search.denied_paths import shortest_route
from mapfasp.search.distances import UNREACHABLE, Distances
from mapfasp.validation.validator import validate_plan


def shortest_path_violations(analysis: RuleAnalysis) -> tuple[Violation, ...]:
    instance = analysis.instance
    distances = Distances(instance, analysis.agent_graphs)
    if max(distances.shortest, default=0) >= UNREACHABLE:
        return ()
    routes = [shortest_route(distances, agent) for agent in range(len(instance.agents))]
    # The validator's complaints would be about no plan of the user's.
    with warnings.catch_warnings(), suppress(InputError):
        warnings.simplefilter("ignore", InputWarning)
        return validate_plan(instance, labelled(instance, routes)).violations
    return ()
