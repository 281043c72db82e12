"""Looking for a plan that refutes a verdict, one agent at a time.

clingo gets models/mapf.lp and the rules as written, with the other agents held to their routes.
That reaches far more agents than a proof does, but it can only refute. A wrong shortcut nearly
always holds some one agent back.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import clingo

from mapfasp.backends.plain.clingo.backend import cheapest_plan
from mapfasp.backends.plain.clingo.program import Nodes
from mapfasp.backends.plain.mdd import Reach
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Plan, Route, objective_value

# The delays that an agent is allowed in turn, when a plan is made from nothing.
_SLACKS = (2, 8, 32)


def cheaper_plan(instance: Instance, plan: Plan) -> list[Route] | None:
    """A legal plan that costs less than this legal one, by letting single agents arrive sooner."""
    routes = [cast(Route, list(map(instance.graph.find, plan[a.name]))) for a in instance.agents]
    reach, cost = Reach(instance), _cost(instance, routes)
    # The latest agents come first: under the makespan, all of them must gain.
    for agent in sorted(range(len(routes)), key=lambda agent: -len(routes[agent])):
        arrival = len(routes[agent]) - 1
        if instance.objective == "makespan" and arrival < cost:
            break
        if arrival > reach.shortest[agent]:
            nodes = [Nodes.along(route) for route in routes]
            nodes[agent] = Nodes.in_time(reach, agent, arrival - 1)
            routes = _planned(instance, nodes) or routes
        if _cost(instance, routes) < cost:
            return routes
    return None


def any_plan(instance: Instance) -> list[Route] | None:
    """A legal plan by prioritised planning, if that finds one.

    An agent that has no route among those before it is tried again together with the next, since
    a rule may ask for something of an agent that is not yet there.
    """
    reach = Reach(instance)
    if reach.stranded():
        return None
    routes: list[Route] = []
    for count in range(1, len(instance.agents) + 1):
        so_far = replace(instance, agents=instance.agents[:count])
        fixed = [Nodes.along(route) for route in routes]
        for slack in _SLACKS:
            free = range(len(routes), count)
            nodes = [Nodes.in_time(reach, agent, reach.shortest[agent] + slack) for agent in free]
            if (found := _planned(so_far, fixed + nodes)) is not None:
                routes = found
                break
    return routes if routes and len(routes) == len(instance.agents) else None


def _planned(instance: Instance, nodes: Sequence[Nodes]) -> list[Route] | None:
    control = clingo.Control(["--warn=none", "--opt-strategy=usc"])
    optimum = cheapest_plan(control, replace(instance, objective="sum-of-costs"), nodes)
    return None if optimum is None else list(optimum.routes)


def _cost(instance: Instance, routes: Sequence[Route]) -> int:
    return objective_value(instance, [len(route) - 1 for route in routes])
