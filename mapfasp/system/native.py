"""Runs inner loops: as machine code if that is cached, or else interpreted until compiling pays.

A kernel is a function over numbers, arrays and named tuples of those, which allocates nothing, and
returns nothing, a number or a plain tuple of numbers. It computes the same either way, so the
moment of the switch never changes a plan.
"""

from __future__ import annotations

import ctypes
import math
import time
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from typing import Any, ParamSpec, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from mapfasp.system.kernels import store
from mapfasp.system.kernels.linker import link
from mapfasp.system.kernels.signatures import Record, classes_in, signature_of

Ints: TypeAlias = NDArray[Any]
Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")
_Kernel: TypeAlias = Callable[..., Any]

# How long the interpreter runs a kernel before it is loaded from the cache, and before compiling.
# That is about as long as the switch takes, so it at most doubles the time.
PATIENCE = {"loading": 0.0, "compiling": 1.5}
_LITTLE_PATIENCE = 0.5
_SECONDS_TO_LOAD = 0.0005

_Entry = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.py_object, ctypes.c_void_p)
# Equal dtypes need not be the same object, so there could be any number of tables of classes.
_MOST_TABLES = 8

_kernels: list[_Kernel] = []
_demanded: set[_Kernel] = set()
# The entries that were called lately, each with the classes of that call's arguments.
_compiled: dict[_Kernel, list[tuple[_Kernel, ctypes.Array[Any]]]] = {}
_entries: dict[tuple[_Kernel, Record], _Kernel | None] = {}
_missing: set[tuple[_Kernel, Record]] = set()
_interpreted_seconds: defaultdict[_Kernel, float] = defaultdict(float)
_forgone_seconds: defaultdict[_Kernel, float] = defaultdict(float)


def kernel(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Mark a function that other kernels may call. Everybody else calls it through `run`."""
    _kernels.append(function)
    return function


def run(
    function: Callable[Arguments, Value], *arguments: Arguments.args, **_: Arguments.kwargs
) -> Value:
    """Call a kernel. The switch comes between calls, so each should do a bounded piece of work."""
    value: Value
    for known, classes in _compiled.get(function, ()):
        if (value := known(arguments, classes)) is not NotImplemented:
            return value
    if (entry := _entry_for(function, arguments)) is not None:
        found: list[Any] = [RuntimeError, *classes_in(arguments)]
        classes = (ctypes.py_object * len(found))(*found)
        _compiled[function] = [(entry, classes), *_compiled.get(function, ())][:_MOST_TABLES]
        value = entry(arguments, classes)
        assert value is not NotImplemented
        return value
    interpreted: Callable[..., Value] = function
    began = time.process_time()
    value = interpreted(*map(viewed, arguments))
    _interpreted_seconds[function] += time.process_time() - began
    return value


def pays(function: _Kernel, seconds: float) -> bool:
    """Whether to call this kernel in the place of NumPy code that takes about so many seconds.

    The answer leads to compiling only if that was asked for. Seconds add up over the calls.
    """
    if function in _compiled or function in _demanded or PATIENCE["compiling"] == 0:
        return True
    _forgone_seconds[function] += seconds
    least = max(PATIENCE["loading"], _SECONDS_TO_LOAD)
    return _forgone_seconds[function] >= least and _is_cached(function)


def expect_work(seconds: float = math.inf) -> None:
    """Compile early in this process, if the interpreter would take far longer than that."""
    if seconds > 2 * PATIENCE["compiling"]:
        PATIENCE["compiling"] = min(PATIENCE["compiling"], _LITTLE_PATIENCE)


def compile_now(function: _Kernel) -> None:
    """Have the next call of this kernel compile it, or load it from the cache."""
    _demanded.add(function)


def compiled_so_far() -> list[tuple[_Kernel, Record]]:
    """The kernels that this process has as machine code, once for each signature."""
    return [key for key, entry in _entries.items() if entry is not None]


def integers(*shape: int) -> Ints:
    """Zeros that take memory only where they are touched, so that a size can be generous."""
    return np.zeros(shape, dtype=np.int64)


def _entry_for(function: _Kernel, arguments: tuple[Any, ...]) -> _Kernel | None:
    """None if the interpreter should make this call."""
    compiles = _pays_to_compile(function)
    loads = _interpreted_seconds[function] >= PATIENCE["loading"]
    if not compiles and not (loads and _is_cached(function)):
        return None
    key = function, signature_of(arguments)
    if key not in _entries and (compiles or key not in _missing):
        if code := store.fetch(*key) or (_compile(*key) if compiles else None):
            _entries[key] = _linked(code)
        else:
            _missing.add(key)
    return _entries.get(key)


def _linked(code: bytes) -> _Kernel | None:
    try:
        return _Entry(link(code))
    except OSError:
        return None


def _pays_to_compile(function: _Kernel) -> bool:
    return function in _demanded or _interpreted_seconds[function] >= PATIENCE["compiling"]


def _compile(function: _Kernel, signature: Record) -> bytes:
    from mapfasp.system.kernels.compiler import object_code

    code = object_code(function, signature, _kernels)
    store.keep(function, signature, code, store.cache_folder())
    return code


@cache
def _is_cached(function: _Kernel) -> bool:
    return store.has_any(function)


def viewed(argument: Any) -> Any:
    """A memory view is indexed faster than an array, and gives Python's own integers."""
    if isinstance(argument, np.ndarray):
        return argument.data
    if isinstance(argument, tuple):
        items = map(viewed, argument)
        return type(argument)(*items) if hasattr(argument, "_fields") else tuple(items)
    return argument.item() if isinstance(argument, np.generic) else argument
