"""Which modules are kernels, and whether a checkout has them compiled from their present text.

A kernel is a module with a `.pxd` header beside it. `hatch_build.py` compiles it with Cython, and
Python then imports the extension module in its place. The build also runs this file, before the
package is installed, so it must load without the rest of the package.
"""

from __future__ import annotations

import json
import os
import re
import sys
import zlib
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).parents[1]
SUFFIX = EXTENSION_SUFFIXES[0]
# What the last build in this checkout compiled, and how.
RECORD = PACKAGE / f".kernels.{sys.implementation.cache_tag}.json"
# Whether the kernels are to check every index and every sum, which makes them slower.
CHECKED = os.environ.get("MAPFASP_CHECKED") == "1"


def checksums() -> dict[str, int]:
    """For the file of each kernel, a checksum of its text and of the headers that it reads."""
    headers = [
        os.path.join(folder, name)[len(str(PACKAGE)) + 1 : -len(".pxd")]
        for folder, _, names in os.walk(PACKAGE)
        for name in names
        if name.endswith(".pxd") and name.replace(".pxd", ".py") in names
    ]
    return {
        f"{x}.py": zlib.crc32((PACKAGE / f"{x}.py").read_bytes() + _header(x), CHECKED)
        for x in sorted(headers)
    }


@cache
def _header(module: str) -> bytes:
    """The text of a module's header, followed by that of the headers which it imports."""
    path = PACKAGE / f"{module}.pxd"
    text = path.read_bytes() if path.is_file() else b""
    imported = re.findall(r"from mapfasp\.(\S+) cimport", text.decode())
    return text + b"".join(_header(name.replace(".", "/")) for name in imported)


def last_build() -> dict[str, Any]:
    try:
        record: dict[str, Any] = json.loads(RECORD.read_bytes())
    except (OSError, ValueError):
        return {"settings": None, "checksums": {}}
    return record


def outdated() -> list[str]:
    """The files of the kernels that were added, edited or removed since they were compiled."""
    now, then = checksums(), last_build()["checksums"]
    return [
        file
        for file in sorted({*now, *then})
        if now.get(file) != then.get(file) or not (PACKAGE / file).with_suffix(SUFFIX).is_file()
    ]


def check_build() -> None:
    """Refuse to run a checkout whose kernels are not compiled from the text that it has now."""
    if (PACKAGE.parent / "hatch_build.py").is_file() and (files := outdated()):
        from mapfasp.errors import InputError

        raise InputError(
            f"this has to be compiled: run `make build` or `pip install -e .` in {PACKAGE.parent}",
            str(PACKAGE / files[0]),
        )


if __name__ == "__main__":
    sys.exit(bool(outdated()))
