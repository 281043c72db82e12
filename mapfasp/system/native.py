"""Runs inner loops: in the interpreter at first, and compiled once that pays.

A kernel is a function over numbers, arrays and named tuples of those, which allocates nothing.
It computes the same either way, so the moment of the switch never changes a plan.
"""

from __future__ import annotations

import math
import os
import time
import zlib
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, ParamSpec, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[Any]
Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

# How long the interpreter runs before kernels are loaded from the cache, and before compiling.
# By default that is about as long as the switch takes, so it at most doubles the time.
PATIENCE = {"loading": 0.8, "compiling": 4.0}
_LITTLE_PATIENCE = {"loading": 0.1, "compiling": 0.5}

# Kernels allocate nothing, so they can do without counting references, which is slow.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

_unregistered: list[Callable[..., Any]] = []
_compiled: dict[Callable[..., Any], Callable[..., Any]] = {}
_interpreted_seconds: defaultdict[Callable[..., Any], float] = defaultdict(float)


def kernel(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Mark a function that other kernels may call. Everybody else calls it through `run`."""
    _unregistered.append(function)
    return function


def run(
    function: Callable[Arguments, Value], *arguments: Arguments.args, **_: Arguments.kwargs
) -> Value:
    """Call a kernel. The switch comes between calls, so each should do a bounded piece of work."""
    if function not in _compiled and _pays_to_compile(function):
        compile_now(function)
    chosen: Callable[..., Value] = _compiled.get(function, function)
    if chosen is not function:
        return chosen(*arguments)
    began = time.process_time()
    value = chosen(*map(_viewed, arguments))
    _interpreted_seconds[function] += time.process_time() - began
    return value


def expect_work(seconds: float = math.inf) -> None:
    """Switch early in this process, if the interpreter would take far longer than the switch."""
    for switch, little in _LITTLE_PATIENCE.items():
        if seconds > 2 * PATIENCE[switch]:
            PATIENCE[switch] = min(PATIENCE[switch], little)


def compile_now(function: Callable[..., Any]) -> None:
    """Have the next call of this kernel compile it, or load it from the cache."""
    if function in _compiled:
        return
    import numba
    from numba.extending import register_jitable

    folder = cache_folder()
    options: dict[str, Any] = _OPTIONS | {"cache": folder is not None and _is_writable(folder)}
    while _unregistered:
        register_jitable(**options)(_unregistered.pop())
    settings: Any = numba.config
    settings.CACHE_DIR = f"{folder}/called"
    _compiled[function] = numba.njit(**options)(function)
    # Callees are cached one by one, so that a solve that ends meanwhile leaves its work to the
    # next. They are kept apart because that form of a kernel cannot be called from Python.
    settings.CACHE_DIR = f"{folder}/callees"


def integers(*shape: int) -> Ints:
    """Zeros that take memory only where they are touched, so that a size can be generous."""
    return np.zeros(shape, dtype=np.int64)


def _pays_to_compile(function: Callable[..., Any]) -> bool:
    if not _compiled and sum(_interpreted_seconds.values()) < PATIENCE["loading"]:
        return False
    return _is_cached(function) or _interpreted_seconds[function] >= PATIENCE["compiling"]


@cache
def _is_cached(function: Callable[..., Any]) -> bool:
    folder = cache_folder()
    module = function.__module__.rpartition(".")[2]
    return folder is not None and any(folder.glob(f"called/*/{module}.{function.__name__}-*.nbc"))


@cache
def cache_folder() -> Path | None:
    """One for each state of the kernels: Numba does not notice a change in a callee's file."""
    files = (
        file for file in Path(__file__).parents[1].rglob("*.py") if b"@kernel" in file.read_bytes()
    )
    stamps = sorted((str(file), file.stat().st_mtime_ns) for file in files)
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or home)
    name = f"{zlib.crc32(repr(stamps).encode()):08x}"
    return root / "mapfasp" / name if root.is_absolute() else None


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)


def _viewed(argument: Any) -> Any:
    """A memory view is indexed faster than an array, and gives Python's own integers."""
    if isinstance(argument, np.ndarray):
        return argument.data
    if isinstance(argument, tuple):
        return type(argument)(*map(_viewed, argument))
    return argument
