"""Running one command under limits and timing it, the same way for every kind of solver."""

from __future__ import annotations

import os
import resource
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from mapfasp.system.process import ProcessGroup

_FIRST_POLL_SECONDS = 0.005
_LONGEST_POLL_SECONDS = 0.05
_MOST_OUTPUT_BYTES = 2**28
_KEPT_OUTPUT_BYTES = 2**22
_RUSAGE_UNITS_PER_MB = 2**20 if sys.platform == "darwin" else 2**10


class Cancelled(Exception):
    """The run was given up, so the job has no outcome."""


@dataclass(frozen=True)
class Ending:
    """How a command ended. `output` is the tail of what it printed.

    `killed_for` names the limit that it was killed at: time, memory or output.
    """

    exit_code: int
    seconds: float
    cpu_seconds: float
    peak_memory_mb: float | None
    output: str
    killed_for: str | None

    @property
    def last_line(self) -> str:
        return self.output.strip().rpartition("\n")[2][-300:]

    def describe(self) -> str:
        if self.killed_for == "output":
            how = f"was stopped after printing {_MOST_OUTPUT_BYTES >> 20} MB"
        elif self.exit_code < 0:
            how = f"was ended by signal {-self.exit_code} ({signal.strsignal(-self.exit_code)})"
        else:
            how = f"exited with code {self.exit_code}"
        return f"{how}; its last line was: {self.last_line}" if self.last_line else how


def watch(
    command: Sequence[str],
    folder: Path,
    *,
    kill_after: float,
    memory_limit: float | None,
    cancelled: threading.Event,
    environment: Mapping[str, str] | None = None,
) -> Ending:
    """Run the command in `folder`. Raises `OSError` if it cannot be started."""
    ended: list[tuple[int, resource.struct_rusage, float]] = []
    with ProcessGroup() as group, open(folder / "mapfasp-output.txt", "a+b") as output:
        started = time.monotonic()
        process = subprocess.Popen(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            process_group=group.id,
        )
        # A thread that blocks on the process sees the moment of its end; polling would not.
        reaper = threading.Thread(
            target=lambda: ended.append((*os.wait4(process.pid, 0)[1:], time.monotonic())),
            daemon=True,
        )
        reaper.start()
        peak, pause, killed_for = 0.0, _FIRST_POLL_SECONDS, None
        while not (ended or killed_for or cancelled.is_set()):
            peak = max(peak, group.memory_mb(process.pid))
            if memory_limit is not None and peak > memory_limit:
                killed_for = "memory"
            elif time.monotonic() - started >= kill_after:
                killed_for = "time"
            elif os.fstat(output.fileno()).st_size > _MOST_OUTPUT_BYTES:
                killed_for = "output"
            else:
                reaper.join(pause)
                pause = min(1.5 * pause, _LONGEST_POLL_SECONDS)
        if not ended:
            _kill(process.pid)
        reaper.join()
        status, usage, finished = ended[0]
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(max(0, output.seek(0, os.SEEK_END) - _KEPT_OUTPUT_BYTES))
        printed = output.read(_KEPT_OUTPUT_BYTES).decode(errors="replace")
    if cancelled.is_set():
        raise Cancelled
    # A child's high-water mark starts at its parent's, so it says something only above that.
    if usage.ru_maxrss > resource.getrusage(resource.RUSAGE_SELF).ru_maxrss:
        peak = max(peak, usage.ru_maxrss / _RUSAGE_UNITS_PER_MB)
    return Ending(
        exit_code=process.returncode,
        seconds=finished - started,
        cpu_seconds=usage.ru_utime + usage.ru_stime,
        peak_memory_mb=round(peak, 1) or None,
        output=printed,
        killed_for=killed_for,
    )


def _kill(pid: int) -> None:
    """Kill the process and its descendants, even those that have left its process group."""
    try:
        root = psutil.Process(pid)
        doomed = [root, *root.children(recursive=True)]
    except psutil.Error:
        return
    for process in doomed:
        with suppress(psutil.Error):
            process.kill()
