"""The `mapfasp` command: finds the subcommand, and turns errors into exit codes."""

from __future__ import annotations

import argparse
import importlib
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from mapfasp.errors import InputError, InputWarning
from mapfasp.system.collector import collect_seldom, skip_last_collection
from mapfasp.system.files import reason_of
from mapfasp.system.inputs import tracking_inputs

# Each is a module of this package with EXAMPLES, `configure(parser)` and `run(arguments)`.
COMMANDS = {
    "solve": "find an optimal plan",
    "crosscheck": "solve with several backends and compare their optima",
    "validate": "check a plan and name each violation",
    "verify": "check a certificate: that a plan is legal, and that none is cheaper",
    "rules": "list the built-in rules",
    "explain": "say how each rule is handled, and what makes one slow",
    "fuzz": "cross-check random small instances and shrink a disagreement",
    "compare": "run a matrix of instances and solvers from a config file",
    "generate": "make a seeded instance",
    "export": "write an instance, a plan or an encoding in another format",
    "show": "draw an instance and play a plan",
    "examples": "copy the example instances, configs and backends into a folder",
}

_EXAMPLES = """\
mapfasp examples
mapfasp solve instance.yaml -o plan.json
mapfasp crosscheck instance.yaml --rule no_following
mapfasp show instance.yaml plan.json
mapfasp solve --help
"""

_LIBRARIES = ("clingo", "ortools", "python-sat", "numpy")

_BAD_INPUT = 2
_INTERRUPTED = 130
_BROKEN_PIPE = 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(_BAD_INPUT, f"{self.prog}: error: {message} (see '{self.prog} --help')\n")


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if argv is None:  # the process is ours
        collect_seldom()
        skip_last_collection()
    # Nothing here multiplies matrices, and starting a thread for each processor slows commands.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # closed, as by `>&-`
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal's encoding lacks is shown escaped.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings(), tracking_inputs():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = _show_warning
            code = _run(words)
        sys.stdout.flush()
        return code
    except InputError as error:
        print(f"mapfasp: error: {error}", file=sys.stderr)
        return _BAD_INPUT
    except MemoryError:  # an input within our limits, but beyond the machine's
        print("mapfasp: error: there is not enough memory for this input", file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        print("mapfasp: interrupted", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError:
        return _BROKEN_PIPE
    except OSError as error:  # such as a full disk under standard output
        print(f"mapfasp: error: {InputError(reason_of(error), error.filename)}", file=sys.stderr)
        return _BAD_INPUT
    finally:
        _flush_or_drop_output()


def _flush_or_drop_output() -> None:
    """Flush standard output, or else discard it, so that Python does not fail again at exit."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _run(words: list[str]) -> int:
    parser = _Parser(
        prog="mapfasp",
        description="Provably optimal multi-agent path finding with vertex capacities.",
        epilog=_epilog(_EXAMPLES),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="store_true", help="show our and the solvers' versions")
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(
            name, help=summary, description=summary, formatter_class=parser.formatter_class
        )
        # Only the command that runs is imported: some of them load slow libraries.
        if words[:1] == [name]:
            command = importlib.import_module(f"mapfasp.cli.{name}")
            subparser.epilog = _epilog(command.EXAMPLES)
            command.configure(subparser)
            arguments, left_over = subparser.parse_known_args(words[1:])
            if left_over:  # such as an optional PLAN that follows a flag
                arguments = subparser.parse_intermixed_args(words[1:])
            code: int = command.run(arguments)
            return code
    arguments = parser.parse_args(words)
    if arguments.version:
        print(_versions())
        return 0
    parser.error(f"give a command: {', '.join(COMMANDS)}")


def _epilog(examples: str) -> str:
    return "examples:\n" + "".join(f"  {line}\n" for line in examples.splitlines())


def _versions() -> str:
    from importlib.metadata import version

    from mapfasp.version import __version__

    return "\n".join([f"mapfasp {__version__}", *(f"{n} {version(n)}" for n in _LIBRARIES)])


def _show_warning(message: Warning | str, *_place: object, **_stream: object) -> None:
    print(f"mapfasp: warning: {message}", file=sys.stderr)
