"""The groups of arguments that several commands take."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable
from typing import Any, get_args

from mapfasp.errors import InputError
from mapfasp.formats.instances.loading import load_instance
from mapfasp.formats.instances.teams import TeamSize
from mapfasp.problem.instance import AtGoal, Instance, Objective


def whole_number(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        try:
            if int(text) >= least:
                return int(text)
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number of {least} or more")

    return parse


def positive_number(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"'{text}' is not a number above 0")


def _team_size(text: str) -> TeamSize:
    try:
        return "all" if text.lower() == "all" else whole_number(1)(text)
    except argparse.ArgumentTypeError as error:
        raise argparse.ArgumentTypeError(f"{error}, and not 'all'") from None


def add_teams_argument(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--teams",
        type=_team_size,
        metavar="N",
        help="each run of N agents, or 'all', shares its goals",
    )


def add_instance_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("instance")
    group.add_argument("--agents", type=whole_number(1), metavar="K", help="take the first K")
    add_teams_argument(group)
    group.add_argument("--map", metavar="FILE", help="the map of a .scen or other list of agents")
    group.add_argument(
        "--capacity",
        type=whole_number(1),
        metavar="C",
        help="the capacity of every vertex that has none of its own",
    )
    group.add_argument("--objective", choices=get_args(Objective), help="what to minimise")
    group.add_argument(
        "--swaps",
        action=argparse.BooleanOptionalAction,
        help="whether agents may pass each other on an edge",
    )
    group.add_argument(
        "--at-goal", choices=get_args(AtGoal), help="what an agent does once it is done"
    )
    group.add_argument(
        "--rule",
        action="append",
        default=[],
        metavar="NAME_OR_FILE",
        help="add a built-in rule or an ASP file (repeatable)",
    )


def instance_from(arguments: argparse.Namespace, path: str) -> Instance:
    return load_instance(path, **instance_options(arguments))


def instance_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The instance's options, as keyword arguments."""
    names = ("agents", "map", "capacity", "objective", "swaps", "at_goal", "teams")
    return {"rules": arguments.rule, **{name: getattr(arguments, name) for name in names}}


def add_limit_arguments(parser: argparse.ArgumentParser, seconds: float = 60) -> None:
    group = parser.add_argument_group("limits")
    group.add_argument(
        "--time-limit",
        type=positive_number,
        default=seconds,
        metavar="SECONDS",
        help="grounding and encoding included (default: %(default)s)",
    )
    group.add_argument(
        "--memory-limit", type=positive_number, metavar="MB", help="resident memory (default: none)"
    )


def limits_from(arguments: argparse.Namespace) -> dict[str, Any]:
    """The limits, as keyword arguments."""
    return {"time_limit": arguments.time_limit, "memory_limit": arguments.memory_limit}


def parse_options(pairs: list[str]) -> dict[str, str]:
    """The words of `--option KEY=VALUE`."""
    options = {}
    for pair in pairs:
        key, equals, value = pair.partition("=")
        if not key or not equals:
            raise InputError(f"--option takes KEY=VALUE, not '{pair}'")
        options[key] = value
    return options
