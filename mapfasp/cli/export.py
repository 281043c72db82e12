"""`mapfasp export`."""

from __future__ import annotations

import argparse
import sys

from mapfasp.cli.arguments import (
    add_instance_arguments,
    add_limit_arguments,
    instance_from,
    limits_from,
    whole_number,
)
from mapfasp.cli.given_plan import agents_hint
from mapfasp.errors import BackendError, InputError
from mapfasp.export.bounded import BOUNDED_FORMATS, export_bounded
from mapfasp.formats.instances.writing import INSTANCE_WRITERS
from mapfasp.formats.plans.registry import PLAN_FORMATS, read_plan, write_plan
from mapfasp.problem.instance import Instance
from mapfasp.problem.result import EXIT_CODES
from mapfasp.solving.validate import validate
from mapfasp.system.files import check_output, input_name, warn, write_whole
from mapfasp.system.input_limits import MAX_FILE_BYTES
from mapfasp.system.process import LimitReached, call_limited

EXAMPLES = """\
mapfasp export instance.yaml --to facts
mapfasp export ost003d-random-1.scen --agents 20 --capacity 2 --to mpf -o ost003d.mpf
mapfasp export instance.yaml plan.json --to schedule -o schedule.yaml
mapfasp export instance.yaml plan.json --to adg -o actions.json
mapfasp export instance.yaml --to dimacs --bound 8 -o instance.cnf
"""

_OF_A_PLAN = (*PLAN_FORMATS, "adg")
_FORMATS = tuple(dict.fromkeys([*INSTANCE_WRITERS, *_OF_A_PLAN, *BOUNDED_FORMATS]))


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="a file in any known format")
    parser.add_argument("plan", nargs="?", metavar="PLAN", help="the plan to convert")
    parser.add_argument(
        "--to",
        required=True,
        type=str.lower,
        choices=_FORMATS,
        metavar="FORMAT",
        help=f"the instance: {', '.join(INSTANCE_WRITERS)}; the plan: {', '.join(PLAN_FORMATS)}; "
        "the plan's action dependency graph, for robots that may run late: adg; "
        f"a bounded problem: {', '.join(BOUNDED_FORMATS)}",
    )
    parser.add_argument(
        "--bound",
        type=whole_number(0),
        metavar="N",
        help="the greatest cost that a bounded problem allows (default: the optimum)",
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    add_instance_arguments(parser)
    add_limit_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    _check_usage(arguments)
    instance = instance_from(arguments, arguments.instance)
    if arguments.output is not None:
        check_output(arguments.output)
    try:
        if arguments.to in BOUNDED_FORMATS:
            return _export_bounded(instance, arguments)
        convert = _adg if arguments.to == "adg" else _plan if arguments.plan else _instance
        content = convert(instance, arguments)
    except (LimitReached, BackendError) as error:
        return _fail(str(error), EXIT_CODES["unknown" if type(error) is LimitReached else "error"])
    _emit(content, arguments.output)
    return 0


def _check_usage(arguments: argparse.Namespace) -> None:
    target = arguments.to
    if arguments.bound is not None and target not in BOUNDED_FORMATS:
        raise InputError(f"--bound is for {', '.join(BOUNDED_FORMATS)}, not for {target}")
    if arguments.plan and target not in _OF_A_PLAN:
        raise InputError(f"'{target}' holds no plan; these do: {', '.join(_OF_A_PLAN)}")
    if not arguments.plan and target not in (*INSTANCE_WRITERS, *BOUNDED_FORMATS):
        raise InputError(f"'{target}' is a format of plans: give the PLAN after the INSTANCE")


def _instance(instance: Instance, arguments: argparse.Namespace) -> str:
    text = INSTANCE_WRITERS[arguments.to](instance)
    if len(text) > MAX_FILE_BYTES:
        warn(f"this is larger than the {MAX_FILE_BYTES >> 20} MB that mapfasp reads back")
    return text


def _plan(instance: Instance, arguments: argparse.Namespace) -> str:
    """The plan in another format. An illegal one is converted too, to be seen in a viewer."""
    plan = read_plan(arguments.plan, instance)
    text = write_plan(instance, plan, arguments.to)
    if violations := validate(instance, plan, **limits_from(arguments)).violations:
        warn(f"the plan is illegal: {violations[0].message}", arguments.plan)
    return text


def _adg(instance: Instance, arguments: argparse.Namespace) -> str:
    from mapfasp.export.adg.writing import format_adg

    plan, limits = read_plan(arguments.plan, instance), limits_from(arguments)
    if violations := validate(instance, plan, **limits).violations:
        cause = agents_hint(instance, plan) or violations[0].message
        raise InputError(f"an illegal plan cannot be driven: {cause}", input_name(arguments.plan))
    text, unkept = call_limited(format_adg, (instance, plan), **limits)
    for rule in unkept:
        name = "this rule" if rule.file else f"the rule {rule.name}"
        warn(f"robots that run late may break {name}: {rule.cause}", rule.file, rule.line)
    return text


def _export_bounded(instance: Instance, arguments: argparse.Namespace) -> int:
    limits = limits_from(arguments)
    bound = arguments.bound
    if bound is None:
        from mapfasp.solving.solve import solve

        result = solve(instance, **limits)
        if result.status != "optimal":
            ending = f"the solve ended '{result.status}' ({result.reason})"
            return _fail(f"give --bound, since {ending}", EXIT_CODES[result.status])
        bound = result.cost
    _emit(call_limited(export_bounded, (instance, arguments.to, bound), **limits), arguments.output)
    return 0


def _emit(content: str | bytes, output: str | None) -> None:
    if output is None:
        # Bytes, so that a redirected file is UTF-8 in every locale.
        sys.stdout.flush()
        sys.stdout.buffer.write(content.encode() if isinstance(content, str) else content)
    else:
        write_whole(output, content)


def _fail(cause: str, code: int) -> int:
    print(f"mapfasp: error: nothing was written: {cause}", file=sys.stderr)
    return code
