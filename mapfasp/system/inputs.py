"""The files that a command has read, so that none of its outputs replaces one."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeAlias

# Device and inode, which every spelling of a path and every link to it share.
_Identity: TypeAlias = tuple[int, int]

_read: dict[_Identity, str] | None = None


@contextmanager
def tracking_inputs() -> Iterator[None]:
    """Remember the files that are read within this block.

    Nothing is tracked outside it, since a script may well rewrite what it has loaded.
    """
    global _read
    outer, _read = _read, {}
    try:
        yield
    finally:
        _read = outer


def note_input(path: str | os.PathLike[str]) -> None:
    if _read is not None and (identity := _identity(path)):
        _read[identity] = os.path.abspath(path)


def is_input(path: str | os.PathLike[str]) -> bool:
    """Whether this file has been read, by any name, within the present `tracking_inputs` block."""
    if _read is None or (identity := _identity(path)) is None or identity not in _read:
        return False
    # The inode of an input that has been deleted may have gone to another file.
    return _identity(_read[identity]) == identity


def _identity(path: str | os.PathLike[str]) -> _Identity | None:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None
