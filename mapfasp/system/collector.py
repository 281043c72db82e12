"""Tunes Python's garbage collector, which would otherwise take a good part of a short solve."""

from __future__ import annotations

import atexit
import gc

_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000


def collect_seldom() -> None:
    """Collect cycles far less often: a solve makes millions of objects, and hardly a cycle."""
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)


def skip_last_collection() -> None:
    """Skip the collection at exit, which would only free memory that the system frees anyway."""
    atexit.register(gc.freeze)
