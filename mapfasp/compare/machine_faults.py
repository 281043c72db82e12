"""Telling a fault of the machine, which is no result, from a solver's error, which is one."""

from __future__ import annotations

import errno
import os
import signal
import tempfile
from pathlib import Path

from mapfasp.compare.outcome import Outcome

_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_BROKEN = (errno.EIO, errno.EROFS, errno.ESTALE)
# In a solver's own words, these may as well mean that it asked for too much.
_EXHAUSTED = (errno.EAGAIN, errno.EMFILE, errno.ENFILE, errno.ENOMEM)

_PROBE_BYTES = 4096

HOW_TO_RESUME = "The results so far are kept, and the same command resumes"


class MachineFault(Exception):
    """The job has no outcome, and runs again when the comparison is resumed."""


def is_machine_fault(error: OSError) -> bool:
    return error.errno in (*_FULL, *_BROKEN, *_EXHAUSTED)


def fault_behind(outcome: Outcome, output: str = "") -> str | None:
    """The system's message for a full or broken disk, if that is why the job failed."""
    if outcome.status != "error":
        return None
    text = f"{outcome.reason}\n{output}".lower()
    phrases = (*map(os.strerror, _FULL + _BROKEN), signal.strsignal(signal.SIGXFSZ))
    return next((phrase.lower() for phrase in phrases if phrase and phrase.lower() in text), None)


def probe_disk(folder: Path) -> None:
    """Raise `OSError` if the disk is full. A solver's output may have been cut short in silence."""
    with tempfile.TemporaryFile(dir=folder) as probe:
        probe.write(os.urandom(_PROBE_BYTES))
        probe.flush()
