"""A time limit for work that a command does in its own process, such as reading a large file."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

# The timer takes nothing much longer.
_LONGEST_SECONDS = 10**8


class Alarm(BaseException):
    """No `Exception`, so that a reader does not take it for a fault in its file."""


@contextmanager
def alarm_after(seconds: float) -> Iterator[None]:
    """Raise `Alarm` in the block after that long. Only the main thread can have signals."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGALRM, _ring)
    signal.setitimer(signal.ITIMER_REAL, min(seconds, _LONGEST_SECONDS))
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


def _ring(*_signal_and_frame: object) -> NoReturn:
    raise Alarm
