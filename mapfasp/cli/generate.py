"""`mapfasp generate`."""

from __future__ import annotations

import argparse
import os
from pathlib import Path

from mapfasp.cli.arguments import whole_number
from mapfasp.compare.movingai_files import map_text, scenario_text
from mapfasp.errors import InputError
from mapfasp.formats.instances.instance_yaml import write_instance
from mapfasp.generators.instances import KINDS, SETTINGS, Recipe, generate, recipe_for
from mapfasp.problem.instance import Instance
from mapfasp.search.distances import breadth_first
from mapfasp.system.files import check_output, write_whole

EXAMPLES = """\
mapfasp generate open --width 8 --height 8 --agents 20 --capacity 2
mapfasp generate rooms --room-size 5 --agents 30 --seed 7 -o rooms.yaml
mapfasp generate warehouse --wide-share 0.1 --wide-capacity 3 -o warehouse.yaml
mapfasp generate maze --corridor-width 2 -o maze.scen
"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "kind", nargs="?", default="open", metavar="KIND", help=f"one of {', '.join(KINDS)}"
    )
    for flag, least, default, meaning in (
        ("--agents", 1, 10, "how many"),
        ("--capacity", 1, 1, "of every cell that is not wide"),
        ("--seed", 0, 0, "the same seed gives the same instance"),
    ):
        help_text = f"{meaning} (default: {default})"
        parser.add_argument(
            flag, type=whole_number(least), default=default, metavar="N", help=help_text
        )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="YAML, or a MovingAI .scen with its .map beside it (default: print YAML)",
    )
    group = parser.add_argument_group("map")
    for name, (kind, meaning) in SETTINGS.items():
        group.add_argument(
            f"--{name.replace('_', '-')}",
            type=float if kind is float else whole_number(1),
            metavar="SHARE" if kind is float else "N",
            help=f"{meaning} (default: {getattr(Recipe, name)})",
        )


def run(arguments: argparse.Namespace) -> int:
    given = {name: value for name in SETTINGS if (value := getattr(arguments, name)) is not None}
    instance = generate(
        recipe_for(arguments.kind, given),
        agents=arguments.agents,
        capacity=arguments.capacity,
        seed=arguments.seed,
    )
    if arguments.output is None:
        print(write_instance(instance), end="")
    elif arguments.output.suffix.lower() == ".scen":
        _write_movingai(instance, arguments.output)
    elif arguments.output.suffix.lower() in (".map", ".lp", ".mpf"):
        cause = "generate writes YAML or a .scen file; 'mapfasp export' converts them"
        raise InputError(cause, str(arguments.output))
    else:
        write_whole(arguments.output, write_instance(instance))
    return 0


def _write_movingai(instance: Instance, scenario: Path) -> None:
    if instance.capacity.max() > 1:
        raise InputError("MovingAI files cannot hold capacities: write YAML", str(scenario))
    map_file = scenario.with_suffix(".map")
    if os.path.lexists(map_file) and not scenario.exists():
        cause = f"this map belongs to no {scenario.name}, so it is not replaced: choose another -o"
        raise InputError(cause, str(map_file))
    check_output(map_file)
    check_output(scenario)
    # One search at a time: the tables of all agents on a large map would not fit in memory.
    lengths = [int(breadth_first(instance.graph, [a.start])[0][a.goal]) for a in instance.agents]
    write_whole(map_file, map_text(instance))
    write_whole(scenario, scenario_text(instance, map_file.name, lengths))
