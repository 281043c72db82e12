"""The signals of a command's own process: a timer, and Ctrl-C."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

# The timer takes nothing much longer.
_LONGEST_SECONDS = 10**8

# `timeout` and several launchers pass on a Ctrl-C that the process has had already.
_ECHO_SECONDS = 2.0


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


@contextmanager
def one_interrupt() -> Iterator[None]:
    """Ignore a Ctrl-C that follows closely on another, which would lose what is being saved."""
    latest = -math.inf

    def interrupt(*_signal_and_frame: object) -> None:
        nonlocal latest
        if time.monotonic() > latest + _ECHO_SECONDS:
            latest = time.monotonic()
            raise KeyboardInterrupt

    is_ours = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not is_ours or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _ring(*_signal_and_frame: object) -> NoReturn:
    raise Alarm
