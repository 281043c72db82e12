"""`mapfasp verify`."""

from __future__ import annotations

import argparse
import json
import sys
import time

from mapfasp.cli.arguments import add_instance_arguments, add_limit_arguments, instance_from
from mapfasp.cli.signals import Alarm, alarm_after
from mapfasp.errors import BackendError
from mapfasp.problem.verification import Verification
from mapfasp.solving.verify import verify

EXAMPLES = """\
mapfasp verify instance.yaml certificate.json
mapfasp verify random-32-32-20-random-1.scen certificate.json --agents 50 --json
mapfasp verify instance.yaml certificate.json --drat cores
"""

_EXIT_CODES = {"optimal": 0, "wrong": 1, "open": 4}

# A bad file should get its message, however short the time limit.
_READING_GRACE_SECONDS = 0.5


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="a file in any known format")
    parser.add_argument("certificate", metavar="CERTIFICATE", help="from solve --certificate")
    add_instance_arguments(parser)
    add_limit_arguments(parser)
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print the verdict as one JSON object")
    output.add_argument(
        "--drat", metavar="NAME", help="write NAME.cnf and NAME.drat, for a checker of SAT proofs"
    )


def run(arguments: argparse.Namespace) -> int:
    try:
        found = _verify(arguments)
    except BackendError as error:
        found = Verification(status="open", reason=f"the checker failed: {error}")
        print(f"mapfasp: error: {found.reason}", file=sys.stderr)
    print(json.dumps(found.to_json()) if arguments.json else _summary(found), flush=True)
    return _EXIT_CODES[found.status]


def _verify(arguments: argparse.Namespace) -> Verification:
    deadline = time.monotonic() + arguments.time_limit
    try:
        with alarm_after(arguments.time_limit + _READING_GRACE_SECONDS):
            return verify(
                instance_from(arguments, arguments.instance),
                arguments.certificate,
                time_limit=max(deadline - time.monotonic(), 0.001),
                memory_limit=arguments.memory_limit,
                drat=arguments.drat,
            )
    except Alarm:
        return Verification(status="open", reason="the time limit was reached", limit="time")


def _summary(found: Verification) -> str:
    fields = {
        "status": found.status,
        "reason": found.reason,
        "cost": found.cost,
        "lower bound": found.lower_bound,
        "left out": ", ".join(found.rules_left_out) if found.status == "open" else None,
    }
    shown = {name: value for name, value in fields.items() if value not in (None, "")}
    return "\n".join(f"{name + ':':<14}{value}" for name, value in shown.items())
