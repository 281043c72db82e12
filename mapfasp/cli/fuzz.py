"""`mapfasp fuzz`."""

from __future__ import annotations

import argparse
import contextlib
import json
import shlex
import warnings
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from mapfasp.backends.options import ANALYSIS
from mapfasp.backends.registry import MAIN_BACKENDS, REFERENCES, is_plain
from mapfasp.cli.arguments import add_limit_arguments, whole_number
from mapfasp.cli.lineup import add_check_arguments, add_lineup_arguments, lineup_from, lineup_words
from mapfasp.cli.progress import show_status, status_line
from mapfasp.crosschecking.crosscheck import check_seconds
from mapfasp.crosschecking.fuzz.campaign import Campaign
from mapfasp.crosschecking.fuzz.participants import Participants
from mapfasp.crosschecking.fuzz.report import Report
from mapfasp.crosschecking.fuzz.trials import Trial, fuzz_budget, shrink
from mapfasp.crosschecking.lineup import OUR_SOLVERS, Entry
from mapfasp.errors import InputError, InputWarning, did_you_mean
from mapfasp.formats.instances.instance_yaml import write_instance
from mapfasp.generators.tiny.instances import VARIETIES, Shape
from mapfasp.problem.instance import Program
from mapfasp.rules.language.loading import check_programs, load_rule
from mapfasp.system.files import read_text, write_whole
from mapfasp.system.process import LimitReached

EXAMPLES = """\
mapfasp fuzz --seed 1 --count 200
mapfasp fuzz --backends sat --encoding mine.lp --count 500
mapfasp fuzz --backends sat --program "./my-solver --json" --without capacities,roadmaps
mapfasp fuzz --backends sat,mdd-sat --size 12 --agents 12 --rules
mapfasp fuzz --rule mine.lp --facts which.lp
mapfasp fuzz --generated-rules --in-turn --count 2000
"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=whole_number(0), default=0, help="(default: 0)")
    parser.add_argument("--count", type=whole_number(1), default=300, help="(default: 300)")
    parser.add_argument(
        "--out", default=".", metavar="DIR", help="where to save a shrunk instance (default: here)"
    )
    parser.add_argument("--keep-going", action="store_true", help="go on after a fault")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    group = parser.add_argument_group("instances")
    for flag, least, meaning in (("size", 2, "a grid's longest side"), ("agents", 1, "at most")):
        group.add_argument(
            f"--{flag}",
            type=whole_number(least),
            default=getattr(Shape, flag),
            metavar="N",
            help=f"{meaning} (default: %(default)s)",
        )
    group.add_argument(
        "--without", default="", metavar="A,B", help=f"never draw: {', '.join(VARIETIES)}"
    )
    group.add_argument("--rules", action="store_true", help="draw built-in rules and their facts")
    group.add_argument(
        "--generated-rules", action="store_true", help="draw rule text, on the tiniest instances"
    )
    group.add_argument(
        "--rule",
        action="append",
        default=[],
        metavar="NAME_OR_FILE",
        help="add this rule to every instance (repeatable)",
    )
    group.add_argument(
        "--facts", metavar="FILE", help="ASP whose answer sets are the facts that --rule may get"
    )
    parser.add_argument(
        "--in-turn",
        action="store_true",
        help="give each instance to just one of the backends, and to one check",
    )
    add_lineup_arguments(parser, OUR_SOLVERS)
    add_check_arguments(parser, "the time limit, and at most 10")
    add_limit_arguments(parser, seconds=5)


def run(arguments: argparse.Namespace) -> int:
    shape, entries = _shape(arguments), _entries(arguments)
    folder = Path(arguments.out)
    if not next(path for path in (folder, *folder.absolute().parents) if path.exists()).is_dir():
        raise InputError("--out takes a folder", arguments.out)
    checks = check_seconds(arguments.check_time, arguments.time_limit)
    if arguments.in_turn and not checks:
        raise InputError("with --in-turn only a check can judge a backend, so it needs some time")
    budget = fuzz_budget(arguments.time_limit, arguments.memory_limit, checks)
    report = Report([entry.name for entry in entries], arguments.strict)
    findings = []
    participants = Participants(entries)
    campaign = Campaign(shape, arguments.seed, participants, budget, arguments.in_turn)
    _check_rules(campaign)
    with status_line(), contextlib.closing(campaign.trials(arguments.count)) as trials:
        for number, trial in enumerate(trials, start=1):
            report.add(trial)
            show_status(f"instance {number} of {arguments.count}: {report.summary()}")
            if not trial.comparison.faults:
                continue
            show_status(f"instance {number} shows a fault: shrinking it")
            smallest = shrink(trial, participants, budget)
            # `crosscheck` runs the proofs and the checks by itself, but it needs a backend.
            needed = participants.needed_for(smallest.fault).entries or entries[:1]
            findings.append(_save(smallest, needed, folder))
            show_status("")
            if not arguments.json:
                print(_described(findings[-1], trial), flush=True)
            if not arguments.keep_going:
                break
    if shape.rules and report.rules_were_idle and not findings:
        cause = "the rules never changed an optimum, so this says little about them"
        hint = "" if shape.facts else "; --facts FILE draws the facts that they read"
        warnings.warn(cause + hint, InputWarning, stacklevel=1)
    if arguments.json:
        print(json.dumps({**report.to_json(), "seed": arguments.seed, "findings": findings}))
    else:
        print("\n".join(report.lines()))
    return report.exit_code


def _shape(arguments: argparse.Namespace) -> Shape:
    without = frozenset(arguments.without.replace(",", " ").split())
    for word in sorted(without.difference(VARIETIES)):
        hint = did_you_mean(word, VARIETIES) or f"; it takes {', '.join(VARIETIES)}"
        raise InputError(f"--without has no '{word}'{hint}")
    if {"grids", "roadmaps"} <= without:
        raise InputError("without grids and roadmaps there is nothing to draw")
    if arguments.facts and not arguments.rule:
        raise InputError("--facts draws facts for a rule: give --rule as well")
    rules = tuple(load_rule(name, Path()) for name in arguments.rule)
    path = arguments.facts
    facts = Program(path, read_text(Path(path)), path) if path else None
    sizes = arguments.size, arguments.agents
    return Shape(*sizes, without, arguments.rules, rules, arguments.generated_rules, facts)


def _entries(arguments: argparse.Namespace) -> list[Entry]:
    """Unless the user chose the backends, generated rules go through each mode of the analysis.

    In turn, the references and `off` would only take instances away from the analysis.
    """
    entries = lineup_from(arguments)
    if not arguments.generated_rules or arguments.backends != ",".join(OUR_SOLVERS):
        return entries
    main = [e for e in entries if e.name in MAIN_BACKENDS and not is_plain(e.name, e.options)]
    modes = ("late",) if arguments.in_turn else ("off", "late")
    kept = [e for e in entries if not (arguments.in_turn and e.name in REFERENCES)]
    return kept + [
        Entry(f"{entry.name}@{mode}", {**entry.options, ANALYSIS: mode})
        for mode in modes
        for entry in main
    ]


def _check_rules(campaign: Campaign) -> None:
    """Refuse or warn of the user's rules once, and not for each instance."""
    shape = replace(campaign.shape, random_rules=False, generated_rules=False)
    if not shape.rules:
        return
    try:
        instance = replace(campaign, shape=shape).instance(0)
    except LimitReached as limit:
        assert shape.facts is not None
        raise InputError(f"{limit} while facts were drawn", shape.facts.file) from None
    # One draw may lack a predicate that the next has.
    check_programs(replace(instance, facts=shape.facts or instance.facts))


def _save(trial: Trial, entries: Sequence[Entry], folder: Path) -> dict[str, Any]:
    """Write the instance under a comment that says what is wrong. No other file is replaced."""
    instance, copy = trial.instance, 1
    while (path := folder / f"{instance.name}{f'-{copy}' * (copy > 1)}.yaml").exists():
        copy += 1
    replay = f"mapfasp crosscheck {shlex.quote(str(path))} {lineup_words(entries)}"
    lines = f"{trial.fault.message}\nTo see it again: {replay}".splitlines()
    printable = ("".join(c if c.isprintable() else " " for c in line) for line in lines)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder: {error.strerror}", str(folder)) from None
    write_whole(path, "".join(f"# {line}\n" for line in printable) + write_instance(instance))
    size = {"agents": len(instance.agents), "vertices": instance.graph.size}
    return {**asdict(trial.fault), **size, "file": str(path), "replay": replay}


def _described(finding: dict[str, Any], original: Trial) -> str:
    instance = original.instance
    return (
        f"{'ERROR' if finding['kind'] == 'error' else 'DISAGREE'}: {finding['message']}\n"
        f"  agents: {len(instance.agents)}, shrunk to {finding['agents']}; "
        f"vertices: {instance.graph.size}, shrunk to {finding['vertices']}\n"
        f"  saved:  {finding['file']}\n"
        f"  replay: {finding['replay']}"
    )
