"""`mapfasp show`."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from mapfasp.cli.arguments import (
    add_instance_arguments,
    add_limit_arguments,
    instance_from,
    limits_from,
)
from mapfasp.errors import BackendError, InputError
from mapfasp.problem.result import EXIT_CODES
from mapfasp.system.process import LimitReached
from mapfasp.view.drawing import draw, drawing_format

EXAMPLES = """\
mapfasp show instance.yaml plan.json
mapfasp show instance.yaml --solve --open
mapfasp show maze.scen plan.json --agents 20 -o maze.svg
"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE")
    parser.add_argument("plan", nargs="?", metavar="PLAN", help="any file that validate reads")
    parser.add_argument("--solve", action="store_true", help="find the plan to show")
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="a player (.html) or a picture (.svg); default: the instance's name with .html",
    )
    parser.add_argument("--open", action="store_true", help="open the file in a browser")
    add_instance_arguments(parser)
    add_limit_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.solve and arguments.plan is not None:
        raise InputError("give a plan or --solve, not both")
    output = arguments.output or f"{Path(arguments.instance).stem}.html"
    drawing_format(output)
    instance = instance_from(arguments, arguments.instance)
    plan, code = arguments.plan, 0
    limits = limits_from(arguments)
    if arguments.solve:
        from mapfasp.solving.solve import solve

        result = solve(instance, **limits)
        plan, code = result.paths, EXIT_CODES[result.status]
        if result.status != "optimal":
            print(f"mapfasp: {result.status}: {result.reason}", file=sys.stderr)
    try:
        draw(instance, plan, **limits).save(output)
    except (LimitReached, BackendError) as error:
        print(f"mapfasp: error: the plan cannot be judged by its rules: {error}", file=sys.stderr)
        return EXIT_CODES["unknown" if isinstance(error, LimitReached) else "error"]
    print(output)
    if arguments.open:
        import webbrowser

        webbrowser.open(Path(output).resolve().as_uri())
    return code
