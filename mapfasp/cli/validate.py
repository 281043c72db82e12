"""`mapfasp validate`."""

from __future__ import annotations

import argparse
import dataclasses
import json
import sys
from typing import Any

from mapfasp.cli.arguments import (
    add_instance_arguments,
    add_limit_arguments,
    limits_from,
)
from mapfasp.cli.given_plan import INSTANCE_HELP, agents_hint, instance_and_plan
from mapfasp.errors import BackendError
from mapfasp.formats.plans.registry import PLAN_FORMATS
from mapfasp.problem.verdict import Verdict
from mapfasp.solving.validate import validate
from mapfasp.system.files import input_name, warn
from mapfasp.system.process import LimitReached

EXAMPLES = """\
mapfasp validate instance.yaml plan.json
mapfasp validate instance.yaml plan.json --rule no_following --json
mapfasp validate random-32-32-20-random-1.scen paths.txt --agents 30
mapfasp validate random-32-32-20.map lacam.log
"""

_VERDICT_FORMAT = 1
_ILLEGAL = 1
_NO_VERDICT = 4
_LISTED_AGENTS = 5


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help=INSTANCE_HELP)
    parser.add_argument("plan", metavar="PLAN", help=f"in any of: {', '.join(PLAN_FORMATS)}")
    add_instance_arguments(parser)
    add_limit_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print the verdict as one JSON object")


def run(arguments: argparse.Namespace) -> int:
    instance, plan = instance_and_plan(arguments)
    try:
        verdict = validate(instance, plan, **limits_from(arguments))
    except (LimitReached, BackendError) as error:
        reason = f"the rules could not be judged: {error}"
        print(f"mapfasp: error: {reason}", file=sys.stderr)
        if arguments.json:
            print(json.dumps({"format": _VERDICT_FORMAT, "legal": None, "reason": reason}))
        return _NO_VERDICT if isinstance(error, LimitReached) else _ILLEGAL
    print(json.dumps(_document(verdict)) if arguments.json else _summary(verdict), flush=True)
    if hint := agents_hint(instance, plan):
        warn(hint, input_name(arguments.plan))
    return 0 if verdict.legal else _ILLEGAL


def _document(verdict: Verdict) -> dict[str, Any]:
    return {"format": _VERDICT_FORMAT, "legal": verdict.legal, **dataclasses.asdict(verdict)}


def _summary(verdict: Verdict) -> str:
    if verdict.legal:
        costs = f"sum of costs {verdict.sum_of_costs}, makespan {verdict.makespan}"
        return f"legal: cost {verdict.cost} ({costs})"
    count = len(verdict.violations)
    lines = [f"illegal: {count} violation{'s' if count > 1 else ''}"]
    # A wrong --agents makes hundreds that are missing or unknown, which would bury the rest.
    absent = [found for found in verdict.violations if found.kind == "agents"]
    lines += [f"  agents: {found.message}" for found in absent[:_LISTED_AGENTS]]
    if len(absent) > _LISTED_AGENTS:
        lines.append(f"  agents: and {len(absent) - _LISTED_AGENTS} more, which --json lists")
    others = (found for found in verdict.violations if found.kind != "agents")
    return "\n".join(lines + [f"  {found.kind}: {found.message}" for found in others])
