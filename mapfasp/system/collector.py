"""Keeps Python's collector of cycles from taking a good part of a short process."""

from __future__ import annotations

import atexit
import gc

_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000


def collect_seldom() -> None:
    """Imports and solves make millions of small objects and hardly a cycle, so it finds nothing."""
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)


def skip_last_collection() -> None:
    """As Python exits, it would take every module apart to free memory that is freed anyway."""
    atexit.register(gc.freeze)
