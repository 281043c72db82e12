"""`mapfasp generate`."""

from __future__ import annotations

import argparse
import os
from pathlib import Path

from mapfasp.cli.arguments import add_teams_argument, whole_number
from mapfasp.cli.progress import show_status, status_line
from mapfasp.compare.movingai_files import map_text, scenario_text
from mapfasp.errors import InputError
from mapfasp.formats.instances.instance_yaml import write_instance
from mapfasp.formats.instances.teams import in_teams
from mapfasp.generators.instances import KINDS, SETTINGS, Recipe, generate, recipe_for
from mapfasp.problem.instance import Instance
from mapfasp.search.grid_lengths import shortest_lengths
from mapfasp.system.files import check_output, write_whole

EXAMPLES = """\
mapfasp generate open --width 8 --height 8 --agents 20 --capacity 2
mapfasp generate rooms --room-size 5 --agents 30 --seed 7 -o rooms.yaml
mapfasp generate warehouse --wide-share 0.1 --wide-capacity 3 -o warehouse.yaml
mapfasp generate obstacles --agents 20 --teams 5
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
    add_teams_argument(parser)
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
    recipe, output = recipe_for(arguments.kind, given), arguments.output
    if output is not None:
        _check_outputs(output)
    with status_line():
        show_status(f"making {recipe.name}")
        instance = generate(
            recipe, agents=arguments.agents, capacity=arguments.capacity, seed=arguments.seed
        )
        instance = in_teams(instance, arguments.teams or 1)
        if output is not None and _is_scenario(output):
            _write_movingai(instance, output)
            return 0
        text = write_instance(instance)
    if output is None:
        print(text, end="")
    else:
        write_whole(output, text)
    return 0


def _is_scenario(output: Path) -> bool:
    return output.suffix.lower() == ".scen"


def _check_outputs(output: Path) -> None:
    if output.suffix.lower() in (".map", ".lp", ".mpf", ".cpf"):
        cause = "generate writes YAML or a .scen file; 'mapfasp export' converts them"
        raise InputError(cause, str(output))
    check_output(output)
    if _is_scenario(output):
        map_file = output.with_suffix(".map")
        if os.path.lexists(map_file) and not output.exists():
            cause = f"this map belongs to no {output.name}, so it stays: choose another -o"
            raise InputError(cause, str(map_file))
        check_output(map_file)


def _write_movingai(instance: Instance, scenario: Path) -> None:
    if instance.capacity.max() > 1:
        raise InputError("MovingAI files cannot hold capacities: write YAML", str(scenario))
    if instance.has_goal_sets:
        raise InputError("MovingAI files cannot hold goal sets: write YAML", str(scenario))
    lengths = []
    for length in shortest_lengths(instance):
        lengths.append(length)
        show_status(f"shortest paths: {len(lengths)} of {len(instance.agents)} agents")
    map_file = scenario.with_suffix(".map")
    write_whole(map_file, map_text(instance))
    write_whole(scenario, scenario_text(instance, map_file.name, lengths))
