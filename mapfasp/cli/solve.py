"""`mapfasp solve`."""

from __future__ import annotations

import argparse
import json
import math
import os
import sys
from dataclasses import replace

from mapfasp.backends.registry import DEFAULT_BACKEND
from mapfasp.cli.alarm import Alarm, alarm_after
from mapfasp.cli.arguments import (
    add_instance_arguments,
    add_limit_arguments,
    instance_from,
    is_input,
    parse_options,
    whole_number,
)
from mapfasp.errors import InputError
from mapfasp.problem.names import describe
from mapfasp.problem.result import EXIT_CODES, Result
from mapfasp.solving.evidence import Evidence
from mapfasp.solving.solve import solve
from mapfasp.system.files import write_whole

EXAMPLES = """\
mapfasp solve instance.yaml -o plan.json
mapfasp solve brc202d-random-1.scen --agents 40 --capacity 2
mapfasp solve instance.yaml --rule no_following --backend clingo --json
mapfasp solve instance.yaml --option conflicts=eager --option cardinality=totalizer
mapfasp solve den520d-random-1.scen --agents 300 --gap 0.02 --threads 2
"""

# Longer plans would scroll the status off the screen.
_MOST_STEPS_PRINTED = 400

# A bad file should get its message, however short the time limit.
_READING_GRACE_SECONDS = 0.5


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="a .yaml, .scen, .lp or .mpf file")
    add_instance_arguments(parser)
    add_limit_arguments(parser)
    solver = parser.add_argument_group("solver")
    backend = solver.add_mutually_exclusive_group()
    backend.add_argument(
        "--backend",
        default=DEFAULT_BACKEND,
        metavar="NAME",
        help="sat (the default), clingo, cpsat, mdd-sat, smt-cbs, exhaustive or an installed one",
    )
    backend.add_argument("--encoding", metavar="FILE", help="solve with your own ASP encoding")
    backend.add_argument("--program", metavar="COMMAND", help="solve with an external program")
    solver.add_argument(
        "--option",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="an option of the backend (repeatable). sat: conflicts=lazy|eager|callback, "
        "cardinality=NAME, solver=NAME; clingo and cpsat: their native options",
    )
    solver.add_argument("--seed", type=whole_number(0), default=0, metavar="N", help="default: 0")
    solver.add_argument(
        "--gap",
        type=_share,
        default=0.0,
        metavar="SHARE",
        help="stop at a plan proved this close to the optimum: 0.02 is 2%%",
    )
    solver.add_argument(
        "--threads", type=whole_number(1), default=1, metavar="N", help="cores to use (default: 1)"
    )
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print the result as one JSON object")
    output.add_argument("-o", "--output", metavar="PLAN", help="write that object to a file")


def run(arguments: argparse.Namespace) -> int:
    if arguments.output is not None:
        _check_output(arguments.output, arguments)
    result = _read_and_solve(arguments)
    document = json.dumps(result.to_json())
    try:
        print(document if arguments.json else _summary(result))
    finally:
        if arguments.output is not None:
            write_whole(arguments.output, document + "\n")
    return EXIT_CODES[result.status]


def _read_and_solve(arguments: argparse.Namespace) -> Result:
    backend, options = arguments.backend, parse_options(arguments.option)
    if arguments.encoding is not None:
        backend, options["file"] = "encoding", arguments.encoding
    if arguments.program is not None:
        backend, options["command"] = "program", arguments.program
    reading = Evidence(backend)
    try:
        with alarm_after(arguments.time_limit + _READING_GRACE_SECONDS):
            instance = instance_from(arguments, arguments.instance)
    except Alarm:
        reason = "the time limit was reached while the instance was read"
        return replace(reading.stopped("time"), reason=reason)
    on_terminal = sys.stderr.isatty()
    try:
        return solve(
            instance,
            backend,
            options=options,
            time_limit=max(arguments.time_limit - reading.elapsed, 0.001),
            memory_limit=arguments.memory_limit,
            seed=arguments.seed,
            gap=arguments.gap,
            threads=arguments.threads,
            on_progress=_show_progress if on_terminal else None,
        )
    finally:
        if on_terminal:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def _share(text: str) -> float:
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"'{text}' is not a share of 0 or more, such as 0.02")


def _check_output(path: str, arguments: argparse.Namespace) -> None:
    """Refuse now what would lose the plan, or the instance, after a long solve."""
    folder = os.path.dirname(path) or "."
    if not os.path.isdir(folder):
        raise InputError(f"cannot be written: there is no folder {folder}", path)
    if os.path.isdir(path):
        raise InputError("cannot be written: it is a folder", path)
    if is_input(arguments, path):
        raise InputError("the plan would overwrite the instance, its map or a rule", path)


def _show_progress(seconds: float, lower_bound: int, cost: int | None) -> None:
    best = "" if cost is None else f", best plan {cost}"
    line = f"{seconds:.1f} s: lower bound {lower_bound}{best}"
    print(f"\r\x1b[K{line}", end="", file=sys.stderr, flush=True)


def _summary(result: Result) -> str:
    fields = {
        "status": result.status,
        "reason": result.reason,
        "cost": result.cost,
        "lower bound": result.lower_bound,
        "gap": f"{result.gap:.2%}" if result.gap else None,
        "sum of costs": result.sum_of_costs,
        "makespan": result.makespan,
        "backend": result.backend,
        "seconds": f"{result.stats['seconds']:.2f}",
    }
    lines = [f"{name + ':':<14}{value}" for name, value in fields.items() if value is not None]
    paths = result.paths or {}
    if sum(map(len, paths.values())) > _MOST_STEPS_PRINTED:
        lines.append("The plan is too long to print here: use --json or -o PLAN.")
    else:
        lines += [f"{name}: {' -> '.join(map(describe, path))}" for name, path in paths.items()]
    return "\n".join(lines)
