"""A name for all that a kernel's machine code depends on, apart from its arguments.

That is its own bytecode, the kernels that it calls and the constants that they read. So an edit
leaves unrelated kernels in the cache. The code calls only Python and the C library, and suits every
processor of its architecture, so neither the processor's model nor Numba's version has a part.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import source_hash
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np


def fingerprint(function: Any) -> str:
    return source_hash(repr([_toolchain(), *_described(function, set())]).encode()).hex()


@cache
def _toolchain() -> tuple[object, ...]:
    """The suffix names Python's binary interface, and NumPy's changes with its major version."""
    sources = []
    for name in ("compiler.py", "signatures.py"):
        with open(os.path.join(os.path.dirname(__file__), name), "rb") as file:
            sources.append(source_hash(file.read()))
    numpy = np.__version__.partition(".")[0]
    return sys.platform, os.uname().machine, EXTENSION_SUFFIXES[0], numpy, *sources


def _described(value: Any, seen: set[FunctionType]) -> Iterator[object]:
    if isinstance(value, FunctionType):
        yield value.__module__, value.__qualname__
        if value not in seen and not value.__module__.startswith("numpy"):
            seen.add(value)
            cells = tuple(cell.cell_contents for cell in value.__closure__ or ())
            yield from _described((value.__code__, value.__defaults__, cells), seen)
            for name, read in _globals_read(value):
                yield name
                yield from _described(read, seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_varnames, value.co_argcount
        yield from _described(value.co_consts, seen)
    elif isinstance(value, tuple):
        yield len(value), getattr(value, "_fields", ())
        for item in value:
            yield from _described(item, seen)
    elif isinstance(value, np.ndarray | np.generic):
        yield value.dtype.str, value.shape, value.tobytes()
    elif isinstance(value, int | float | str | bytes | range | frozenset | np.dtype | None):
        yield value
    else:
        yield getattr(value, "__name__", type(value).__name__), getattr(value, "_fields", ())


def _globals_read(function: FunctionType) -> Iterator[tuple[str, object]]:
    """A few too many, since bytecode lists the names of attributes with those of globals."""
    names = list(_names_in(function.__code__))
    spaces = [function.__globals__]
    for space in spaces:
        for name in names:
            if name in space:
                yield name, (value := space[name])
                is_ours = isinstance(value, ModuleType) and not value.__name__.startswith("numpy")
                if is_ours and all(vars(value) is not each for each in spaces):
                    spaces.append(vars(value))


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
