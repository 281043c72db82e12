"""The arguments by which `crosscheck` and `fuzz` choose backends and their options."""

from __future__ import annotations

import argparse
import re
import shlex
from collections.abc import Sequence

from mapfasp.cli.arguments import positive_number
from mapfasp.crosschecking.lineup import Entry, line_up
from mapfasp.errors import InputError

# A flag that adds the backend of its name, and the option that the flag's value goes to.
_OWN_BACKENDS = {"encoding": "file", "program": "command"}


def add_lineup_arguments(parser: argparse.ArgumentParser, default: Sequence[str]) -> None:
    group = parser.add_argument_group("backends")
    group.add_argument(
        "--backends",
        default=",".join(default),
        metavar="A,B",
        help="names, or your own class as FILE.py or MODULE:CLASS; a label lets one take part "
        "twice: sat,sat@eager (default: %(default)s)",
    )
    group.add_argument(
        "--option",
        action="append",
        default=[],
        metavar="BACKEND:KEY=VALUE",
        help="an option of one backend (repeatable)",
    )
    group.add_argument(
        "--encoding",
        action="append",
        default=[],
        metavar="FILE",
        help="add your own ASP encoding as a backend (repeatable)",
    )
    group.add_argument(
        "--program",
        action="append",
        default=[],
        metavar="COMMAND",
        help="add an external program as a backend (repeatable)",
    )


def add_check_arguments(parser: argparse.ArgumentParser, default: str) -> None:
    """Add `--check-time` and `--strict`. `default` is the help's text for the usual time."""
    group = parser.add_argument_group("independent checks")
    group.add_argument(
        "--check-time",
        type=_seconds,
        metavar="SECONDS",
        help=f"for all checks of one instance together; 0 runs none (default: {default})",
    )
    group.add_argument(
        "--strict",
        action="store_true",
        help="exit with 4 unless an independent check confirms every verdict",
    )


def _seconds(text: str) -> float:
    return 0.0 if re.fullmatch(r"0+\.?0*", text) else positive_number(text)


def lineup_from(arguments: argparse.Namespace) -> list[Entry]:
    names = [name.strip() for name in arguments.backends.split(",") if name.strip()]
    options: dict[str, dict[str, str]] = {}
    for backend, key in _OWN_BACKENDS.items():
        for number, value in enumerate(getattr(arguments, backend), start=1):
            name = backend if number == 1 else f"{backend}@{number}"
            options[name] = {key: value}
            if name not in names:
                names.append(name)
    for word in arguments.option:
        target, equals, value = word.partition("=")
        name, colon, key = target.rpartition(":")
        if not (name and colon and key and equals):
            example = "sat:conflicts=eager"
            raise InputError(f"--option takes BACKEND:KEY=VALUE, as in {example}, not '{word}'")
        options.setdefault(name, {})[key] = value
    return line_up(names, options)


def lineup_words(entries: Sequence[Entry]) -> str:
    """The command-line arguments that choose these backends and options, quoted for a shell."""
    words = ["--backends", ",".join(entry.name for entry in entries)]
    for entry in entries:
        for key, value in entry.options.items():
            if _OWN_BACKENDS.get(entry.name) == key:
                words += [f"--{entry.name}", value]
            else:
                words += ["--option", f"{entry.name}:{key}={value}"]
    return shlex.join(words)
