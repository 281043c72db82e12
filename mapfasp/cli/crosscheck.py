"""`mapfasp crosscheck`."""

from __future__ import annotations

import argparse
import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from mapfasp.backends.registry import MAIN_BACKENDS
from mapfasp.cli.arguments import (
    add_instance_arguments,
    add_limit_arguments,
    instance_from,
    whole_number,
)
from mapfasp.cli.lineup import add_check_arguments, add_lineup_arguments, lineup_from
from mapfasp.cli.progress import bounds_text, show_status, status_line
from mapfasp.crosschecking.crosscheck import Budget, check_seconds, run_entries
from mapfasp.crosschecking.judging import COMPARISON_FORMAT, Comparison, Outcome, has_verdict
from mapfasp.crosschecking.lineup import Entry
from mapfasp.crosschecking.summary import what_was_checked
from mapfasp.errors import InputError
from mapfasp.problem.result import Result

EXAMPLES = """\
mapfasp crosscheck instances --strict
mapfasp crosscheck instance.yaml --rule no_following --json
mapfasp crosscheck maze.scen --agents 10 --backends sat,mdd-sat
mapfasp crosscheck instance.yaml --backends sat,sat@eager --option sat@eager:conflicts=eager
mapfasp crosscheck instance.yaml --encoding mine.lp
"""

# The gravest comes first.
_EXIT_CODES: dict[Outcome, int] = {"disagree": 1, "error": 1, "open": 4, "agree": 0}

# A folder's .lp and .json files are more often rules and plans, so they must be named.
_IN_FOLDERS = (".yaml", ".yml", ".scen", ".mpf", ".cpf", ".agents")

_COLUMNS = ("backend", "status", "cost", "bound", "seconds", "variables", "clauses")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "instances",
        nargs="+",
        metavar="INSTANCE",
        help=f"a file, or a folder to search for {', '.join(_IN_FOLDERS)} files",
    )
    parser.add_argument("--seed", type=whole_number(0), default=0, help="of the solvers")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_lineup_arguments(parser, MAIN_BACKENDS)
    add_check_arguments(parser, "10, or the time limit if that is less")
    add_instance_arguments(parser)
    add_limit_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    files = [file for given in arguments.instances for file in _instance_files(given)]
    instances = {file: instance_from(arguments, file) for file in files}
    entries = lineup_from(arguments)
    checks = check_seconds(arguments.check_time, arguments.time_limit)
    budget = Budget(arguments.time_limit, arguments.memory_limit, checks=checks)
    comparisons = {}
    for number, (file, instance) in enumerate(instances.items(), 1):
        if not arguments.json:
            print(file, flush=True)
        show = partial(_show_progress, f"instance {number} of {len(instances)}")
        with status_line():
            found = run_entries(instance, entries, budget, arguments.seed, show)
        comparisons[file] = replace(found, strict=arguments.strict)
        if not arguments.json:
            lines = (*_table(comparisons[file]), *_conclusion(comparisons[file]))
            print("".join(f"  {line}\n" for line in lines), flush=True)
    counts = Counter(comparison.outcome for comparison in comparisons.values())
    gravest = next(outcome for outcome in _EXIT_CODES if counts[outcome])
    if arguments.json:
        checked = [{"instance": file, **found.to_json()} for file, found in comparisons.items()]
        print(json.dumps({"format": COMPARISON_FORMAT, "outcome": gravest, "instances": checked}))
    elif len(comparisons) > 1:
        tally = ", ".join(f"{counts[o]} {o}" for o in _EXIT_CODES if counts[o])
        print(f"{len(comparisons)} instances: {tally}")
        for file, comparison in comparisons.items():
            if comparison.outcome != "agree":
                print(f"  {comparison.outcome}: {file}")
            elif not comparison.confirmed_by:
                print(f"  not confirmed: {file}")
        confirmed = sum(bool(comparison.confirmed_by) for comparison in comparisons.values())
        print(f"{confirmed} of the verdicts are confirmed by an independent check")
    return _EXIT_CODES[gravest]


def _show_progress(place: str, entry: Entry, seconds: float, lower_bound: int) -> None:
    figures = f", {bounds_text(seconds, lower_bound, None)}" if seconds else ""
    show_status(f"{place}, {entry.name}{figures}")


def _instance_files(given: str) -> list[str]:
    folder = Path(given)
    if not given or not folder.is_dir():
        return [given]
    files = [
        str(path)
        for path in sorted(folder.rglob("*"), key=lambda path: (path.parent, path.name))
        if path.suffix.lower() in _IN_FOLDERS
        and not path.is_dir()
        and not any(part.startswith(".") for part in path.relative_to(folder).parts)
    ]
    if not files:
        raise InputError(f"the folder has no {', '.join(_IN_FOLDERS)} file", given)
    return files


def _table(comparison: Comparison) -> Iterator[str]:
    results = comparison.results | comparison.checks
    rows = [_COLUMNS, *(_row(name, result) for name, result in results.items())]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = enumerate(zip(row, widths, strict=True))
        yield "  ".join(text.ljust(w) if i < 2 else text.rjust(w) for i, (text, w) in cells)


def _row(name: str, result: Result) -> tuple[str, ...]:
    stats = result.stats
    seconds = f"{stats['seconds']:.2f}" if "seconds" in stats else None
    figures = (result.cost, result.lower_bound, seconds, *map(stats.get, _COLUMNS[-2:]))
    return (name, result.status, *("-" if figure is None else str(figure) for figure in figures))


def _conclusion(comparison: Comparison) -> Iterator[str]:
    results = comparison.results
    for fault in comparison.faults:
        yield f"{'ERROR' if fault.kind == 'error' else 'DISAGREE'}: {fault.message}"
    if comparison.faults:
        return
    if not all(map(has_verdict, results.values())):
        stopped = [name for name, result in results.items() if "limit" in result.stats]
        yield "open: " + "; ".join(
            f"{n} reached the {results[n].stats['limit']} limit" for n in stopped
        )
    else:
        word = "agree" if len(results) > 1 else "one backend alone"
        if comparison.cost is None:
            yield f"{word}: infeasible, since {next(iter(results.values())).reason}"
        else:
            yield f"{word}: the optimum is {comparison.cost}"
    yield what_was_checked(comparison)
