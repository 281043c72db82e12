"""Operations on arrays of integers, where NumPy has none or a slow one."""

from __future__ import annotations

import numpy as np

from mapfasp.problem.graph import BoolArray, IntArray


def distinct(values: IntArray) -> IntArray:
    """Each value once, rising. `np.unique` hashes first, which takes several times as long."""
    rising = np.sort(values)
    firsts = np.ones(len(rising), dtype=np.bool_)
    firsts[1:] = rising[1:] != rising[:-1]
    return rising[firsts]


def ranked(values: IntArray) -> tuple[IntArray, IntArray]:
    """The distinct values, rising, and each value's index among them. None may be negative."""
    if values.max(initial=0) > 8 * len(values):
        return np.unique(values, return_inverse=True)
    present = np.bincount(values) > 0
    return np.flatnonzero(present), (present.cumsum() - 1)[values]


def among(values: IntArray, rising: IntArray) -> BoolArray:
    """For each of `values`, whether it is in the sorted array `rising`."""
    if not len(rising):
        return np.zeros(len(values), dtype=np.bool_)
    found: BoolArray = rising.take(np.searchsorted(rising, values), mode="clip") == values
    return found


def ranges(first: IntArray, last: IntArray) -> tuple[IntArray, IntArray]:
    """Two arrays with a pair (i, n) for every n from `first[i]` to `last[i]` inclusive."""
    counts = np.maximum(last - first + 1, 0)
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (first - np.cumsum(counts) + counts)[owner]


def matches(values: IntArray, rising: IntArray) -> tuple[IntArray, IntArray]:
    """Two arrays with every pair (i, j) for which `values[i] == rising[j]`."""
    return ranges(rising.searchsorted(values), rising.searchsorted(values, side="right") - 1)


def runs(places: IntArray, times: IntArray) -> tuple[IntArray, IntArray, IntArray]:
    """Merge (place, time) pairs, sorted in that order, into intervals of consecutive times.

    Returns each interval's place, first time and last time.
    """
    begins = np.ones(len(places), dtype=np.bool_)
    begins[1:] = (np.diff(places) != 0) | (np.diff(times) != 1)
    return places[begins], times[begins], times[np.roll(begins, -1)]
