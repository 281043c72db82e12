"""Our plans: the `paths` of the object that `solve --json` prints."""

from __future__ import annotations

import json
from typing import Any

from mapfasp.errors import InputError
from mapfasp.formats.instances.graph_yaml import read_vertex
from mapfasp.formats.libmrp import read_schedule
from mapfasp.formats.plans.cell_paths import check_steps
from mapfasp.formats.words import checked_name, whole_number
from mapfasp.formats.yaml.tree import Node, parse_yaml
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import Vertex
from mapfasp.problem.plan import Plan
from mapfasp.problem.result import RESULT_FORMAT
from mapfasp.system.input_limits import MAX_PLAN_STEPS


class StatedPlan(dict[str, list[Vertex]]):
    """A plan, with what its file claims of it. Nothing checks the claims."""

    cost: int | None = None
    lower_bound: int | None = None


def parse_plan(text: str, file: str, instance: Instance) -> Plan:
    check_steps(max(text.count("[") + text.count("{"), text.count(",") // 2), file, None)
    try:
        return _plan(Node(json.loads(text, object_pairs_hook=_distinct), file), instance)
    except (ValueError, RecursionError) as error:
        # The slower reader takes YAML too, and knows the line of a fault.
        if isinstance(error, InputError) and len(text) > MAX_PLAN_STEPS:
            raise
    return _plan(parse_yaml(text, file), instance)


def format_plan(instance: Instance, plan: Plan) -> str:
    paths = {name: list(path) for name, path in plan.items()}
    return json.dumps({"format": RESULT_FORMAT, "paths": paths}) + "\n"


def _plan(root: Node, instance: Instance) -> Plan:
    root.check_format(RESULT_FORMAT)
    fields = root.fields(optional=("paths", "schedule", "status"), ignore_others=True)
    if "paths" not in fields and "schedule" in fields:
        return read_schedule(fields["schedule"], instance)
    if "paths" not in fields or fields["paths"].is_empty:
        status = f" (its status is {fields['status'].text()})" if "status" in fields else ""
        raise root.error(f"the file holds no plan{status}: it has no 'paths' and no 'schedule'")
    plan = StatedPlan(
        (checked_name(name, node.file, node.key_line), _path(node))
        for name, node in fields["paths"].entries().items()
    )
    plan.cost, plan.lower_bound = (
        whole_number(str(root.value.get(key))) for key in ("cost", "lower_bound")
    )
    return plan


def _path(node: Node) -> list[Vertex]:
    if type(node.value) is list and all(map(_is_plain_cell, node.value)):
        return [(x, y) for x, y in node.value]
    return [read_vertex(item) for item in node.items()]


def _is_plain_cell(value: Any) -> bool:
    return type(value) is list and len(value) == 2 and type(value[0]) is type(value[1]) is int


def _distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        raise ValueError("a key is given twice")
    return mapping
