"""`mapfasp explain`: how the main backends handle each constraint of an instance's rules."""

from __future__ import annotations

import argparse
import json
import sys
from typing import Any

from mapfasp.cli.arguments import (
    add_instance_arguments,
    add_limit_arguments,
    instance_from,
    limits_from,
)
from mapfasp.problem.instance import Instance
from mapfasp.problem.result import EXIT_CODES
from mapfasp.system.process import LimitReached, call_limited

EXAMPLES = """\
mapfasp explain instance.yaml
mapfasp explain random-32-32-20-random-1.scen --agents 20 --rule mine.lp
"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="a file in any known format")
    add_instance_arguments(parser)
    add_limit_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print a JSON list")


def run(arguments: argparse.Namespace) -> int:
    instance = instance_from(arguments, arguments.instance)
    try:
        entries = call_limited(_handlings, (instance,), **limits_from(arguments))
    except LimitReached as reached:
        print(f"mapfasp: the {reached.limit} limit ended the analysis", file=sys.stderr)
        return EXIT_CODES["unknown"]
    if arguments.json:
        print(json.dumps(entries))
    else:
        print("\n".join(map(_text, entries)) or "No constraint reads the plan.")
    return 0


def _handlings(instance: Instance) -> list[dict[str, Any]]:
    from mapfasp.rules.analysis.explanation import described
    from mapfasp.rules.analysis.ways import RuleAnalysis

    return described(RuleAnalysis(instance))


def _text(entry: dict[str, Any]) -> str:
    text = f"{entry['file']}:{entry['line']}: {entry['way']}"
    if "states" in entry:
        text += f" (agents: {entry['agents']}, most states: {entry['states']})"
    return text + (f"\n  no faster way, because of {entry['why']}" if "why" in entry else "")
