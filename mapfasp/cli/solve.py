"""`mapfasp solve`."""

from __future__ import annotations

import argparse
import json
import math
import os
from dataclasses import replace

from mapfasp.backends.registry import (
    DEFAULT_BACKEND,
    MAIN_BACKENDS,
    create_backend,
    is_python_class,
    usual_spelling,
)
from mapfasp.cli.arguments import (
    add_instance_arguments,
    add_limit_arguments,
    instance_from,
    parse_options,
    whole_number,
)
from mapfasp.cli.explain import obstacle_text
from mapfasp.cli.progress import bounds_text, show_status, status_line
from mapfasp.cli.signals import Alarm, alarm_after, one_interrupt
from mapfasp.errors import InputError
from mapfasp.problem.instance import Instance
from mapfasp.problem.names import describe
from mapfasp.problem.result import EXIT_CODES, Blame, Result
from mapfasp.solving.evidence import Evidence
from mapfasp.solving.solve import solve
from mapfasp.solving.supervisor import Interrupted
from mapfasp.system.files import check_output, warn, write_whole

EXAMPLES = """\
mapfasp solve instance.yaml -o plan.json
mapfasp solve instance.yaml --certificate certificate.json
mapfasp solve brc202d-random-1.scen --agents 40 --capacity 2
mapfasp solve instance.yaml --rule no_following --backend clingo --json
mapfasp solve instance.yaml --option conflicts=eager --option cardinality=totalizer
mapfasp solve den520d-random-1.scen --agents 300 --gap 0.02 --threads 2
"""

# Longer plans would scroll the status off the screen.
_MOST_STEPS_PRINTED = 400

_MOST_BLAMED = 12

_NOTICEABLE_SECONDS = 1

# A bad file should get its message, however short the time limit.
_READING_GRACE_SECONDS = 0.5


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="a file in any known format")
    add_instance_arguments(parser)
    add_limit_arguments(parser)
    solver = parser.add_argument_group("solver")
    backend = solver.add_mutually_exclusive_group()
    backend.add_argument(
        "--backend",
        default=DEFAULT_BACKEND,
        type=usual_spelling,
        metavar="NAME",
        help="sat (the default), clingo, cpsat, mdd-sat, smt-cbs, exhaustive, "
        "or your own class as FILE.py or MODULE:CLASS",
    )
    backend.add_argument("--encoding", metavar="FILE", help="solve with your own ASP encoding")
    backend.add_argument("--program", metavar="COMMAND", help="solve with an external program")
    solver.add_argument(
        "--option",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="an option of the backend (repeatable). sat: conflicts=lazy|eager|callback, "
        "cardinality=NAME, solver=NAME; clingo and cpsat: their native options; all three: "
        "analysis=off, to take no shortcut with the rules",
    )
    solver.add_argument("--seed", type=whole_number(0), default=0, metavar="N", help="default: 0")
    solver.add_argument(
        "--gap",
        type=_share,
        default=0.0,
        metavar="SHARE",
        help="stop at a plan proved this close to the optimum: 0.02, or 2%%",
    )
    solver.add_argument(
        "--threads",
        type=whole_number(1),
        default=1,
        metavar="N",
        help="processors to use (default: 1)",
    )
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print the result as one JSON object")
    output.add_argument("-o", "--output", metavar="PLAN", help="write that object to a file")
    output.add_argument(
        "--certificate",
        metavar="FILE",
        help="write the plan and the proof of its bound, for verify",
    )


def run(arguments: argparse.Namespace) -> int:
    backend, options = arguments.backend, parse_options(arguments.option)
    if arguments.encoding is not None:
        backend, options["file"] = "encoding", arguments.encoding
    if arguments.program is not None:
        backend, options["command"] = "program", arguments.program
    reading, doing = Evidence(backend), "the instance was read"
    try:
        with alarm_after(arguments.time_limit + _READING_GRACE_SECONDS):
            instance = instance_from(arguments, arguments.instance)
            if is_python_class(backend):
                doing = "the backend was loaded"
                create_backend(backend, options)  # this runs a user's code in our own process
    except Alarm:
        reason = f"the time limit was reached while {doing}"
        _deliver(replace(reading.stopped("time"), reason=reason), arguments, cut_short=True)
        return EXIT_CODES["unknown"]
    if arguments.output is not None:
        create_backend(backend, options)  # it may read files of its own
        check_output(arguments.output)
    if arguments.certificate is not None:
        check_output(arguments.certificate)
        if arguments.output and os.path.realpath(arguments.output) == os.path.realpath(
            arguments.certificate
        ):
            raise InputError("the plan and the certificate need a file each", arguments.output)
    with one_interrupt() as interrupts:
        try:
            result = _solve(instance, backend, options, arguments, reading.elapsed)
        except Interrupted as interrupt:
            _deliver(interrupt.result, arguments, cut_short=True)
            raise
        with interrupts.held():
            _deliver(result, arguments, cut_short=False)
    if "shown_failure" in result.stats:
        warn(f"#show was left out: {result.stats['shown_failure']}")
    if result.stats["seconds"] >= _NOTICEABLE_SECONDS:
        _point_to_slow_rules(result)
    return EXIT_CODES[result.status]


def _solve(
    instance: Instance,
    backend: str,
    options: dict[str, str],
    arguments: argparse.Namespace,
    seconds_used: float,
) -> Result:
    with status_line():
        return solve(
            instance,
            backend,
            options=options,
            time_limit=max(arguments.time_limit - seconds_used, 0.001),
            memory_limit=arguments.memory_limit,
            seed=arguments.seed,
            gap=arguments.gap,
            threads=arguments.threads,
            certificate=arguments.certificate is not None,
            on_progress=lambda *figures: show_status(bounds_text(*figures)),
        )


def _deliver(result: Result, arguments: argparse.Namespace, cut_short: bool) -> None:
    """Write the result and print it. If one of the two fails, the other still has the plan."""
    output = arguments.output
    document = _json_text(result) if arguments.json or output is not None else ""
    # The file may hold an earlier plan, or be an input that the reading never got to.
    if output is not None and cut_short and result.paths is None and os.path.isfile(output):
        warn("there is no plan to write, so this file was left as it was", output)
        output = None
    saved_in = None
    try:
        if output is not None:
            write_whole(output, document + "\n")
            saved_in = output
        if arguments.certificate is not None:
            _write_certificate(result, arguments.certificate, cut_short)
    finally:
        print(document if arguments.json else _summary(result, output, saved_in), flush=True)


def _write_certificate(result: Result, file: str, cut_short: bool) -> None:
    if result.certificate is None or (cut_short and not result.paths and os.path.isfile(file)):
        warn(f"no certificate was written, because the status is {result.status}", file)
        return
    write_whole(file, json.dumps(result.certificate, separators=(",", ":")) + "\n")
    if (bound := result.certificate["lower_bound"]) != result.lower_bound:
        warn(f"this certifies only the bound {bound}, and not {result.lower_bound}", file)


def _json_text(result: Result) -> str:
    """The result as JSON. Paths go in as they are: converting each cell to a list is slow."""
    fields = replace(result, paths=None).to_json() | {"paths": result.paths}
    return json.dumps(fields, check_circular=False)


def _point_to_slow_rules(result: Result) -> None:
    rules = result.stats.get("rules")
    # A user's own backend may report anything under this name.
    slow = (
        [entry for entry in rules if "why" in entry]
        if result.backend in MAIN_BACKENDS and rules
        else []
    )
    for entry in slow:
        cause = f"this rule takes the slow way of {entry['way']}, {obstacle_text(entry)}"
        more = "; `mapfasp explain` says what would help" * (entry is slow[-1] and "hint" in entry)
        warn(cause + more, f"{entry['file']}:{entry['line']}")


def _share(text: str) -> float:
    try:
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        share = math.nan
    if not 0 <= share < math.inf:
        raise argparse.ArgumentTypeError(f"'{text}' is not a share of 0 or more: 0.02, or 2%")
    if share >= 1 and not text.endswith("%"):
        warn(f"--gap {text} means {share:.0%}; for {text}%, give {share / 100:g} or {text}%")
    return share


def _blame_lines(title: str, blame: Blame, meaning: str) -> list[str]:
    lines = [f"{title + ':':<14}{meaning}"]
    if blame.agents:
        more = len(blame.agents) - _MOST_BLAMED
        names = ", ".join(blame.agents[:_MOST_BLAMED]) + f" and {more} more" * (more > 0)
        lines.append(f"{'  agents:':<14}{names}")
    for kind, quotes in (("rule", blame.rules), ("fact", blame.facts)):
        label = f"  {kind}:".ljust(14)
        lines += [f"{label}{file}:{line}  {text}" for file, line, text in quotes[:_MOST_BLAMED]]
        if len(quotes) > _MOST_BLAMED:
            lines.append(f"{label}and {len(quotes) - _MOST_BLAMED} more: see --json")
    return lines


def _summary(result: Result, output: str | None, saved_in: str | None) -> str:
    fields = {
        "status": result.status,
        "reason": result.reason,
        "cost": result.cost,
        "lower bound": result.lower_bound,
        "gap": f"{result.gap:.2%}" if result.gap else None,
        "sum of costs": result.sum_of_costs,
        "makespan": result.makespan,
        "backend": result.backend,
        "plan from": result.stats.get("plan_from"),
        "proof from": result.stats.get("proof_from"),
        "seconds": f"{result.stats['seconds']:.2f}",
    }
    lines = [f"{name + ':':<14}{value}" for name, value in fields.items() if value is not None]
    if result.clash is not None:
        lines += _blame_lines("clash", result.clash, "these leave no plan")
    if result.suspects is not None:
        lines += _blame_lines("suspects", result.suspects, "these seem to keep raising the bound")
    paths = result.paths or {}
    is_long = sum(map(len, paths.values())) > _MOST_STEPS_PRINTED
    if is_long and saved_in is not None:
        lines.append(f"The plan is in {saved_in}.")
    elif is_long and output is None:
        lines.append("The plan is too long to print here: use --json or -o PLAN.")
    else:
        lines += [f"{name}: {' -> '.join(map(describe, path))}" for name, path in paths.items()]
    if result.shown:
        fits = len(result.shown) <= _MOST_STEPS_PRINTED
        lines.append(f"{'shown:':<14}{' '.join(result.shown) if fits else 'see --json or -o PLAN'}")
    return "\n".join(lines)
