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
    """Raised by `alarm_after`. It is no `Exception`, so that readers of files let it pass."""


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


class Interrupts:
    """Ignores a Ctrl-C that follows closely on another, which would lose what is being saved."""

    def __init__(self) -> None:
        self._latest = -math.inf
        self._holding = self._is_pending = False

    @contextmanager
    def held(self) -> Iterator[None]:
        """Put off a first Ctrl-C until the block ends. A later one ends a block that hangs."""
        self._holding = True
        try:
            yield
        finally:
            self._holding = False
        if self._is_pending:
            raise KeyboardInterrupt

    def handle(self, *_signal_and_frame: object) -> None:
        if time.monotonic() > self._latest + _ECHO_SECONDS:
            self._latest = time.monotonic()
            if self._is_pending or not self._holding:
                raise KeyboardInterrupt
            self._is_pending = True


@contextmanager
def one_interrupt() -> Iterator[Interrupts]:
    interrupts = Interrupts()
    is_ours = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not is_ours or threading.current_thread() is not threading.main_thread():
        yield interrupts
        return
    signal.signal(signal.SIGINT, interrupts.handle)
    try:
        yield interrupts
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _ring(*_signal_and_frame: object) -> NoReturn:
    raise Alarm
