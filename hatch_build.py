"""Compiles the kernels with Cython, into extension modules beside their sources.

Every build and installation runs this, and compiles only what has changed. With the `dev` extra
installed, `python hatch_build.py` does the same.

With MAPFASP_CHECKED=1 in the environment, the kernels check every index and every sum.
"""

from __future__ import annotations

import json
import os
import runpy
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from contextlib import chdir
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ROOT = Path(__file__).resolve().parent
kernels = SimpleNamespace(**runpy.run_path(str(ROOT / "mapfasp" / "system" / "kernels.py")))

# Cython's support for arrays, which is compiled once and not into each kernel.
_RUNTIME = "system/_cython_runtime.py"
_ZIG = "ziglang>=0.14"


class KernelsHook(BuildHookInterface):
    def dependencies(self) -> list[str]:
        return [] if _own_compiler() else [_ZIG]

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        modules = build()
        build_data["artifacts"] += [f"/{module.relative_to(ROOT)}" for module in modules]
        build_data.update(pure_python=False, infer_tag=True)


def build() -> list[Path]:
    """Bring the extension modules up to date, and return their files."""
    import Cython

    checked = kernels.CHECKED
    directives = {
        "language_level": 3,
        "infer_types": True,
        "wraparound": False,
        "auto_pickle": False,
        "binding": False,
        **dict.fromkeys(("boundscheck", "initializedcheck", "nonecheck", "overflowcheck"), checked),
    }
    # Only a thread that holds the interpreter's lock ever counts the references to an array.
    flags = ["-O1" if checked else "-O3", "-g0", "-DCYTHON_ATOMICS=0"]
    settings = [Cython.__version__, directives, flags, os.environ.get("CFLAGS")]

    checksums, last = kernels.checksums(), kernels.last_build()
    files = [_RUNTIME, *checksums]
    if last["settings"] == settings and _module_of(_RUNTIME).is_file():
        outdated = kernels.outdated()
    else:
        outdated = sorted({*files, *last["checksums"]})
    # A build that fails half way must leave nothing old that counts as new.
    for file in outdated:
        _module_of(file).unlink(missing_ok=True)
    if missing := [file for file in outdated if file in files]:
        _compile(missing, directives, flags)
    kernels.RECORD.write_text(json.dumps({"settings": settings, "checksums": checksums}))
    return [_module_of(file) for file in files]


def _compile(files: list[str], directives: dict[str, Any], flags: list[str]) -> None:
    # Cython has to find the distutils of setuptools.
    from setuptools import Distribution, Extension  # isort: skip
    from Cython.Build import cythonize

    if not Path(sysconfig.get_path("include"), "Python.h").is_file():
        raise SystemExit(
            f"mapfasp cannot be built: {sys.executable} comes without Python.h. "
            "Install its headers, which Debian and Ubuntu call python3-dev."
        )
    compiler = shlex.join(_own_compiler() or _zig_compiler())
    workers = min(os.cpu_count() or 1, 8)
    with tempfile.TemporaryDirectory() as scratch, chdir(ROOT):
        os.environ.update(CC=compiler, LDSHARED=f"{compiler} -shared{_LINKER_FLAGS}")
        # A build should leave nothing in the home folder, and may not have one.
        os.environ.update(ZIG_GLOBAL_CACHE_DIR=scratch, ZIG_LOCAL_CACHE_DIR=scratch)
        sources = {x: [] if x == _RUNTIME else [f"mapfasp/{x}"] for x in files}
        extensions = cythonize(
            [Extension(_name_of(x), own, extra_compile_args=flags) for x, own in sources.items()],
            build_dir=scratch,
            compiler_directives=directives,
            shared_utility_qualified_name=_name_of(_RUNTIME),
            nthreads=workers,
            quiet=True,
        )
        command = Distribution({"ext_modules": extensions}).get_command_obj("build_ext")
        command.build_lib, command.build_temp, command.parallel = scratch, scratch, workers
        command.ensure_finalized()
        command.run()
        for file in files:
            shutil.copy(command.get_ext_fullpath(_name_of(file)), _module_of(file))


def _name_of(file: str) -> str:
    return "mapfasp." + file.removesuffix(".py").replace("/", ".")


def _module_of(file: str) -> Path:
    return (ROOT / "mapfasp" / file).with_suffix(kernels.SUFFIX)


_LINKER_FLAGS = " -undefined dynamic_lookup" if sys.platform == "darwin" else ""


def _own_compiler() -> list[str] | None:
    """The command of this machine's C compiler: the one in CC, or else the first that works."""
    if named := os.environ.get("CC"):
        return shlex.split(named)
    for words in map(shlex.split, (sysconfig.get_config_var("CC") or "cc", "cc", "gcc", "clang")):
        # A compiler may be installed without the headers of the C library.
        probe = [*words, "-fsyntax-only", "-xc", "-"]
        if shutil.which(words[0]) and not _fails(probe, b"#include <stdlib.h>\n"):
            return words
    return None


def _fails(command: list[str], text: bytes) -> bool:
    return subprocess.run(command, input=text, capture_output=True).returncode != 0


def _zig_compiler() -> list[str]:
    try:
        import ziglang
    except ImportError:
        raise SystemExit(f"mapfasp cannot be built: install a C compiler, or {_ZIG}.") from None
    # Zig would otherwise use instructions that only this machine's processor may have.
    return [str(Path(ziglang.__file__).with_name("zig")), "cc", "-mcpu=baseline"]


if __name__ == "__main__":
    build()
