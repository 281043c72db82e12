"""The graph as JSON, with one action on each line."""

from __future__ import annotations

import json

from mapfasp.export.adg.graph import dependency_graph
from mapfasp.export.adg.rules import UnkeptRule, unkept_rules
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Plan, trimmed

ADG_FORMAT = 1


def format_adg(instance: Instance, plan: Plan) -> tuple[str, list[UnkeptRule]]:
    """The graph of a legal plan, and the rules that an execution of it may break."""
    graph = instance.graph
    paths = (map(graph.find, plan[agent.name]) for agent in instance.agents)
    routes = [trimmed([vertex for vertex in path if vertex is not None]) for path in paths]
    used = list(set().union(*routes))
    labels = dict(zip(used, graph.labels(used), strict=True))
    records = (
        {
            "id": action.id,
            "agent": instance.agents[action.agent].name,
            "from": labels[action.source],
            "to": labels[action.target],
            "time": action.time,
            "after": sorted(other.id for other in action.after),
            "together": sorted(other.id for other in action.together),
        }
        for action in dependency_graph(instance, routes)
    )
    lines = ",\n".join(map(json.dumps, records))
    unkept = list(unkept_rules(instance))
    head = f'"format": {ADG_FORMAT}, "rules_not_kept": {json.dumps([r.name for r in unkept])}'
    return f'{{{head}, "actions": [\n{lines}\n]}}\n', unkept
