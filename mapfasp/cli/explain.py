"""`mapfasp explain`: how the main backends handle each constraint of an instance's rules."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Iterator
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
        print("\n".join(_lines(entries)) or "No constraint reads the plan.")
    return 0


def _handlings(instance: Instance) -> list[dict[str, Any]]:
    from mapfasp.rules.analysis.choices.outcomes import choices_of
    from mapfasp.rules.analysis.explanation import described
    from mapfasp.search.cheapest_outcomes import cheapest_outcomes
    from mapfasp.search.space import SearchSpace
    from mapfasp.settings import DEFAULTS

    # Where the backends settle the rules' choices first, they begin with this outcome.
    if (choices := choices_of(instance, DEFAULTS)) and (outcomes := cheapest_outcomes(choices)):
        instance = next((each.instance for each in outcomes), instance)
    analysis = SearchSpace(instance).analysis
    return described(analysis) if analysis else []


def obstacle_text(entry: dict[str, Any]) -> str:
    """An entry's `why`, whose place is left out if it is the constraint's own."""
    own, why = f"{entry['file']}:{entry['line']}: ", str(entry["why"])
    return f"because {why.removeprefix(own)}" if why.startswith(own) else f"because of {why}"


def _lines(entries: list[dict[str, Any]]) -> Iterator[str]:
    """All constraints with a state graph share it, and each size or hint is given once."""
    said = set()
    for entry in entries:
        text, advice = f"{entry['file']}:{entry['line']}: {entry['way']}", entry.get("hint")
        if "states" in entry and "states" not in said:
            text += f" (agents: {entry['agents']}, most states: {entry['states']})"
        yield text
        if "mismatch" in entry:
            yield f"  no faster way, because {entry['mismatch']}: please report this fault"
        if "why" in entry:
            yield f"  no faster way, {obstacle_text(entry)}"
        if advice and advice not in said:
            yield f"  what would help: {advice}"
        said |= {advice, *entry}
