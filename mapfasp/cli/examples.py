"""`mapfasp examples`."""

from __future__ import annotations

import argparse
import os
import shlex
from collections.abc import Iterator
from pathlib import Path

from mapfasp.errors import InputError
from mapfasp.resources import EXAMPLES_ROOT, SCHEMAS
from mapfasp.system.files import reason_of, warn, write_whole

EXAMPLES = """\
mapfasp examples
mapfasp examples my-folder
"""

# They keep the places that they have in a clone, so that the manual's commands work in the copy.
_FOLDERS = ("instances", "configs", "docs/examples")
_SUFFIXES = (".yaml", ".map", ".scen", ".lp", ".csv", ".py", ".ipynb")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        nargs="?",
        default="mapfasp-examples",
        metavar="DIR",
        help="where to put them; no file there is replaced (default: %(default)s)",
    )


def run(arguments: argparse.Namespace) -> int:
    folder, written = Path(arguments.folder), 0
    for name, content in _shipped():
        target = folder / name
        if not os.path.lexists(target):
            _make_folder(target.parent)
            write_whole(target, content)
            written += 1
        elif not target.is_file() or target.read_bytes() != content:
            warn("this differs from the example, and was left as it is", str(target))
    print(f"Wrote {written} file{'s' * (written != 1)}. To begin:")
    print(f"  cd {shlex.quote(str(folder))}")
    print("  mapfasp solve instances/warehouse.yaml")
    print("  mapfasp compare configs/quick.yaml --out results/quick")
    return 0


def _shipped() -> Iterator[tuple[Path, bytes]]:
    for folder in _FOLDERS:
        for path in sorted((EXAMPLES_ROOT / folder).rglob("*")):
            if path.suffix in _SUFFIXES:
                # A folder named mapfasp would get in the way of importing the package.
                content = path.read_bytes().replace(b"../mapfasp/schemas/", b"../schemas/")
                yield path.relative_to(EXAMPLES_ROOT), content
    for path in sorted(SCHEMAS.glob("*.json")):
        yield Path("schemas", path.name), path.read_bytes()


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder: {reason_of(error)}", str(folder)) from None
