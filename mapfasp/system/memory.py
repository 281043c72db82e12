"""Resident memory of processes.

On Linux this reads /proc directly: importing psutil would add a tenth to a small solve.
"""

from __future__ import annotations

import os

_MB = 2**20
_PROC_LISTS_CHILDREN = os.path.exists("/proc/thread-self/children")


def resident_mb(pid: int) -> float:
    """The resident memory of one process, or 0 if it has ended."""
    try:
        with open(f"/proc/{pid}/statm") as pages:
            return int(pages.read().split()[1]) * os.sysconf("SC_PAGE_SIZE") / _MB
    except (OSError, IndexError):
        return 0.0


def tree_mb(pid: int) -> float:
    """The memory of a process and of all its descendants."""
    if not _PROC_LISTS_CHILDREN:
        return _portable_tree_mb(pid)
    total = resident_mb(pid)
    try:
        for thread in os.listdir(f"/proc/{pid}/task"):
            with open(f"/proc/{pid}/task/{thread}/children") as children:
                total += sum(tree_mb(int(child)) for child in children.read().split())
    except OSError:
        pass  # it ended meanwhile
    return total


def _portable_tree_mb(pid: int) -> float:
    import psutil

    total = 0
    try:
        root = psutil.Process(pid)
        for process in (root, *root.children(recursive=True)):
            total += process.memory_info().rss
    except psutil.Error:
        pass  # it ended meanwhile
    return total / _MB
