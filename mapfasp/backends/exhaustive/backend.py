"""The backend `exhaustive`: no encoding and no solver, for tiny instances."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import count

from mapfasp.backends.exhaustive.enumeration import PlanLister
from mapfasp.backends.exhaustive.joint_search import JointSearch, cost_of
from mapfasp.backends.features import decline
from mapfasp.backends.options import refuse_unknown
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import labelled
from mapfasp.problem.protocol import Infeasible, Optimum, Progress

# Of (vertices + 1) ^ agents: each agent is on a vertex or done.
MOST_JOINT_STATES = 20_000_000

_PLANS_BETWEEN_REPORTS = 16


def fits(instance: Instance) -> bool:
    """Whether the instance is within the backend's size limit."""
    states = 1
    for _ in instance.agents:
        states *= instance.graph.size + 1
        if states > MOST_JOINT_STATES:
            return False
    return True


class ExhaustiveBackend:
    def __init__(self, options: Mapping[str, str]) -> None:
        refuse_unknown("exhaustive", options, ())

    def solve(self, instance: Instance, progress: Progress, seed: int) -> Optimum | Infeasible:
        if not fits(instance):
            decline(
                progress,
                f"{len(instance.agents)} agents on {instance.graph.size} vertices are too many for "
                f"an exhaustive search: (vertices + 1) ^ agents may be up to {MOST_JOINT_STATES:,}",
            )
        progress.stats(variables=0, clauses=0)
        search = JointSearch(instance)
        routes = search.run(progress.bound)
        progress.stats(states=search.states)
        if routes is None:
            return Infeasible(
                f"the agents can reach {search.states} joint states, and in none are all done"
            )
        optimum = Optimum(routes, cost_of(instance, routes))
        return _under_rules(instance, optimum.cost, progress) if instance.programs else optimum


def _under_rules(instance: Instance, least_cost: int, progress: Progress) -> Optimum | Infeasible:
    """The first plan, by rising cost, that the validator passes.

    Rules can read the whole history, so joint states cannot be merged.
    """
    from mapfasp.validation.rules import obeys_rules

    lister = PlanLister(instance)
    judged = 0
    for cost in count(least_cost):
        progress.bound(cost)
        for routes in lister.plans(cost):
            judged += 1
            legal = obeys_rules(instance, list(labelled(instance, routes).values()))
            if legal or judged % _PLANS_BETWEEN_REPORTS == 0:
                progress.stats(plans=judged)
            if legal:
                return Optimum(routes, cost)
        progress.stats(plans=judged)
        if not instance.agents:
            break
    return Infeasible("there are no agents, and the rules forbid the empty plan")
