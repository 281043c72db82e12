"""The types of a kernel's arguments. There is one piece of machine code for each signature."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np

# NumPy's own bits, which machine code reads from the array.
CONTIGUOUS, ALIGNED, WRITABLE = 0x1, 0x100, 0x400
LAYOUT = CONTIGUOUS | ALIGNED | WRITABLE


class Array(NamedTuple):
    dtype: str
    dimensions: int
    layout: int


class Record(NamedTuple):
    """A tuple, which has `fields` if it is a named one."""

    fields: tuple[str, ...]
    items: tuple[Kind, ...]


Kind: TypeAlias = "Array | Record | type[bool] | type[int] | type[float] | None"


def signature_of(arguments: tuple[Any, ...]) -> Record:
    return Record(getattr(arguments, "_fields", ()), tuple(map(_kind_of, arguments)))


def classes_in(argument: Any) -> Iterator[object]:
    """Each class and dtype, in the order in which machine code compares them with its arguments."""
    yield type(argument)
    if isinstance(argument, np.ndarray):
        yield argument.dtype
    elif isinstance(argument, tuple):
        for item in argument:
            yield from classes_in(item)


def _kind_of(argument: Any) -> Kind:
    if isinstance(argument, np.ndarray):
        dtype = argument.dtype
        if dtype.kind not in "biuf" or not dtype.isnative or not argument.flags.aligned:
            raise TypeError(f"a kernel takes aligned arrays of native numbers, not of {dtype}")
        return Array(dtype.str, argument.ndim, argument.flags.num & LAYOUT)
    if isinstance(argument, tuple):
        return signature_of(argument)
    if isinstance(argument, bool | np.bool_):
        return bool
    if isinstance(argument, int | np.integer):
        return int
    if isinstance(argument, float | np.floating):
        return float
    if argument is None:
        return None
    raise TypeError(f"a kernel takes numbers, arrays and tuples, not a {type(argument).__name__}")
