"""`mapfasp rules`: the built-in rules, as their own opening comments describe them."""

from __future__ import annotations

import argparse

from mapfasp.errors import InputError, did_you_mean
from mapfasp.rules.language.loading import builtin_names, builtin_source

EXAMPLES = """\
mapfasp rules
mapfasp rules closures > mine.lp
mapfasp solve instance.yaml --rule no_following --rule mine.lp
"""

_READS = "% Reads "


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="print this rule's ASP")


def run(arguments: argparse.Namespace) -> int:
    names = builtin_names()
    if arguments.name is None:
        print("\n".join(_entry(name, max(map(len, names)) + 2) for name in names))
    elif arguments.name in names:
        print(builtin_source(arguments.name), end="")
    else:
        hint = did_you_mean(arguments.name, names) or f"; there are {', '.join(names)}"
        raise InputError(f"there is no built-in rule '{arguments.name}'{hint}")
    return 0


def _entry(name: str, width: int) -> str:
    summary, *rest = builtin_source(name).splitlines()
    facts = [line.removeprefix(_READS) for line in rest if line.startswith(_READS)]
    lines = [name.ljust(width) + summary.removeprefix("% ")]
    return "\n".join(lines + [" " * (width + 2) + fact for fact in facts])
