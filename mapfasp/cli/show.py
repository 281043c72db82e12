"""`mapfasp show`."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from mapfasp.cli.arguments import (
    add_instance_arguments,
    add_limit_arguments,
    instance_options,
    limits_from,
)
from mapfasp.cli.given_plan import INSTANCE_HELP, agents_hint, instance_and_plan
from mapfasp.errors import BackendError, InputError
from mapfasp.formats.instances.loading import load_instance, load_to_draw
from mapfasp.problem.result import EXIT_CODES
from mapfasp.system.files import check_output, input_name, warn
from mapfasp.system.process import LimitReached
from mapfasp.view.drawing import Drawing, drawing_format, judged_scene

EXAMPLES = """\
mapfasp show instance.yaml plan.json
mapfasp show instance.yaml --solve --open
mapfasp show maze.scen plan.json --agents 20 -o maze.svg
mapfasp show maze.map lacam.log
mapfasp show nav_graph.yaml
"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help=INSTANCE_HELP)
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
    if arguments.output:
        drawing_format(arguments.output)
    plan, result, code = None, None, 0
    if arguments.plan is None:
        load = load_instance if arguments.solve else load_to_draw
        instance = load(arguments.instance, **instance_options(arguments))
    else:
        instance, plan = instance_and_plan(arguments)
    output = arguments.output or f"{instance.name}.html"
    check_output(output)
    limits = limits_from(arguments)
    if arguments.solve:
        from mapfasp.solving.solve import solve

        result = solve(instance, **limits)
        code = EXIT_CODES[result.status]
        if result.status != "optimal":
            print(f"mapfasp: {result.status}: {result.reason}", file=sys.stderr)
    try:
        scene = judged_scene(instance, result or plan, **limits)
    except (LimitReached, BackendError) as error:
        print(f"mapfasp: error: the plan cannot be judged by its rules: {error}", file=sys.stderr)
        return EXIT_CODES["unknown" if isinstance(error, LimitReached) else "error"]
    Drawing(scene).save(output)
    print(output, flush=True)
    if plan is not None and scene.violations:
        more = f" (and {len(scene.violations) - 1} more)" if len(scene.violations) > 1 else ""
        cause = agents_hint(instance, plan) or scene.violations[0].message + more
        warn(f"the plan is illegal: {cause}", input_name(arguments.plan))
    if arguments.open:
        import webbrowser

        webbrowser.open(Path(output).resolve().as_uri())
    return code
