"""The machine that runs a job: its description, and its processors."""

from __future__ import annotations

import os
import platform
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import psutil

from mapfasp.version import __version__

_LIBRARIES = ("clingo", "ortools", "python-sat", "numpy")


@cache
def describe_machine() -> dict[str, Any]:
    return {
        "host": platform.node(),
        "processor": _processor(),
        "cores": os.cpu_count(),
        "memory_gb": round(psutil.virtual_memory().total / 2**30, 1),
        "system": f"{platform.system()} {platform.release()}",
        "python": platform.python_version(),
        "mapfasp": __version__,
        **{library: version(library) for library in _LIBRARIES},
    }


@contextmanager
def on_own_processors(count: int) -> Iterator[bool]:
    """Confine this thread, and the processes that it starts, to processors that no other job has.

    Yields whether that worked: it needs Linux and enough free processors.
    """
    if not hasattr(os, "sched_setaffinity"):
        yield False
        return
    allowed = os.sched_getaffinity(0)
    with ExitStack() as claims:
        processors: list[int] = []
        for processor in sorted(allowed):
            if len(processors) < count and _claim(processor, claims):
                processors.append(processor)
        if len(processors) < count:
            claims.close()
        else:
            os.sched_setaffinity(0, processors)
            claims.callback(os.sched_setaffinity, 0, allowed)
        yield len(processors) == count


def _claim(processor: int, claims: ExitStack) -> bool:
    # An abstract socket's name is a lock for the whole machine that needs no file and ends with
    # its owner, so separate runs and Dask workers keep off each other's processors. Nobody listens.
    lock = socket.socket(socket.AF_UNIX)
    try:
        lock.bind(f"\0mapfasp-core-{processor}")
    except OSError:
        lock.close()
        return False
    claims.enter_context(lock)
    return True


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
